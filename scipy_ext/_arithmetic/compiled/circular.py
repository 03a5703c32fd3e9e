"""Circular functions and their inverses at a point, with balls."""

from __future__ import annotations

import functools
import math
from fractions import Fraction

from . import series
from .ball import Ball, ball, sum_series
from .control import look_up, subroutine, when
from .lanes import (
    Mask,
    Real,
    decompose,
    floor,
    fma,
    maximum,
    next_down,
    number,
    power_of_two,
    rint,
    where,
)
from .rounding import Bounds, div_down, div_up, halves
from .series import constant, split

_BITS = 58
_TINY = 2.0**-56


def like_identity(x: Real, bounds: Bounds) -> Bounds:
    """Patch a function with |f(x) - x| <= x**2 near 0, where balls lose their relative accuracy."""
    beside = where(x == 0, (x, x), (next_down(x), -next_down(-x)))
    return where(abs(x) < _TINY, beside, bounds)


def is_odd(n: Real) -> Mask:
    return floor(n * 0.5) * 2 < n


@functools.cache
def _inverse_pi() -> list[list[float]]:
    """Return 2**e / pi modulo 4, to 212 bits, for each exponent e that a float can have."""
    scale = 2**1300
    digits = int(scale / constant("pi"))
    return [split(Fraction((digits << e) % (4 * scale), scale), 4) for e in range(972)]


def _half_turns(x: Real, phase: float) -> tuple[Ball, Real]:
    """Return f and an integer n with x / pi + phase = n + f modulo 4 (Payne and Hanek).

    x is an integer times 2**e, so whole multiples of 4 in 2**e / pi do not matter.
    """
    e = maximum(decompose(maximum(abs(x), 1.0))[1] - 52, 0.0)
    digits = when(e > 0, lambda: tuple(look_up("1/pi", _inverse_pi(), e)), tuple(_inverse_pi()[0]))
    x = x * power_of_two(-e)
    products = [x * digit for digit in digits]
    errors = [fma(x, digit, -product) for digit, product in zip(digits, products, strict=True)]
    first = products[0] - 4 * rint(products[0] * 0.25)  # exact
    n = rint(first + errors[0] + products[1] + phase)
    f = Ball(first) - (n - phase)
    for term in (errors[0], products[1], errors[1], products[2], errors[2], products[3]):
        f += term
    return f.widened(abs(x) * 2.0**-208 + 2.0**-1000), n


def sinc_reduced(f: Ball, bits: int = _BITS) -> Ball:
    """Return sin(pi f) / (pi f) for |f| <= 1/2."""
    return sum_series(series.SIN, f * f * constant("pi") ** 2, bits)


def _wave(x: Real, phase: float) -> tuple[Ball, Real]:
    f, n = _half_turns(x, phase)
    return (f * constant("pi") * sinc_reduced(f)).negated_if(is_odd(n)), n


def far_wave(x: Real, phase: float) -> tuple[Bounds, Real]:
    """Do for any x what `fast.wave` does for small ones."""

    def value_and_stretch(x: Real) -> tuple[Real, Real, Real]:
        value, n = _wave(x, phase)
        return *value.bounds(), n

    lo, hi, n = subroutine("far_wave", value_and_stretch, x)
    return (lo, hi), n


def tan(x: Real) -> Bounds:
    return like_identity(x, (_wave(x, 0.0)[0] / _wave(x, 0.5)[0]).bounds())


def sinc(x: Real) -> Bounds:
    n = rint(x)
    f = Ball(x - n)
    near = sinc_reduced(f)
    value = where(n == 0, near, (near * f / x).negated_if(is_odd(n)))
    return where(x == n, (where(x == 0, 1.0, 0.0),) * 2, value.bounds())


def _angle(y: Ball, x: Ball) -> Ball:
    """Return the angle of the point (x, y), where y >= 0 and the larger of the two is near 1."""
    left = x.hi < 0
    x = x.negated_if(left)
    steep = y.hi > x.hi
    small, big = where(steep, (x, y), (y, x))
    diagonal = small.hi > (math.sqrt(2) - 1) * big.hi
    top, bottom = where(diagonal, (small - big, small + big), (small, big))
    t = top / bottom
    octants = where(diagonal, 0.25, 0.0)
    octants = where(steep, 0.5 - octants, octants)
    rest = (t * sum_series(series.ATAN, t * t, _BITS)).negated_if(steep).negated_if(left)
    return ball(constant("pi")) * where(left, 1 - octants, octants) + rest


def atan2(y: Real, x: Real) -> Bounds:
    """At most one of the two is infinite."""
    size = maximum(abs(x), abs(y))
    first, second = halves(-decompose(size)[1])

    def scaled(side: Real) -> Ball:
        limit = where(abs(side) < size, 0.0, where(side < 0, -1.0, 1.0))
        return where(size == math.inf, Ball(limit), Ball(side).shifted(first).shifted(second))

    bounds = _angle(scaled(abs(y)), scaled(x)).negated_if(y < 0).bounds()
    flat = like_identity(div_down(y, x), bounds)[0], like_identity(div_up(y, x), bounds)[1]
    bounds = where(x > 0, flat, bounds)
    lo, hi = where(
        y < 0, (bounds[0], -maximum(-bounds[1], 0.0)), (maximum(bounds[0], 0.0), bounds[1])
    )
    return where((y == 0) & (x >= 0), (0.0, 0.0), (lo, hi))


def atan(x: Real) -> Bounds:
    return atan2(x, number(1.0))


def _cosine_of_asin(x: Real) -> Ball:
    return ((1 - Ball(x)) * (1 + Ball(x))).sqrt()


def asin(x: Real) -> Bounds:
    return like_identity(x, _angle(Ball(abs(x)), _cosine_of_asin(x)).negated_if(x < 0).bounds())


def acos(x: Real) -> Bounds:
    return _angle(_cosine_of_asin(x), Ball(x)).bounds()
