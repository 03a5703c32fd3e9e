"""Sums, products, quotients and integer powers; and the operations on intervals as sets."""

from __future__ import annotations

from .system import INF, LARGEST, WHOLE_LINE, Number, Pair, System, Truth


def holds_zero(a: Pair) -> Truth:
    return (a[0] <= 0) & (a[1] >= 0)


def is_odd(m: System, k: Number) -> Truth:
    half = m.mul_down(k, 0.5)
    return m.floor(half) < half


def width(m: System, a: Pair) -> Number:
    return m.add_up(a[1], -a[0])


def clamp(m: System, a: Pair, low: Number, high: Number) -> Pair:
    """Move both ends into [low, high]: the intersection, unless that is empty."""
    lo, hi = a
    if not (isinstance(low, float) and low == -INF):
        lo, hi = m.maximum(lo, low), m.maximum(hi, low)
    if not (isinstance(high, float) and high == INF):
        lo, hi = m.minimum(lo, high), m.minimum(hi, high)
    return lo, hi


def neg(m: System, a: Pair) -> Pair:
    return -a[1], -a[0]


def negate_if(m: System, condition: Truth, a: Pair) -> Pair:
    return m.where(condition, neg(m, a), a)


def absolute(m: System, a: Pair) -> Pair:
    lo, hi = a
    return m.maximum(m.maximum(lo, -hi), 0.0), m.maximum(-lo, hi)


def add(m: System, a: Pair, b: Pair) -> Pair:
    return m.add_down(a[0], b[0]), m.add_up(a[1], b[1])


def sub(m: System, a: Pair, b: Pair) -> Pair:
    return add(m, a, neg(m, b))


def scale(m: System, x: Number, b: Pair) -> Pair:
    """Multiply by a number."""
    least, most = m.where(x < 0, b[::-1], b)
    return m.mul_down(x, least), m.mul_up(x, most)


def mul(m: System, a: Pair, b: Pair) -> Pair:
    return hull(m, scale(m, a[0], b), scale(m, a[1], b))


def sqr(m: System, a: Pair) -> Pair:
    lo, hi = absolute(m, a)
    return m.mul_down(lo, lo), m.mul_up(hi, hi)


def sqrt(m: System, a: Pair) -> Pair:
    lo, hi = clamp(m, a, 0.0, INF)
    return m.sqrt_down(lo), m.sqrt_up(hi)


def _over_positive(m: System, a: Pair, b: Pair) -> Pair:
    """Divide by the positive part of `b`, which must not be empty."""
    least, most = abs(m.maximum(b[0], 0.0)), b[1]
    return (
        m.div_down(a[0], m.where(a[0] < 0, least, most)),
        m.div_up(a[1], m.where(a[1] > 0, least, most)),
    )


def div(m: System, a: Pair, b: Pair) -> Pair:
    flip = b[1] <= 0
    a, b = negate_if(m, flip, a), negate_if(m, flip, b)
    across = m.where((a[0] == 0) & (a[1] == 0), a, WHOLE_LINE)
    return m.where((b[0] < 0) | (b[1] == 0), across, _over_positive(m, a, b))


def powi(m: System, a: Pair, exponent: Pair) -> Pair:
    k = exponent[0]
    lo, hi = m.where(is_odd(m, k), a, absolute(m, a))
    return m.power(lo, k)[0], m.power(hi, k)[1]


def hypot(m: System, a: Pair, b: Pair) -> Pair:
    def at(x: Number, y: Number) -> Pair:
        size = m.maximum(x, y)  # scaled so that the squares neither overflow nor underflow
        shrink, grow = (2.0**-600, 2.0**600), (2.0**600, 2.0**-600)
        there, back = m.where(size > 2.0**400, shrink, m.where(size < 2.0**-400, grow, (1.0, 1.0)))
        squares = [sqr(m, scale(m, there, (side, side))) for side in (x, y)]
        return scale(m, back, sqrt(m, add(m, *squares)))

    a, b = absolute(m, a), absolute(m, b)
    return at(a[0], b[0])[0], at(a[1], b[1])[1]


# ------------------------------------------------------------------------------ intervals as sets


def hull(m: System, a: Pair, b: Pair) -> Pair:
    return m.minimum(a[0], b[0]), m.maximum(a[1], b[1])


def meet(m: System, a: Pair, b: Pair) -> tuple[Pair, Truth]:
    """Return the intersection, or `a` if it is empty; and whether it has a point."""
    lo, hi = m.maximum(a[0], b[0]), m.minimum(a[1], b[1])
    alive = lo <= hi
    return m.where(alive, (lo, hi), a), alive


def union(m: System, first: tuple[Pair, Truth], second: tuple[Pair, Truth]) -> tuple[Pair, Truth]:
    """Return the hull of those of two pieces that are there."""
    (a, has_a), (b, has_b) = first, second
    return hull(m, m.where(has_a, a, b), m.where(has_b, b, a)), has_a | has_b


def mul_rev(m: System, z: Pair, b: Pair, a: Pair) -> tuple[Pair, Truth]:
    def piece(z: Pair, b: Pair) -> tuple[Pair, Truth]:
        nonzero = b[1] > 0
        part, alive = meet(m, a, m.where(nonzero, _over_positive(m, z, b), WHOLE_LINE))
        return part, alive & nonzero

    anything = holds_zero(z) & holds_zero(b)
    flip = b[1] <= 0
    z, b = negate_if(m, flip, z), negate_if(m, flip, b)
    first = piece(z, b)
    two_pieces = (b[0] < 0) & ~anything
    result, alive = m.when(two_pieces, lambda: union(m, first, piece(neg(m, z), neg(m, b))), first)
    return m.where(anything, a, result), alive | anything


def abs_rev(m: System, z: Pair, a: Pair) -> tuple[Pair, Truth]:
    size = m.maximum(z[0], 0.0), z[1]  # reversed if z is negative, and then it meets nothing
    return union(m, meet(m, a, size), meet(m, a, neg(m, size)))


def lower(m: System, a: Pair) -> Pair:
    return a[0], m.where(a[0] == -INF, -LARGEST, a[0])


def upper(m: System, a: Pair) -> Pair:
    return m.where(a[1] == INF, LARGEST, a[1]), a[1]


def middle(m: System, a: Pair) -> Number:
    """Return about the middle of a bounded interval; halving first avoids overflow."""
    return m.add_down(m.mul_down(a[0], 0.5), m.mul_down(a[1], 0.5))


def mid(m: System, a: Pair) -> Pair:
    def outward(end: Number) -> Number:
        return m.minimum(m.add_down(end, m.maximum(abs(end), 1.0)), LARGEST)

    lo, hi = a
    unbounded = m.where(lo > -INF, outward(lo), m.where(hi < INF, -outward(-hi), 0.0))
    x = m.near(m.where((lo > -INF) & (hi < INF), middle(m, a), unbounded))
    return clamp(m, (x, x), lo, hi)
