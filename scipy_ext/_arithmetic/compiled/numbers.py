"""The number system of the compiled arithmetic: this module is a `System`."""

from __future__ import annotations

import math
from collections.abc import Callable

from . import circular, exponential, fast, lanes, rounding, special
from .circular import is_odd
from .control import repeat, subroutine, when
from .lanes import Real, floor, fmod, maximum, minimum, number, where
from .rounding import Bounds, add_down, add_up, product_down, product_up

mul_down, mul_up = rounding.mul_down, rounding.mul_up
div_down, div_up = rounding.div_down, rounding.div_up
sqrt_down, sqrt_up = rounding.sqrt_down, rounding.sqrt_up
rint = lanes.rint
wave = fast.wave

_LONGEST_PLAIN_POWER = 8  # each factor can widen the result by two ulps


def near(a: Real) -> Real:
    return a


def shorten(a: Real) -> Real:
    spread = a * (2.0**27 + 1)  # Veltkamp's splitting
    return spread - (spread - a)


def pi() -> Bounds:
    return number(math.pi), number(math.nextafter(math.pi, 4))


def _long_power(x: Real, k: Real) -> Bounds:
    """Square and multiply, which is exact if anything is, and narrow that by exp(k log(x))."""

    def product(a: Bounds, b: Bounds) -> Bounds:
        return product_down(a[0], b[0]), product_up(a[1], b[1])

    def step(k: Real, base: Bounds, result: Bounds) -> tuple[Real, Bounds, Bounds]:
        return floor(k * 0.5), product(base, base), where(is_odd(k), product(result, base), result)

    _, _, (lo, hi) = repeat(lambda k, *_: k > 0, step, (k, (abs(x), abs(x)), (1.0, 1.0)))
    least, most = at("pow", abs(x), k)
    return rounding.times(where(x < 0, -1.0, 1.0), (maximum(lo, least), minimum(hi, most)))


def power(x: Real, k: Real) -> Bounds:
    def step(left: Real, lo: Real, hi: Real) -> tuple[Real, Real, Real]:
        return left - 1, product_down(lo, abs(x)), product_up(hi, abs(x))

    long, start = k > _LONGEST_PLAIN_POWER, where(k == 0, 1.0, x)
    _, lo, hi = repeat(lambda left, *_: left > 1, step, (where(long, 0.0, k), start, start))
    return when(long, lambda: at("long_power", x, k), (lo, hi))


def _remainder(x: Real, y: Real) -> Bounds:
    rest = fmod(x, y)  # exact, and of the sign of x
    period = where(((rest < 0) & (y > 0)) | ((rest > 0) & (y < 0)), y, 0.0)
    return add_down(rest, period), add_up(rest, period)


_SHORT: dict[str, Callable[..., Bounds]] = {
    "exp": fast.exp,
    "log": fast.log,
    "xlogx": exponential.xlogx,
    "mod": _remainder,
}
_LONG: dict[str, Callable[..., Bounds]] = {
    "pow": exponential.power,
    "long_power": _long_power,
    "root": exponential.root,
    "expm1": exponential.expm1,
    "expit": exponential.expit,
    "log2": exponential.log_to_base("ln2"),
    "log10": exponential.log_to_base("ln10"),
    "log1p": exponential.log1p,
    "logaddexp": exponential.logaddexp,
    "sinh": exponential.sinh,
    "cosh": exponential.cosh,
    "tanh": exponential.tanh,
    "asinh": exponential.asinh,
    "acosh": exponential.acosh,
    "atanh": exponential.atanh,
    "tan": circular.tan,
    "sinc": circular.sinc,
    "asin": circular.asin,
    "acos": circular.acos,
    "atan": circular.atan,
    "atan2": circular.atan2,
    "erf": special.erf,
    "erfc": special.erfc,
    "ndtr": special.ndtr,
    "lgamma": special.lgamma,
    "abs_gamma": special.abs_gamma,
    "polygamma": special.polygamma,
}


def at(function: str, *point: Real) -> Bounds:
    if function in _SHORT:
        return _SHORT[function](*point)
    lo, hi = subroutine(function, _LONG[function], *point)
    return lo, hi
