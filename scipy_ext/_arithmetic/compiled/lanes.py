"""Vectors of floats whose operators write LLVM instructions.

A Python function of `Real` values runs once, inside a numba intrinsic, and leaves behind
straight-line vector code. So a kernel is vectorised by construction, numba has no types to infer,
and Python loops and constants cost nothing at run time. No instruction carries a fast-math flag:
each operator is one IEEE 754 operation, rounded to nearest.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils

DOUBLE, BIT, INT32, INT64 = ir.DoubleType(), ir.IntType(1), ir.IntType(32), ir.IntType(64)


@dataclass
class _Target:
    builder: Any = None
    width: int = 0
    features: Sequence[str] = ()


target = _Target()  # numba's compiler lock lets only one thread write code at a time


@contextmanager
def emitting(context: Any, builder: Any, width: int) -> Iterator[None]:
    """Direct the instructions to `builder`."""
    target.builder, target.width = builder, width
    target.features = context.codegen().magic_tuple()[2].split(",")
    try:
        yield
    finally:
        target.builder = None


def vector(element: Any) -> Any:
    return ir.VectorType(element, target.width)


def index(i: int) -> Any:
    return INT32(i)


def _constant(element: Any, value: float) -> Any:
    return ir.Constant(vector(element), [element(value)] * target.width)


def call(name: str, result: Any, *args: Any) -> Any:
    signature = ir.FunctionType(result, [a.type for a in args])
    function = cgutils.get_or_insert_function(target.builder.module, signature, name)
    return target.builder.call(function, args)


class Mask:
    """A truth value in each lane."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __and__(self, other: Mask) -> Mask:
        return Mask(target.builder.and_(self.value, other.value))

    def __or__(self, other: Mask) -> Mask:
        return Mask(target.builder.or_(self.value, other.value))

    def __invert__(self) -> Mask:
        return Mask(target.builder.xor(self.value, _constant(BIT, 1)))

    def __bool__(self) -> bool:
        raise TypeError("lanes can differ: choose with where(), not with if")

    def any(self) -> Any:
        packed = target.builder.bitcast(self.value, ir.IntType(target.width))
        return target.builder.icmp_unsigned("!=", packed, packed.type(0))


def _arithmetic(instruction: str, reflected: bool = False) -> Callable[[Real, Any], Any]:
    def method(self: Real, other: Any) -> Any:
        if not isinstance(other, Real | float | int):
            return NotImplemented
        operands = self.value, number(other).value
        return Real(getattr(target.builder, instruction)(*operands[:: -1 if reflected else 1]))

    return method


def _comparison(relation: str) -> Callable[[Real, Any], Mask]:
    def method(self: Real, other: Any) -> Mask:
        return Mask(target.builder.fcmp_ordered(relation, self.value, number(other).value))

    return method


class Real:
    """A float in each lane. A comparison with NaN is false."""

    def __init__(self, value: Any) -> None:
        self.value = value

    __add__ = __radd__ = _arithmetic("fadd")
    __mul__ = __rmul__ = _arithmetic("fmul")
    __sub__, __rsub__ = _arithmetic("fsub"), _arithmetic("fsub", reflected=True)
    __truediv__, __rtruediv__ = _arithmetic("fdiv"), _arithmetic("fdiv", reflected=True)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    __eq__ = _comparison("==")  # type: ignore[assignment]

    def __neg__(self) -> Real:
        return Real(target.builder.fneg(self.value))

    def __abs__(self) -> Real:
        return _builtin("fabs", self)


Operand = Real | float


def number(x: Operand) -> Real:
    return x if isinstance(x, Real) else Real(_constant(DOUBLE, float(x)))


def splat(scalar: Any) -> Real:
    """Put an LLVM scalar in every lane."""
    first = target.builder.insert_element(_constant(DOUBLE, 0.0), scalar, index(0))
    return Real(target.builder.shuffle_vector(first, first, _constant(INT32, 0)))


def _builtin(name: str, *args: Operand) -> Real:
    values = [number(a).value for a in args]
    return Real(call(f"llvm.{name}.v{target.width}f64", vector(DOUBLE), *values))


def fma(a: Operand, b: Operand, c: Operand) -> Real:
    """Return a b + c, rounded once. Without the instruction, LLVM calls C's exact ``fma``."""
    return _builtin("fma", a, b, c)


def mul_add(a: Operand, b: Operand, c: Operand) -> Real:
    """Return a b + c, rounded once or twice, whichever is faster."""
    return _builtin("fmuladd", a, b, c)


def sqrt(a: Operand) -> Real:
    return _builtin("sqrt", a)


def floor(a: Operand) -> Real:
    return _builtin("floor", a)


def rint(a: Operand) -> Real:
    return _builtin("rint", a)


def fmod(a: Real, b: Real) -> Real:
    return Real(target.builder.frem(a.value, b.value))


def minimum(a: Operand, b: Operand) -> Real:
    return where(number(a) < b, a, b)


def maximum(a: Operand, b: Operand) -> Real:
    return where(number(a) > b, a, b)


def clip(x: Real, low: float, high: float) -> Real:
    return minimum(maximum(x, low), high)


# --------------------------------------------------------------------------------- bit patterns


def _bits(x: Real) -> Any:
    return target.builder.bitcast(x.value, vector(INT64))


def _from_bits(bits: Any) -> Real:
    return Real(target.builder.bitcast(bits, vector(DOUBLE)))


def sign_bit(x: Real) -> Mask:
    return Mask(target.builder.icmp_signed("<", _bits(x), _constant(INT64, 0)))


def next_down(x: Real) -> Real:
    """Return the float before x, which is above -inf."""
    smaller = _from_bits(target.builder.sub(_bits(x), _constant(INT64, 1)))
    larger = _from_bits(target.builder.add(_bits(abs(x)), _constant(INT64, 1)))
    return where(x > 0, smaller, -larger)


def power_of_two(n: Real) -> Real:
    """Return 2**n for an integer n from -1022 to 1023."""
    return _from_bits(target.builder.shl(_bits(n + (2.0**52 + 1023)), _constant(INT64, 52)))


def decompose(x: Real) -> tuple[Real, Real]:
    """Return f in [1, 2) and n with x = f 2**n, for finite x > 0."""
    builder = target.builder
    subnormal = x < 2.0**-1022
    bits = _bits(where(subnormal, x * 2.0**54, x))
    fraction = builder.or_(builder.and_(bits, _constant(INT64, 2**52 - 1)), _bits(number(1.0)))
    biased = builder.or_(builder.lshr(bits, _constant(INT64, 52)), _bits(number(2.0**52)))
    offset = where(subnormal, 2.0**52 + 1023 + 54, 2.0**52 + 1023)
    return _from_bits(fraction), _from_bits(biased) - offset


def look_up(name: str, table: Sequence[Sequence[float]], row: Real) -> list[Real]:
    """Return the columns of `table` at `row`, an integer that is first moved into the table."""
    builder, entries = target.builder, np.array(table, np.float64)
    if name not in builder.module.globals:
        data = ir.Constant(
            ir.ArrayType(ir.IntType(8), entries.nbytes), bytearray(entries.tobytes())
        )
        cgutils.global_constant(builder.module, name, data).align = 64
    start = builder.bitcast(builder.module.globals[name], DOUBLE.as_pointer())
    offsets = builder.fptosi((clip(row, 0, len(table) - 1) * len(table[0])).value, vector(INT32))
    columns = [_constant(DOUBLE, 0.0)] * len(table[0])
    for lane in map(index, range(target.width)):
        first = builder.gep(start, [builder.extract_element(offsets, lane)])
        columns = [
            builder.insert_element(column, builder.load(builder.gep(first, [index(j)])), lane)
            for j, column in enumerate(columns)
        ]
    return list(map(Real, columns))


# --------------------------------------------------------------------------------- control flow
# These act on trees: a Real, a Mask, a float, or a tuple or other iterable record of trees.


def _map(function: Callable[..., Any], *trees: Any) -> Any:
    """Apply a function of LLVM values to the leaves of trees of one shape."""
    first = trees[0]
    if isinstance(first, Mask):
        return Mask(function(*[tree.value for tree in trees]))
    if isinstance(first, Real | float | int):
        return Real(function(*[number(tree).value for tree in trees]))
    parts = [_map(function, *branches) for branches in zip(*trees, strict=True)]
    return tuple(parts) if type(first) is tuple else type(first)(*parts)


def where(condition: Mask, a: Any, b: Any) -> Any:
    return _map(lambda x, y: target.builder.select(condition.value, x, y), a, b)


def _phi(value: Any, block: Any) -> Any:
    node = target.builder.phi(value.type)
    node.add_incoming(value, block)
    return node


def _join(merged: Any, tree: Any, block: Any) -> None:
    _map(lambda node, value: node.add_incoming(value, block), merged, tree)


def when(condition: Mask, compute: Callable[[], Any], otherwise: Any) -> Any:
    """Return ``where(condition, compute(), otherwise)``, skipping the work if no lane needs it."""
    builder = target.builder
    before = builder.block
    with builder.if_then(condition.any()):
        computed = where(condition, compute(), otherwise)
        inside = builder.block
    merged = _map(lambda value: _phi(value, before), otherwise)
    _join(merged, computed, inside)
    return merged


def repeat(condition: Callable[..., Mask], step: Callable[..., Any], state: tuple[Any, ...]) -> Any:
    """In each lane, replace `state` by ``step(*state)`` while ``condition(*state)`` holds."""
    builder = target.builder
    before = builder.block
    head, body, after = (builder.append_basic_block() for _ in range(3))
    builder.branch(head)
    builder.position_at_end(head)
    state = _map(lambda value: _phi(value, before), state)
    active = condition(*state)
    builder.cbranch(active.any(), body, after)
    builder.position_at_end(body)
    _join(state, where(active, step(*state), state), builder.block)
    builder.branch(head)
    builder.position_at_end(after)
    return state


def subroutine(name: str, body: Callable[..., Any], *args: Real) -> list[Real]:
    """Return the results of ``body(*args)`` through a call: long code is then compiled once."""
    caller, name = target.builder, f"scipy_ext.{name}"
    if name not in caller.module.globals:
        signature = ir.FunctionType(ir.VoidType(), [vector(DOUBLE).as_pointer()])
        function = ir.Function(caller.module, signature, name)
        function.linkage = "internal"
        function.attributes.add("noinline")
        target.builder = ir.IRBuilder(function.append_basic_block())
        results = body(*load(function.args[0], len(args)))
        store(function.args[0], results)
        target.builder.ret_void()
        target.builder, function.n_results = caller, len(results)
    function = caller.module.globals[name]
    frame = cgutils.alloca_once(caller, vector(DOUBLE), size=max(len(args), function.n_results))
    store(frame, args)
    caller.call(function, [frame])
    return load(frame, function.n_results)


def load(address: Any, count: int) -> list[Real]:
    """Read consecutive vectors."""
    builder = target.builder
    return [Real(builder.load(builder.gep(address, [index(i)]), align=8)) for i in range(count)]


def store(address: Any, values: Sequence[Operand]) -> None:
    builder = target.builder
    for i, value in enumerate(values):
        builder.store(number(value).value, builder.gep(address, [index(i)]), align=8)
