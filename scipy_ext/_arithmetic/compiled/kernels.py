"""One kernel for each operation, compiled and cached apart, so that none waits for another.

The lanes come in groups of `WIDTH`. A slot stores, group after group, the lower ends and then the
upper ends. A kernel takes the addresses of its slots, and for each operand the distance in bytes
from one group to the next, which is 0 for a value that is the same in all lanes.
"""

from __future__ import annotations

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import intp, void
from numba.core import cgutils
from numba.extending import intrinsic

from ..._tape import ops
from ..jit import compile_cached
from ..rules import CAN_BE_EMPTY, RULES
from . import lanes, numbers

WIDTH = 8
GROUP = 2 * WIDTH  # floats
GROUP_BYTES = 8 * GROUP

# groups, alive, out, a, step of a, b, step of b, c, step of c
_SIGNATURE = void(*[intp] * 9)
_BY_NAME = {op.name: op for op in RULES}

ADDRESSES = np.zeros(len(ops.OPERATIONS), np.intp)  # by operation code; 0 until it is needed
_KERNELS: dict[int, Any] = {}  # owns the code at those addresses


def _vectors_at(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, lanes.vector(lanes.DOUBLE).as_pointer())


def _write_loop(
    op: ops.Op, builder: Any, groups: Any, alive: Any, out: Any, *operands: Any
) -> None:
    def address(start: Any, step: Any) -> Any:
        return _vectors_at(builder, builder.add(start, builder.mul(loop.index, step)))

    with cgutils.for_range(builder, groups) as loop:
        places = [address(*operands[2 * i : 2 * i + 2]) for i in range(op.arity)]
        result = RULES[op](numbers, *[tuple(lanes.load(place, 2)) for place in places])
        if op in CAN_BE_EMPTY:
            result, has_point = result
            flags = address(alive, alive.type(8 * WIDTH))
            lanes.store(flags, [lanes.where(has_point, *lanes.load(flags, 1), 0.0)])
        lanes.store(address(out, out.type(GROUP_BYTES)), result)


@intrinsic(prefer_literal=True)
def _loop(typing: Any, name: Any, args: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        with lanes.emitting(context, builder, WIDTH):
            arguments = cgutils.unpack_tuple(builder, values[1])
            _write_loop(_BY_NAME[name.literal_value], builder, *arguments)

    return void(name, args), generate


def _compile(name: str) -> Any:
    def run(n: int, alive: int, out: int, a: int, i: int, b: int, j: int, c: int, k: int) -> None:
        _loop(name, (n, alive, out, a, i, b, j, c, k))

    run.__name__ = name
    return compile_cached(numba.cfunc, run, _SIGNATURE)


def require(code: int) -> None:
    """Make sure that `ADDRESSES` has the kernel of an operation, if it is one that has a kernel."""
    if not ADDRESSES[code] and ops.OPERATIONS[code] in RULES:
        ADDRESSES[code] = _KERNELS.setdefault(code, _compile(ops.OPERATIONS[code].name)).address


@intrinsic
def call(typing: Any, address: Any, args: Any) -> Any:
    """Call the kernel at `address`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        arguments = cgutils.unpack_tuple(builder, values[1])
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), arguments)

    return void(intp, numba.types.UniTuple(intp, len(_SIGNATURE.args))), generate


@intrinsic
def move(typing: Any, goal: Any, source: Any) -> Any:
    """Copy one vector between two addresses, turning -0 into 0."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        with lanes.emitting(context, builder, WIDTH):
            goal, source = (_vectors_at(builder, value) for value in values)
            lanes.store(goal, [lanes.load(source, 1)[0] + 0.0])

    return void(intp, intp), generate


@intrinsic
def floats_at(typing: Any, address: Any) -> Any:
    """Turn an address into a pointer."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], lanes.DOUBLE.as_pointer())

    return numba.types.CPointer(numba.float64)(intp), generate
