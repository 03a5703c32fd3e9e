"""Polynomials with proven error bounds, derived from power series in exact arithmetic."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import factorial

from mpmath import libmp

from ..precise.context import working_at
from ..precise.convert import to_fraction
from .lanes import Operand, Real, mul_add, number
from .rounding import U


@functools.cache
def constant(name: str) -> Fraction:
    """Return one of mpmath's constants to 1,400 bits."""
    with working_at(1400) as c:
        formulas = {"1/sqrt(pi)": lambda: 1 / c.sqrt(c.pi), "ln(2 pi)": lambda: c.ln(2 * c.pi)}
        formulas["1/sqrt(2)"] = lambda: 1 / c.sqrt(2)
        return to_fraction((formulas[name]() if name in formulas else +getattr(c, name))._mpf_)


def bernoulli(n: int) -> Fraction:
    return Fraction(*map(int, libmp.bernfrac(n)))


def split(value: Fraction, parts: int) -> list[float]:
    """Write `value` as a sum of floats, each the nearest to what is left."""
    first = float(value)
    return [first, *split(value - Fraction(first), parts - 1)] if parts else []


@dataclass(frozen=True)
class Polynomial:
    """On its interval, a call is within `error` of a function whose slope is at most `slope`."""

    coefficients: tuple[float, ...]
    error: float
    slope: float

    def __call__(self, x: Real) -> Real:
        return horner(self.coefficients, x)


def horner(coefficients: Sequence[Operand], x: Real) -> Real:
    total = number(coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        total = mul_add(total, x, coefficient)
    return total


def horner_error(coefficients: Sequence[float], reach: float) -> float:
    """Bound the rounding in `horner` for |x| <= reach, and in coefficients rounded to nearest."""
    size = error = 0.0
    for coefficient in map(abs, reversed(coefficients)):
        product = size * reach
        size = product + coefficient
        error = error * reach + U * (product + size + coefficient)
    return error * 1.001  # for the terms in U**2, and for the rounding of this very sum


def _chebyshev(degree: int, low: Fraction, high: Fraction) -> list[Fraction]:
    """Return the coefficients of the Chebyshev polynomial of [low, high], where it is within 1."""
    slope, offset = 2 / (high - low), (low + high) / (low - high)
    previous, current, zero = [Fraction(1)], [offset, slope], Fraction(0)
    for _ in range(degree - 1):
        terms = zip([*current, zero], [zero, *current], [*previous, zero, zero], strict=True)
        previous, current = current, [2 * (offset * a + slope * b) - c for a, b, c in terms]
    return current


@dataclass(frozen=True)
class Series:
    """The sum of ``coefficient(k) * x**k``, for x in [low, high] with |low| <= high.

    Where the terms are negligible, each must be at most half of the one before.
    """

    coefficient: Callable[[int], Fraction]
    low: float
    high: float

    def term(self, k: int) -> float:
        return float(abs(self.coefficient(k))) * self.high**k

    def after(self, head: int) -> Series:
        """Return what is left without the first `head` terms, divided by x**head."""
        return Series(lambda k: self.coefficient(k + head), self.low, self.high)

    def polynomial(self, tolerance: float) -> Polynomial:
        """Cut the series, then trade its highest powers for lower ones (Lanczos' economisation)."""
        length = next(k for k in count(2) if self.term(k) < tolerance / 256)
        exact = [self.coefficient(k) for k in range(length)]
        error = 2 * self.term(length)
        while len(exact) > 1:
            wiggle = _chebyshev(len(exact) - 1, Fraction(self.low), Fraction(self.high))
            amplitude = exact[-1] / wiggle[-1]
            if error + abs(amplitude) > tolerance:
                break
            error += float(abs(amplitude))
            exact = [c - amplitude * w for c, w in zip(exact, wiggle, strict=True)][:-1]
        rounded = tuple(map(float, exact))
        slope = sum(k * self.term(k) for k in range(1, length + 60)) / self.high
        return Polynomial(rounded, 1.001 * error + horner_error(rounded, self.high), 1.001 * slope)


# (exp(x) - 1) / x, for |x| up to log(2) / 2
EXPM1 = Series(lambda k: Fraction(1, factorial(k + 1)), -0.347, 0.347)
# atanh(s) / s in x = s**2, for |s| up to (sqrt(2) - 1) / (sqrt(2) + 1)
ATANH = Series(lambda k: Fraction(1, 2 * k + 1), 0.0, 0.0295)
# sin(r) / r in x = r**2, for |r| up to pi / 2
SIN = Series(lambda k: Fraction((-1) ** k, factorial(2 * k + 1)), 0.0, 2.468)
# atan(t) / t in x = t**2, for |t| up to tan(pi / 8)
ATAN = Series(lambda k: Fraction((-1) ** k, 2 * k + 1), 0.0, 0.172)
# erf(t) / t in x = t**2, for |t| up to 1/2
ERF = Series(
    lambda k: 2 * constant("1/sqrt(pi)") * Fraction((-1) ** k, factorial(k) * (2 * k + 1)), 0, 0.251
)
