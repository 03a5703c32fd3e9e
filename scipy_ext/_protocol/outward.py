"""Decimal text for bounds, rounded outward so that what is printed is still true."""

import math
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any

End = float | Fraction

FLOAT_DIGITS = 17
# mpmath's exponents are unbounded. Beyond this one, exact conversion would take too long.
_LARGEST_EXPONENT = 1 << 16


def round_down(value: End, digits: int = FLOAT_DIGITS) -> str:
    """Return the largest decimal of `digits` significant digits that is at most `value`."""
    return _decimal_text(value, digits, ROUND_FLOOR)


def round_up(value: End, digits: int = FLOAT_DIGITS) -> str:
    """Return the smallest decimal of `digits` significant digits that is at least `value`."""
    return _decimal_text(value, digits, ROUND_CEILING)


def round_outward(lower: float, upper: float) -> tuple[str, str]:
    """Return both ends with just enough digits to show three of the gap between them."""
    lower, upper = float(lower), float(upper)
    gap = upper - lower
    digits = FLOAT_DIGITS if gap == 0 else 6
    if 0 < gap < math.inf:
        shared = math.log10(max(abs(lower), abs(upper))) - math.log10(gap)
        digits = min(max(math.ceil(shared) + 3, digits), FLOAT_DIGITS)
    return round_down(lower, digits), round_up(upper, digits)


def is_interval(value: object) -> bool:
    """Tell an ``mpmath.iv`` interval, of any context, without importing mpmath."""
    return isinstance(getattr(value, "_mpi_", None), tuple)


def round_interval(interval: Any) -> tuple[str, str]:
    """Return both ends of an ``mpmath.iv`` interval, with all the digits that it holds."""
    lower, upper = interval._mpi_
    bits = max(lower[3], upper[3])
    digits = max(math.ceil(bits * math.log10(2)) + 1, FLOAT_DIGITS)
    return round_down(_end(lower, up=False), digits), round_up(_end(upper, up=True), digits)


def _end(raw: tuple[int, int, int, int], up: bool) -> End:
    """Return mpmath's (sign, mantissa, exponent, bits) exactly, or moved outward if extreme."""
    from mpmath.libmp import to_float

    sign, mantissa, exponent, bits = raw
    if not mantissa:  # zero, an infinity or NaN
        return to_float(raw)
    away_from_zero = up != bool(sign)
    size: End
    if exponent + bits > _LARGEST_EXPONENT:
        size = math.inf if away_from_zero else Fraction(2) ** _LARGEST_EXPONENT
    elif exponent + bits < -_LARGEST_EXPONENT:
        size = Fraction(2) ** -_LARGEST_EXPONENT if away_from_zero else 0.0
    else:
        size = int(mantissa) * Fraction(2) ** int(exponent)
    return -size if sign else size


def _decimal_text(value: End, digits: int, rounding: str) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        return str(float(value))
    context = Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
    numerator, denominator = value.as_integer_ratio()
    rounded = context.divide(Decimal(numerator), Decimal(denominator)).normalize(context)
    return format(rounded, "f" if -5 < rounded.adjusted() < digits else "e")
