"""The error function and the gamma function, and their relatives, at a point, with balls."""

from __future__ import annotations

import functools
import math
from fractions import Fraction

from ..precise.context import working_at
from ..precise.convert import to_fraction
from . import series
from .ball import Ball, ball, sum_series
from .circular import is_odd, sinc_reduced
from .control import look_up, repeat, when
from .exponential import HUGE, exp_of, exp_parts, log_of
from .lanes import Real, floor, maximum, minimum, next_down, number, rint, where
from .rounding import Bounds, U, add_down, add_up, scaled, times
from .series import bernoulli, constant, horner, horner_error, split

# ------------------------------------------------------------------------------- error function

ERFCX_STEP, _ERFCX_TERMS = 1 / 16, 14
_ERFC_VANISHES = 27.5  # erfc is below the least positive float from here on


@functools.cache
def erfcx_table() -> list[list[float]]:
    """Tabulate the Taylor series of erfcx(x) = exp(x**2) erfc(x) at multiples of the step.

    A row has two floats for each of the first two coefficients, then the error of the rest, then
    the rest. erfcx is completely monotone, so to the right of a node the remainder is at most the
    first term left out. The coefficients follow from erfcx' = 2 x erfcx - 2 / sqrt(pi).
    """
    rows = []
    with working_at(320) as c:
        for node in range(int(_ERFC_VANISHES / ERFCX_STEP) + 1):
            x = c.mpf(node * ERFCX_STEP)
            taylor = [c.exp(x * x) * c.erfc(x)]
            taylor.append(2 * x * taylor[0] - 2 / c.sqrt(c.pi))
            for k in range(1, _ERFCX_TERMS):
                taylor.append(2 * (x * taylor[k] + taylor[k - 1]) / (k + 1))
            first, second, *others = (to_fraction(term._mpf_) for term in taylor)
            *rest, left_out = map(float, others)
            error = horner_error(rest, ERFCX_STEP) + 2 * abs(left_out) * ERFCX_STEP ** len(rest)
            rows.append([*split(first, 2), *split(second, 2), error, *rest])
    return rows


def _erfc_of(x: Ball, halvings: float = 0.0) -> Bounds:
    """Enclose erfc(x) / 2**halvings, for |x| up to about where erfc vanishes."""
    size = x.negated_if(x.hi < 0)
    node = floor(size.hi / ERFCX_STEP)
    a, a_rest, b, b_rest, error, *rest = look_up("erfcx", erfcx_table(), node)
    t = size - node * ERFCX_STEP
    # The coefficients fall in size, so the slope of their sum is below 2 |rest[0]|.
    tail = Ball(horner(rest, t.hi), 0.0, error + 2 * abs(rest[0]) * t.spread())
    erfcx = (tail * t + Ball(b, b_rest, U * U * abs(b))) * t + Ball(a, a_rest, U * U * a)
    f, n = exp_parts(-(size * size))
    lo, hi = scaled((erfcx * f).bounds(), n - halvings)
    whole = 2.0 ** (1 - halvings)
    return where(x.hi < 0, (add_down(whole, -hi), add_up(whole, -lo)), (lo, hi))


def _within(x: Real, limit: float) -> Ball:
    return Ball(maximum(minimum(x, limit), -limit))


def erfc(x: Real) -> Bounds:
    return _erfc_of(_within(x, _ERFC_VANISHES))


def ndtr(x: Real) -> Bounds:
    return _erfc_of(_within(-x, 38.85) * constant("1/sqrt(2)"), halvings=1.0)


def erf(x: Real) -> Bounds:
    def from_erfc() -> Bounds:
        lo, hi = erfc(abs(x))
        return times(where(x < 0, -1.0, 1.0), (add_down(1.0, -hi), add_up(1.0, -lo)))

    small = times(x, sum_series(series.ERF, Ball(x) * x, 58).bounds())
    return when(abs(x) > 0.5, from_erfc, small)


# ------------------------------------------------------------------------------- gamma function
# For z > 0, the asymptotic series below are off by at most their first term left out.

_ASYMPTOTIC = 16.0
_LGAMMA_BITS = 96  # the terms cancel near the zeros of lgamma


def _stirling(z: Ball) -> Ball:
    """Return lgamma(z) for z >= 16."""
    *kept, left_out = (bernoulli(2 * j) / (2 * j * (2 * j - 1)) for j in range(1, 17))
    inverse = 1 / z
    w = inverse * inverse
    rest, reach = [float(c) for c in kept[5:]], 1.001 / _ASYMPTOTIC**2
    error = horner_error(rest, reach) + float(abs(left_out)) * reach ** len(rest)
    total = Ball(horner(rest, w.hi), 0.0, error + 2 * abs(rest[1]) * w.spread())
    for coefficient in reversed(kept[:5]):
        total = total * w + coefficient
    return (
        (z - 0.5) * (log_of(z, _LGAMMA_BITS) - 1) + (constant("ln(2 pi)") - 1) / 2 + total * inverse
    )


def _lgamma_of(x: Real) -> Ball:
    """Return log|gamma(x)|, for x up to 2**1000 that is no pole.

    gamma(x) is gamma(1 + x) / x, and for x < 0 its size is pi / (|sin(pi x)| gamma(1 - x)).
    """
    z, product = repeat(
        lambda z, _: z.hi <= _ASYMPTOTIC,
        lambda z, product: (z + 1, product * z),
        (Ball(abs(x)) + 1, ball(1.0)),
    )
    distance = where(x < 0, abs(x - rint(x)), x)
    boost, shift = where(distance < 2.0**-500, (2.0**600, -600.0), (1.0, 0.0))
    factor = when(x < 0, lambda: sinc_reduced(Ball(distance), _LGAMMA_BITS) / product, product)
    return _stirling(z).negated_if(x < 0) - log_of(factor * (distance * boost), _LGAMMA_BITS, shift)


def lgamma(x: Real) -> Bounds:
    def near_a_zero() -> Bounds:
        # The Taylor coefficients at 1 and at 2 are below 1 in size from the third on.
        euler, zeta = constant("euler"), constant("pi") ** 2 / 6
        first = where(x < 1.5, ball(-euler), ball(1 - euler))
        second = where(x < 1.5, ball(zeta / 2), ball((zeta - 1) / 2))
        return times(t, (second * t + first).widened(t * t).bounds())

    def huge() -> Bounds:  # x (log(x) - 1), less about log(x) / 2
        lo, hi = (log_of(Ball(x)) - 1).bounds()
        return where(x == math.inf, HUGE, times(x, (next_down(lo), hi)))

    t = x - where(x < 1.5, 1.0, 2.0)
    return when(x > 2.0**1000, huge, when(abs(t) < 2.0**-28, near_a_zero, _lgamma_of(x).bounds()))


def _factorial(n: Real) -> Ball:
    return repeat(lambda i, _: i > 1, lambda i, product: (i - 1, product * i), (n, ball(1.0)))[1]


def abs_gamma(x: Real) -> Bounds:
    whole = (x == floor(x)) & (x > 0) & (x <= 23)  # the factorials up to 22! are floats
    exact = _factorial(where(whole, x - 1, 0.0)).hi
    return where(whole, (exact, exact), exp_of(_lgamma_of(minimum(x, 200.0))))


def _to_the(x: Ball, k: Real) -> Ball:
    return repeat(lambda i, _: i > 0, lambda i, power: (i - 1, power * x), (k, ball(1.0)))[1]


def _zeta(x: Ball, k: Real) -> Ball:
    """Return the sum of (x + i)**-(k + 1) over i >= 0, by the formula of Euler and Maclaurin.

    For k = 0, where the sum diverges, return -digamma(x).
    """
    z, total = repeat(
        lambda z, _: z.hi < _ASYMPTOTIC + 2 * k,
        lambda z, total: (z + 1, total + _to_the(1 / z, k + 1)),
        (x, ball(0.0)),
    )
    inverse = 1 / z
    square = inverse * inverse
    term, rest = square * (k + 1), inverse.shifted(0.5)
    for j in range(1, 13):
        rest += term * Fraction(bernoulli(2 * j), math.factorial(2 * j))
        term = term * square * ((k + 2 * j) * (k + 2 * j + 1))
    left_out = float(abs(bernoulli(26)) / math.factorial(26)) * (abs(term.hi) + term.spread())
    integral = when(k == 0, lambda: -log_of(z, _LGAMMA_BITS), 1 / Ball(k))
    return total + _to_the(inverse, k) * (integral + rest.widened(left_out))


def polygamma(x: Real, k: Real) -> Bounds:
    """The reflection term has period 1, so it can be taken from the fractional part of x."""

    def add_piece(piece: Real, total: Ball) -> tuple[Real, Ball]:
        start = where(piece == 0, where(x < 0, -floor(x), 0.0), where(piece == 1, 1.0, -floor(-x)))
        value = _zeta(Ball(where(piece == 0, x, abs(x))) + start, k)  # positive in every lane
        return piece + 1, total + value.negated_if(where(piece == 1, odd, (piece == 2) & ~odd))

    odd = is_odd(k)
    pieces = where(x < 0, 3.0, 1.0)
    _, total = repeat(lambda piece, _: piece < pieces, add_piece, (number(0.0), ball(0.0)))
    lo, hi = (total * _factorial(k)).negated_if(~odd).bounds()
    lo = where(odd, maximum(lo, 0.0), lo)
    hi = where(~odd & (k > 0) & (x > 0), minimum(hi, 0.0), hi)
    return where(x == math.inf, where(k == 0, HUGE, (0.0, 0.0)), (lo, hi))
