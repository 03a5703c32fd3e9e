"""The number system of the mpmath arithmetic.

The four operations and the square root of ``mpmath.libmp`` round correctly in a given direction.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from mpmath import libmp
from mpmath.libmp import finf, fnan, fninf, fzero, mpf_cmp, round_ceiling, round_floor

from ..._tape import Named
from ..rules.system import Number, Pair, Truth
from .convert import Interval, Raw, enclose_constant, float_below
from .functions import enclose_at, enclose_wave

_OUTWARD = (round_floor, round_ceiling)
_TRUTH = (np.False_, np.True_)  # unlike Python's, these are negated by ~
_from_float = functools.cache(libmp.from_float)  # sees only the constants in the rules


def raw(x: Number) -> Raw:
    return x.raw if type(x) is Big else _from_float(float(x))


class Big:
    """A binary number of any length and size, with the exact operations only."""

    __slots__ = ("raw",)

    def __init__(self, value: Raw) -> None:
        self.raw = value

    def __lt__(self, other: Number) -> Truth:
        return _TRUTH[mpf_cmp(self.raw, raw(other)) < 0]

    def __le__(self, other: Number) -> Truth:
        return _TRUTH[mpf_cmp(self.raw, raw(other)) <= 0]

    def __gt__(self, other: Number) -> Truth:
        return _TRUTH[mpf_cmp(self.raw, raw(other)) > 0]

    def __ge__(self, other: Number) -> Truth:
        return _TRUTH[mpf_cmp(self.raw, raw(other)) >= 0]

    def __eq__(self, other: Number) -> Truth:
        return _TRUTH[self.raw == raw(other)]

    def __neg__(self) -> Big:
        return Big(libmp.mpf_neg(self.raw))

    def __abs__(self) -> Big:
        return Big(libmp.mpf_abs(self.raw))


def wrap(interval: Interval) -> Pair:
    return Big(interval[0]), Big(interval[1])


def _lift(x: Any) -> Any:
    if type(x) is tuple:
        return tuple(map(_lift, x))
    return Big(_from_float(x)) if type(x) is float else x


def _multiply(a: Raw, b: Raw, prec: int, direction: str) -> Raw:
    return fzero if fzero in (a, b) else libmp.mpf_mul(a, b, prec, direction)


def _divide(a: Raw, b: Raw, prec: int, direction: str) -> Raw:
    return libmp.mpf_mul(a, finf) if b == fzero else libmp.mpf_div(a, b, prec, direction)


def _directed(operation: Callable[..., Raw], direction: str) -> Callable[..., Big]:
    def method(self: Numbers, a: Number, b: Number) -> Big:
        return Big(operation(raw(a), raw(b), self.prec, direction))

    return method


def _remainder(x: Raw, y: Raw, prec: int) -> Interval:
    if x[2] - y[2] > 2**16 or y[2] - x[2] > 2**16:  # too long to be worth writing out
        return fninf, finf
    unit = min(x[2], y[2])
    a, b = ((-1) ** sign * mantissa << (exponent - unit) for sign, mantissa, exponent, _ in (x, y))
    lo, hi = (libmp.from_man_exp(a % b, unit, prec, way) for way in _OUTWARD)
    return lo, hi


class Numbers:
    """A `System` of `prec` bits. With `floats`, the points that it picks are floats."""

    def __init__(self, prec: int, floats: bool) -> None:
        self.prec = prec
        self.floats = floats

    add_down = _directed(libmp.mpf_add, round_floor)
    add_up = _directed(libmp.mpf_add, round_ceiling)
    mul_down = _directed(_multiply, round_floor)
    mul_up = _directed(_multiply, round_ceiling)
    div_down = _directed(_divide, round_floor)
    div_up = _directed(_divide, round_ceiling)

    def sqrt_down(self, a: Big) -> Big:
        return Big(libmp.mpf_sqrt(a.raw, self.prec, round_floor))

    def sqrt_up(self, a: Big) -> Big:
        return Big(libmp.mpf_sqrt(a.raw, self.prec, round_ceiling))

    def number(self, value: float) -> Big:
        return Big(raw(value))

    def where(self, condition: Truth, a: Any, b: Any) -> Any:
        return _lift(a if condition else b)

    def when(self, condition: Truth, compute: Callable[[], Any], otherwise: Any) -> Any:
        return _lift(compute() if condition else otherwise)

    def minimum(self, a: Number, b: Number) -> Big:
        return _lift(a if mpf_cmp(raw(a), raw(b)) < 0 else b)

    def maximum(self, a: Number, b: Number) -> Big:
        return _lift(a if mpf_cmp(raw(a), raw(b)) > 0 else b)

    def floor(self, a: Big) -> Big:
        return Big(libmp.mpf_floor(a.raw))

    def rint(self, a: Big) -> Big:
        return Big(libmp.mpf_nint(a.raw))

    def near(self, a: Big) -> Big:
        if not self.floats or a.raw == fnan:
            return a
        nearest = libmp.from_float(float_below(libmp.mpf_pos(a.raw, 53, libmp.round_nearest)))
        return a if nearest == fninf else Big(nearest)

    def shorten(self, a: Big) -> Big:
        return Big(libmp.mpf_pos(a.raw, self.prec // 2, libmp.round_nearest))

    def pi(self) -> Pair:
        return wrap(enclose_constant(Named.PI, self.prec))

    def power(self, x: Big, k: Big) -> Pair:
        n, size = libmp.to_int(k.raw), libmp.mpf_abs(x.raw)
        if not n:
            return _lift((1.0, 1.0))
        lo, hi = (Big(libmp.mpf_pow_int(size, n, self.prec, way)) for way in _OUTWARD)
        return (-hi, -lo) if x < 0 else (lo, hi)

    def at(self, function: str, *point: Big) -> Pair:
        if function == "mod":
            return wrap(_remainder(point[0].raw, point[1].raw, self.prec))
        return wrap(enclose_at(function, [x.raw for x in point], self.prec))

    def wave(self, x: Big, cosine: bool) -> tuple[Pair, Big]:
        value, stretch = enclose_wave(x.raw, cosine, self.prec)
        return wrap(value), self.number(stretch)
