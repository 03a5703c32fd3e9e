"""Run a tape on blocks of boxes, calling one kernel for each instruction."""

from __future__ import annotations

import functools
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import register_jitable

from ..._tape import Constant, Tape, ops
from ..evaluator import Evaluator, Flags, Floats
from ..jit import compile_cached
from ..precise.convert import enclose_constant, to_floats
from ..rules import CAN_BE_EMPTY
from .kernels import ADDRESSES, GROUP, GROUP_BYTES, WIDTH, call, floats_at, move, require

_INPUT, _CONSTANT, _OUTPUT = ops.INPUT.code, ops.CONSTANT.code, ops.OUTPUT.code
_ARITIES = np.array([op.arity for op in ops.OPERATIONS])
_KILLS = np.array([op in CAN_BE_EMPTY for op in ops.OPERATIONS])


@register_jitable(_nrt=False, forceinline=True)
def _broadcast(slot: int, lo: float, hi: float) -> None:
    group = floats_at(slot)
    for i in range(WIDTH):
        group[i], group[WIDTH + i] = lo, hi


@register_jitable(_nrt=False, forceinline=True)
def _write(slot: int, boxes: Floats, row: int, first: int, count: int) -> None:
    """Copy lanes into a slot. The last of them fills up the last group."""
    whole = count // WIDTH
    for end in range(2):
        source = np.intp(boxes.ctypes.data) + end * boxes.shape[1] * boxes.shape[2] * 8
        source += (row * boxes.shape[2] + first) * 8
        for group in range(whole):
            move(slot + group * GROUP_BYTES + end * WIDTH * 8, source + group * WIDTH * 8)
        if whole * WIDTH < count:
            last = floats_at(slot + whole * GROUP_BYTES + end * WIDTH * 8)
            for i in range(WIDTH):
                last[i] = boxes[end, row, first + min(whole * WIDTH + i, count - 1)]


@register_jitable(_nrt=False, forceinline=True)
def _read(slot: int, step: int, values: Floats, row: int, first: int, count: int) -> None:
    """Copy lanes out of a slot."""
    whole = count // WIDTH
    for end in range(2):
        goal = np.intp(values.ctypes.data) + end * values.shape[1] * values.shape[2] * 8
        goal += (row * values.shape[2] + first) * 8
        for group in range(whole):
            move(goal + group * WIDTH * 8, slot + group * step + end * WIDTH * 8)
        last = floats_at(slot + whole * step + end * WIDTH * 8)
        for i in range(count - whole * WIDTH):
            values[end, row, first + whole * WIDTH + i] = last[i] + 0.0


def _interpret(
    code: Any,
    n_slots: int,
    block: int,
    constants: Floats,
    tables: tuple[Any, Any, Any],
    boxes: Floats,
    parameters: Floats,
    values: Floats,
    alive: Flags,
) -> None:
    """Work through the lanes, `block` groups at a time."""
    addresses, arities, kills = tables
    n, k = boxes.shape[1], boxes.shape[2]
    block = max(1, min(block, (k + WIDTH - 1) // WIDTH))
    size = block * GROUP
    memory = np.empty((n_slots + 1) * size + WIDTH)
    start = -np.intp(memory.ctypes.data) % 64 // 8  # align the vectors with cache lines
    base = np.intp(memory.ctypes.data) + 8 * start
    flags = start + n_slots * size
    steps = np.empty(n_slots, np.intp)

    for first in range(0, k, block * WIDTH):
        count = min(k - first, block * WIDTH)
        groups = (count + WIDTH - 1) // WIDTH
        for i in range(groups * WIDTH):
            memory[np.uintp(flags + i)] = 1.0
        for row in range(len(code)):
            op, out, a, b, c = code[row, 0], code[row, 1], code[row, 2], code[row, 3], code[row, 4]
            if op == _OUTPUT:
                _read(base + 8 * size * a, steps[a], values, out, first, count)
            elif op == _CONSTANT:
                _broadcast(base + 8 * size * out, constants[0, a], constants[1, a])
                steps[out] = 0
            elif op == _INPUT and a >= n:
                _broadcast(base + 8 * size * out, parameters[0, a - n], parameters[1, a - n])
                steps[out] = 0
            elif op == _INPUT:
                _write(base + 8 * size * out, boxes, a, first, count)
                steps[out] = GROUP_BYTES
            else:
                b = b if arities[op] > 1 else a
                c = c if arities[op] > 2 else a
                varies = kills[op] or steps[a] + steps[b] + steps[c] > 0
                call(
                    addresses[op],
                    (
                        groups if varies else 1,
                        base + 8 * size * n_slots,
                        base + 8 * size * out,
                        *(base + 8 * size * a, steps[a]),
                        *(base + 8 * size * b, steps[b]),
                        *(base + 8 * size * c, steps[c]),
                    ),
                )
                steps[out] = GROUP_BYTES if varies else 0
        for i in range(count):
            alive[np.uintp(first + i)] = memory[np.uintp(flags + i)] > 0


@functools.cache
def _interpreter() -> Any:
    def given(kind: Any, ndim: int) -> Any:
        return types.Array(kind, ndim, "C", readonly=True)

    tables = types.Tuple([types.intp[::1], types.intp[::1], types.bool_[::1]])
    signature = (
        *(given(types.int32, 2), types.intp, types.intp, given(types.float64, 2), tables),
        *(given(types.float64, 3), given(types.float64, 2)),
        *(types.float64[:, :, ::1], types.bool_[::1]),
    )
    codes = repr((_INPUT, _CONSTANT, _OUTPUT))
    dispatcher = compile_cached(numba.njit, _interpret, signature, codes, nogil=True)
    return dispatcher.get_overload(signature)


def _enclosure(value: Constant) -> tuple[float, float]:
    return (value, value) if isinstance(value, float) else to_floats(enclose_constant(value, 53))


def _check_rounding(one: float = 1.0, tiny: float = 5e-324, small: float = 2.0**-54) -> None:
    """Refuse to run if some library has switched this thread away from standard arithmetic."""
    if not (tiny * one > 0 and one + small == one - small):
        raise RuntimeError(
            "This process flushes tiny floats to zero or does not round to nearest, so no bound "
            "in floats could be trusted. A library built with -ffast-math, or a call such as "
            "torch.set_flush_denormal(True), does that. Undo it, or pass arithmetic='mpmath'."
        )


class CompiledEvaluator(Evaluator):
    """Evaluates many boxes at once, without holding the GIL."""

    def __init__(self, tape: Tape) -> None:
        super().__init__(tape)
        for code in np.bincount(tape.code[:, 0]).nonzero()[0].tolist():
            require(code)
        constants = np.array(list(map(_enclosure, tape.constants))).reshape(-1, 2)
        self._interpret = functools.partial(
            _interpreter(),
            np.ascontiguousarray(tape.code, np.int32),
            tape.n_slots,
            _groups_per_block(tape.n_slots),
            np.ascontiguousarray(constants.T),
            (ADDRESSES, _ARITIES, _KILLS),
        )

    def _fill(self, boxes: Floats, parameters: Floats, values: Floats, alive: Flags) -> None:
        _check_rounding()
        self._interpret(boxes, parameters, values, alive)


def _groups_per_block(n_slots: int) -> int:
    """Fit the slots in the first cache if blocks stay long enough, and else in the second."""
    bytes_per_group = max(n_slots, 1) * GROUP_BYTES
    return max(min(32, 2**15 // bytes_per_group), min(8, 2**19 // bytes_per_group), 2)
