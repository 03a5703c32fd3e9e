"""Minimisers of the polynomials through trial points. Each gives NaN where there is none."""

import math

from .line import Trial


def parabola_minimiser(a: Trial, b: Trial) -> float:
    """Fit the value and slope at `a`, and the value at `b`."""
    width = b.alpha - a.alpha
    bend = b.f - a.f - a.slope * width
    return a.alpha - a.slope * width / (2 * bend) * width if bend > 0 else math.nan


def secant_minimiser(a: Trial, b: Trial) -> float:
    """Fit both slopes, and no value."""
    width, gain = b.alpha - a.alpha, b.slope - a.slope
    return a.alpha - a.slope / gain * width if gain * math.copysign(1, width) > 0 else math.nan


def cubic_minimiser(a: Trial, b: Trial) -> float:
    """Fit both values and both slopes."""
    width = b.alpha - a.alpha
    rise, start, end = b.f - a.f, a.slope * width, b.slope * width
    return a.alpha + width * _unit_cubic(start, 3 * rise - 2 * start - end, start + end - 2 * rise)


def three_point_minimiser(a: Trial, b: Trial, c: Trial) -> float:
    """Fit the value and slope at `a`, and the values at `b` and `c`."""
    width = b.alpha - a.alpha
    t, start = (c.alpha - a.alpha) / width, a.slope * width
    if t * t * (t - 1) == 0:
        return math.nan
    bend_b, bend_c = b.f - a.f - start, (c.f - a.f - start * t) / (t * t)
    cube = (bend_c - bend_b) / (t - 1)
    return a.alpha + width * _unit_cubic(start, bend_b - cube, cube)


def _unit_cubic(linear: float, square: float, cube: float) -> float:
    """Return the local minimiser of ``linear t + square t^2 + cube t^3``."""
    size = abs(linear) + abs(square) + abs(cube)
    if not 0 < size < math.inf:
        return math.nan
    linear, square, cube = linear / size, square / size, cube / size
    discriminant = square * square - 3 * cube * linear
    if discriminant < 0:
        return math.nan
    root = math.sqrt(discriminant)
    if square > 0:  # the form that does not cancel
        return -linear / (square + root)
    return (root - square) / (3 * cube) if cube else math.nan


def clamp(value: float, a: float, b: float, default: float) -> float:
    """Return `value` moved to between `a` and `b`, or `default` if it is NaN."""
    return default if math.isnan(value) else min(max(value, min(a, b)), max(a, b))
