"""Numbers of twice the precision of a float, which carry a bound on their own error.

A formula written with balls needs no analysis of its own: whatever cancels, overflows or is cut
off shows in the radius. The radii are sums and products of positive terms, rounded to nearest,
and `Ball.bounds` makes up for that, and for writing |hi| where |hi + lo| is meant, all at once.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from . import lanes
from .lanes import Mask, Operand, Real, fma, maximum, minimum, mul_add, number, where
from .rounding import Bounds, U, add_down, add_up
from .series import Series, split

_FLOOR = 2.0**-990  # in the radius of every product, for whatever underflows on the way
_SLACK = 1 + 2.0**-20


def _two_sum(a: Operand, b: Operand) -> tuple[Real, Real]:
    """Return the rounded sum and its exact error (Knuth)."""
    total = number(a) + b
    b_part = total - a
    return total, (a - (total - b_part)) + (b - b_part)


def _normalised(hi: Real, lo: Real, radius: Real) -> Ball:
    """Make |lo| <= U |hi| exactly, given that |lo| <= |hi| (Dekker)."""
    total = hi + lo
    return Ball(total, lo - (total - hi), radius)


def _is_zero(x: Operand) -> bool:
    """Tell whether `x` is known to be zero when the code is written, which saves instructions."""
    return not isinstance(x, Real) and x == 0


def _plus(a: Operand, b: Operand) -> Operand:
    return a if _is_zero(b) else b if _is_zero(a) else number(a) + b


def _plus_product(total: Operand, a: Operand, b: Operand) -> Operand:
    return total if _is_zero(a) or _is_zero(b) else mul_add(a, b, total)


@dataclass(frozen=True, eq=False)
class Ball:
    """A real number within `radius` of ``hi + lo``, where |lo| <= U |hi|."""

    hi: Real
    lo: Operand = 0.0
    radius: Operand = 0.0

    def __iter__(self) -> Iterator[Operand]:
        return iter((self.hi, self.lo, self.radius))

    def __neg__(self) -> Ball:
        return Ball(-self.hi, -self.lo, self.radius)

    def __add__(self, other: Term) -> Ball:
        other = ball(other)
        hi, error = _two_sum(self.hi, other.hi)
        radius = _plus(self.radius, other.radius)
        if _is_zero(self.lo) and _is_zero(other.lo):
            return Ball(hi, error, radius)
        low = number(_plus(self.lo, other.lo))
        lo = error + low
        # A sum is off by at most U times itself, and by at most either of its terms.
        radius = _plus(radius, minimum(U * abs(lo), abs(low)))
        if not (_is_zero(self.lo) or _is_zero(other.lo)):
            radius = mul_add(U, abs(low), radius)
        return Ball(*_two_sum(hi, lo), radius)

    def __mul__(self, other: Term) -> Ball:
        """The term lo * lo and up to four roundings come to at most 8 U**2 of the product."""
        other = ball(other)
        hi = self.hi * other.hi
        lo = fma(self.hi, other.hi, -hi)
        cross = _plus_product(_plus_product(lo, self.hi, other.lo), self.lo, other.hi)
        radius: Operand = mul_add(16 * U * U, abs(hi), _FLOOR)
        radius = _plus_product(radius, abs(self.hi), other.radius)
        radius = _plus_product(radius, self.radius, _plus(abs(other.hi), other.radius))
        return (
            Ball(hi, lo, radius) if cross is lo else _normalised(hi, number(cross), number(radius))
        )

    def __truediv__(self, other: Term) -> Ball:
        """One step of long division: what is left is at most 3 U, and is found to 5 U of itself."""
        other = ball(other)
        hi, size = self.hi / other.hi, abs(other.hi)
        left = _plus_product(_plus(fma(-hi, other.hi, self.hi), self.lo), -hi, other.lo)
        spread = _plus_product(_plus(self.radius, _FLOOR), abs(hi), other.radius)
        radius = spread / maximum(size - 2 * other.radius, 0.0) + mul_add(
            32 * U * U, abs(hi), _FLOOR
        )
        return _normalised(hi, left / other.hi, radius)

    def __sub__(self, other: Term) -> Ball:
        return self + -ball(other)

    def __rsub__(self, other: Term) -> Ball:
        return -self + other

    def __rtruediv__(self, other: Term) -> Ball:
        return ball(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def sqrt(self) -> Ball:
        """One step of Newton's method, for a number that is not negative."""
        hi = lanes.sqrt(self.hi)
        lo = (fma(-hi, hi, self.hi) + self.lo) / (2 * hi)
        root = _normalised(hi, lo, mul_add(16 * U * U, hi, (self.radius + _FLOOR) / hi))
        return where(self.hi == 0, Ball(self.hi, 0.0, lanes.sqrt(self.radius)), root)

    def shifted(self, power_of_two: Operand) -> Ball:
        """Multiply by a power of two, of either sign."""
        lo = 0.0 if _is_zero(self.lo) else self.lo * power_of_two
        return Ball(
            self.hi * power_of_two, lo, mul_add(self.radius, abs(number(power_of_two)), _FLOOR)
        )

    def negated_if(self, condition: Mask) -> Ball:
        return where(condition, -self, self)

    def widened(self, error: Operand) -> Ball:
        return Ball(self.hi, self.lo, _plus(self.radius, error))

    def spread(self) -> Real:
        """Bound the distance of the number from `hi`."""
        return abs(number(self.lo)) + self.radius

    def bounds(self) -> Bounds:
        """Round outward to floats; to the whole line if anything has overflowed."""
        error = number(self.radius) * _SLACK
        lo = add_down(self.hi, add_down(self.lo, -error))
        hi = add_up(self.hi, add_up(self.lo, error))
        finite = (abs(self.hi) < math.inf) & (self.spread() < math.inf)
        return where(finite, (lo, hi), (-math.inf, math.inf))


Term = Ball | Real | Fraction | float


def ball(x: Term) -> Ball:
    """Return `x` as a ball. A fraction may itself be a constant that is good to 200 bits."""
    if isinstance(x, Ball):
        return x
    if isinstance(x, Fraction) and float(x) != x:
        hi, lo = split(x, 2)
        return Ball(number(hi), lo, 2 * U * U * abs(hi))
    return Ball(x if isinstance(x, Real) else number(float(x)))


def sum_series(series: Series, x: Ball, bits: int) -> Ball:
    """Sum a series to about `bits` bits: the first terms as balls, the small ones as floats."""
    head = next(k for k in count(1) if series.term(k) < 2.0 ** (52 - bits))
    tail = series.after(head).polynomial(2.0**-bits / series.high**head)
    inside = abs(x.hi) + x.spread() < series.high / _SLACK
    error = where(inside, mul_add(tail.slope, x.spread(), tail.error), math.inf)
    total = Ball(tail(x.hi), 0.0, error)
    for k in reversed(range(head)):
        total = total * x + series.coefficient(k)
    return total
