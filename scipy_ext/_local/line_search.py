"""Searches for a step length that meets the strong Wolfe conditions."""

import math
from dataclasses import dataclass

import numpy as np

from .interpolation import (
    clamp,
    cubic_minimiser,
    parabola_minimiser,
    secant_minimiser,
    three_point_minimiser,
)
from .line import Line, Trial

T = dict(ext=100.0, lo=0.1, polish=3, shrink=1e-2, far=10.0)


class Unbounded(Exception):
    """The objective falls without limit."""


@dataclass
class FletcherSearch:
    """Bracketing and sectioning, as in section 2.6 of Fletcher's Practical Methods (1987).

    `low` is the best trial so far. Once there is a `high`, an acceptable step lies between them.
    """

    c1: float
    c2: float
    maxls: int

    def __call__(self, line: Line, alpha: float) -> tuple[Trial, bool]:
        """Return the best trial, which may be the origin, and whether it meets the conditions."""
        low, high, previous = line.origin, None, line.origin
        flat = -self.c2 * low.slope
        for count in range(self.maxls):
            trial = line.at(min(alpha, line.last_bend))
            if high is None and count == 0:
                trial, high = self.polish(line, trial)
            if trial.f == -math.inf or trial.alpha > 1e300:
                raise Unbounded
            if not (self.is_low(line, trial, low) and line.take_slope(trial)):
                previous, high = high or low, trial
            elif abs(trial.slope) <= flat or (trial.slope > 0 and trial.alpha >= line.first_bend):
                return trial, True
            else:
                if trial.slope * (high.alpha - trial.alpha if high else 1) >= 0:
                    high = low
                previous, low = low, trial
            if high is None:
                if low.f < -1e100 and low.f < 1e30 * -abs(line.start.f):
                    raise Unbounded
                alpha = self.extrapolate(line, previous, low)
            else:
                alpha = self.interpolate(line, low, high, previous)
                if count > 2 and _exhausted(line, low, high, alpha):
                    break
        return low, False

    def is_low(self, line: Line, trial: Trial, low: Trial) -> bool:
        """Say whether `trial` meets Armijo's condition, and improves on `low`."""
        return trial.f <= line.start.f + self.c1 * line.promised(trial) and trial.f < low.f

    def polish(self, line: Line, trial: Trial) -> tuple[Trial, Trial | None]:
        """Return the first trial at which to take a gradient, and a worse one if any was seen."""
        return trial, None

    def extrapolate(self, line: Line, previous: Trial, low: Trial) -> float:
        """Return the next step beyond `low`, with Fletcher's tau1 = 9."""
        width = low.alpha - previous.alpha
        far = low.alpha + 9 * width
        alpha = cubic_minimiser(previous, low)
        return clamp(alpha, low.alpha + width, far, far) if alpha > low.alpha else far

    def interpolate(self, line: Line, low: Trial, high: Trial, previous: Trial) -> float:
        """Return the next step inside the bracket, with Fletcher's tau2 = 0.1 and tau3 = 0.5."""
        width = high.alpha - low.alpha
        fit = cubic_minimiser if math.isfinite(high.slope) else parabola_minimiser
        near, middle = low.alpha + 0.1 * width, low.alpha + 0.5 * width
        return clamp(fit(low, high), near, middle, middle if math.isfinite(high.f) else near)


@dataclass
class WolfeSearch(FletcherSearch):
    """The default search. It spends values to save gradients, and trusts its models further.

    Where values are too close to rank, it goes by slopes alone: the approximate Wolfe conditions
    of Hager and Zhang (2005).
    """

    exactness: float = 1.0
    """A trial is moved before its gradient is taken, if its slope looks over this fraction."""

    def is_low(self, line: Line, trial: Trial, low: Trial) -> bool:
        if abs(trial.f - line.start.f) <= line.blur and trial.f <= low.f + line.blur:
            return -line.promised(trial) <= 1e3 * line.blur or super().is_low(line, trial, low)
        return super().is_low(line, trial, low)

    def polish(self, line: Line, trial: Trial) -> tuple[Trial, Trial | None]:
        origin, other = line.origin, None
        for _ in range(T["polish"]):
            promise = -origin.slope * trial.alpha
            if not (trial.alpha < line.first_bend and promise > line.blur and trial.f < origin.f):
                break
            alpha = three_point_minimiser(origin, trial, other) if other else math.nan
            if not alpha > 0:
                alpha = parabola_minimiser(origin, trial)
            alpha = clamp(alpha, 0, T["far"] * trial.alpha, T.get("concave", 4) * trial.alpha)
            if (
                abs(alpha - trial.alpha)
                <= (max(self.exactness, T.get("second", 0.2)) if other else self.exactness) * alpha
            ):
                break
            if (
                other
                and (other.alpha - alpha) * (other.alpha - trial.alpha) <= 0
                and other.alpha > trial.alpha
            ):
                break
            other = line.at(min(alpha, line.last_bend))
            if not other.f < trial.f:
                break
            trial, other = other, trial
        return trial, other if other and other.alpha > trial.alpha else None

    def extrapolate(self, line: Line, previous: Trial, low: Trial) -> float:
        width = low.alpha - previous.alpha
        alpha = _two_slope_minimiser(line, previous, low)
        if not alpha > low.alpha:
            alpha = secant_minimiser(previous, low)
        # With no minimum in sight the stride grows ever faster, to cross any range of scales.
        stride = max(9.0, low.alpha / previous.alpha * 2 if previous.alpha else 0)
        far = low.alpha + max(T["ext"], stride) * width
        return clamp(alpha, low.alpha + 0.1 * width, far, low.alpha + stride * width)

    def interpolate(self, line: Line, low: Trial, high: Trial, previous: Trial) -> float:
        width = high.alpha - low.alpha
        if math.isfinite(high.slope):
            alpha = _two_slope_minimiser(line, low, high)
            margin = 0.01 if previous.alpha == 0 else 0.1
            return clamp(
                alpha,
                low.alpha + margin * width,
                high.alpha - margin * width,
                low.alpha + width / 2,
            )
        if not math.isfinite(high.f) or high.g is not None:
            return low.alpha + width * (0.5 if low.alpha else _retreat(high, previous))
        alpha = parabola_minimiser(low, high)
        near = T["lo"]
        if (previous.alpha - high.alpha) * width > 0 and math.isfinite(previous.f):
            alpha, near = _power_minimiser(low, high, previous), T["shrink"]
        return clamp(
            alpha,
            low.alpha + near * width,
            low.alpha + T.get("hi", 0.6) * width,
            low.alpha + width / 2,
        )


def _retreat(high: Trial, previous: Trial) -> float:
    """Return the fraction of a step to keep where f is undefined: less at each failure."""
    return max(high.alpha / previous.alpha / 3, 1e-4) if previous.alpha > high.alpha else 0.3


def _power_minimiser(low: Trial, high: Trial, higher: Trial) -> float:
    """Fit ``slope t + c t^p``, which follows a steep wall far better than a cubic does."""
    near, far = high.alpha - low.alpha, higher.alpha - low.alpha
    drop = -low.slope * near
    bend, far_bend = high.f - low.f + drop, higher.f - low.f - low.slope * far
    if not (0 < bend < far_bend < math.inf and drop > 0 and far / near > 1):
        return parabola_minimiser(low, high)
    power = max(math.log(far_bend / bend) / math.log(far / near), 1.5)
    return low.alpha + near * min(drop / (power * bend), 1) ** (1 / (power - 1))


def _two_slope_minimiser(line: Line, a: Trial, b: Trial) -> float:
    return cubic_minimiser(a, b) if abs(a.f - b.f) > line.blur else secant_minimiser(a, b)


def _exhausted(line: Line, low: Trial, high: Trial, alpha: float) -> bool:
    """Say whether the bracket is too narrow for x, or for a difference gradient, to resolve."""
    if not min(low.alpha, high.alpha) < alpha < max(low.alpha, high.alpha):
        return True
    resolution = np.spacing(abs(low.x))
    gradient = line.landscape.gradient
    if not gradient.exact and not gradient.central:  # type: ignore[attr-defined]
        resolution = 0.1 * gradient.steps  # type: ignore[attr-defined]
    return bool((abs(high.x - low.x) <= resolution).all())
