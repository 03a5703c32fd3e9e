"""When a descent has converged, and what to do when it has stalled."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from . import outcomes
from .differences import Differences
from .direction import Direction, Move
from .landscape import Landscape, Point
from .noise import EPS, scattered_signs
from .outcomes import Outcome
from .survey import diagnose, examine, scan

# An outcome ends the run. A point replaces the current one. None means: take the next step.
Finding = Outcome | Point | None

DEFAULT_GTOL = 1e-5
_MOST_STALLS = 30
_MOST_ESCAPES = 3


@dataclass
class Tolerances:
    """The user's stopping rules."""

    gtol: float | None
    norm: float
    xrtol: float
    ftol: float
    relative: bool
    """Whether gtol is multiplied by ``sqrt(max(1, |f|))``, as in Al-Baali's test."""
    confirm: bool
    """Whether to spend evaluations on doubtful endings."""


class Judge:
    """Reviews each new point, and lets a run claim success only on evidence."""

    def __init__(self, landscape: Landscape, tolerances: Tolerances) -> None:
        self.landscape, self.tolerances = landscape, tolerances
        gradient = landscape.gradient
        self.differences = gradient if isinstance(gradient, Differences) else None
        self.is_idle = False
        """Whether steps have stopped achieving anything, so that the run counts as stalled."""
        self._move: Move | None = None
        self._stalls = self._escapes = 0
        self._stalled_f = math.inf

    def begin(self, start: Point) -> None:
        """Note where the run starts."""
        self._start = start
        self._steepness = self._gradient_norm(start)
        self._steepness_measured = False
        self._patience = 20 + min(2 * start.x.size, 200)
        self._forget_records()

    def review(self, point: Point, move: Move | None, wolfe: bool = False) -> Finding:
        """Judge a point that `move` led to, or whose gradient was renewed."""
        size = self._gradient_norm(point)
        self._move = move or self._move
        if not math.isfinite(size):
            return outcomes.EDGE
        if size <= self._gtol(point):
            return self._confirm(point, size)
        if move is None:
            return None
        self._track(point, size, wolfe)
        if self.differences and (finding := self._review_differences(point, move)):
            return finding
        return self._small_change(move) if wolfe else None

    def _gradient_norm(self, point: Point) -> float:
        g = self.landscape.box.projected_gradient(point.x, point.g)
        norm = self.tolerances.norm
        return float(abs(g).max() if norm == math.inf else np.linalg.norm(g, norm))

    def _gtol(self, point: Point) -> float:
        gtol = self.tolerances.gtol
        if gtol is None:
            return DEFAULT_GTOL
        return gtol * math.sqrt(max(1, abs(point.f))) if self.tolerances.relative else gtol

    def _small_change(self, move: Move) -> Outcome | None:
        old, new = move.old, move.new
        xrtol, ftol = self.tolerances.xrtol, self.tolerances.ftol
        if xrtol and np.linalg.norm(new.x - old.x) <= xrtol * (xrtol + np.linalg.norm(new.x)):
            return outcomes.SMALL_STEP
        if ftol and old.f - new.f <= ftol * max(abs(old.f), abs(new.f), 1):
            return outcomes.SMALL_DECREASE
        return None

    def _forget_records(self) -> None:
        self._lowest_f = self._lowest_size = math.inf
        self._idle_steps = 0
        self.is_idle = False

    def _track(self, point: Point, size: float, wolfe: bool) -> None:
        """Count the steps since the value or the gradient last set a record."""
        lower = point.f < self._lowest_f - 4 * self.landscape.noise.at(point.f)
        if lower:
            self._lowest_f = point.f
        if wolfe and (lower or size < 0.9 * self._lowest_size):
            self._idle_steps = 0
        else:
            self._idle_steps += 1 if wolfe and not self.differences else self._patience // 4
        if lower or size < 0.9 * self._lowest_size:
            self._lowest_size = size
        self.is_idle = self._idle_steps >= self._patience

    def _review_differences(self, point: Point, move: Move) -> Finding:
        """Notice when a difference gradient has become mostly error."""
        differences = self.differences
        assert differences is not None
        g = self.landscape.box.projected_gradient(point.x, point.g)
        lost = (abs(g) <= 3 * differences.error).all()
        if differences.central:
            self.is_idle |= bool(lost)
        elif lost or (abs(point.x - move.old.x) <= 10 * differences.steps).all():
            differences.sharpen()
            return self._renewed(point)
        return None

    def _renewed(self, point: Point) -> Point:
        return self.landscape.point(point.x, point.f)

    def _measure_noise(self, point: Point) -> bool:
        """Measure the noise, and say whether it is well above what was assumed."""
        objective, _, box, noise, _ = self.landscape
        assumed = noise.at(point.f)
        noise.measure(objective, box, point.x, point.f, self.landscape.scale(point.x))
        return noise.at(point.f) > 10 * assumed

    def _confirm(self, point: Point, size: float) -> Finding:
        """Decide whether a gradient below gtol marks a minimum."""
        if not self.tolerances.confirm:
            return outcomes.SMALL_GRADIENT
        if differences := self.differences:
            if differences.sharpen():
                return self._renewed(point)
            if differences.widened and not self.landscape.noise.measured:
                differences.widened = False
                if self._measure_noise(point):
                    return self._renewed(point)
            if differences.error.max() > self._gtol(point):
                self.is_idle = True
                return None
        if self.tolerances.gtol is None and size > 0 and not self._small_to_scale(point, size):
            self._track(point, size, wolfe=True)
            return None
        return self._look_round(point)

    def _small_to_scale(self, point: Point, size: float) -> bool:
        """Say whether the gradient is also small for an objective and variables of this size."""
        g = self.landscape.box.projected_gradient(point.x, point.g)
        if abs(g * point.x).max() > 1e-3 * max(1, abs(point.f)):
            return False
        if size > DEFAULT_GTOL * self._steepness and not self._steepness_measured:
            # The start may have been gentle only because it was near the minimum.
            self._steepness_measured = True
            self._steepness = max(self._steepness, self._bowl_steepness(point))
        return size <= DEFAULT_GTOL * self._steepness

    def _bowl_steepness(self, point: Point) -> float:
        """Return the slope that the curvature at `point` builds up over the size of x."""
        objective, _, box, _, _ = self.landscape
        v = 1e-2 * np.maximum(abs(point.x), 1) * scattered_signs(point.x.size)
        v = box.inward(point.x, v)
        bend = objective.value(box.project(point.x + v)) - point.f - point.g @ v
        return float(200 * bend / abs(v).sum()) if 0 < bend < math.inf else 0.0

    def _look_round(self, point: Point) -> Finding:
        """Probe where the run has no evidence that the gradient is right and the point is lowest.

        That is along variables that never moved, which may sit on a plateau or a saddle, and
        along a last step whose values did not bear out its slopes.
        """
        landscape = self.landscape
        box, scale = landscape.box, landscape.scale(point.x)
        held = box.blocks(point.x, -point.g) & ((point.g != 0) | (box.lower == box.upper))
        unmoved = (point.x == self._start.x) & ~held
        probes = [scale * scattered_signs(scale.size) * unmoved] if unmoved.any() else []
        if self._move and not self.differences and not _bears_out(self._move):
            probes.append(self._move.new.x - self._move.old.x)
        never_moved = self._move is None and not self._escapes
        for v in probes:
            v = v * (1e-3 / abs(v / scale).max())
            reach, slope = 100 if never_moved else 1, 2 * self._gtol(point)
            if self.tolerances.gtol is None:
                slope *= min(1, self._steepness)
            sighting = scan(landscape, point, v, reach, slope)
            if sighting.lower and self._measure_noise(point):
                sighting = scan(landscape, point, v, reach, slope)
            if sighting.lower:
                self._escapes += 1
                fault = diagnose(landscape, point)
                if fault is outcomes.WRONG_GRADIENT:
                    return fault
                return (
                    sighting.lower if self._escapes <= _MOST_ESCAPES else fault or outcomes.STALLED
                )
            if never_moved and not sighting.rises and not held.any():
                return outcomes.FLAT
        return outcomes.SMALL_GRADIENT

    def stalled(self, point: Point, direction: Direction) -> Finding:
        """Try the next remedy for a search that makes no progress, or end the run."""
        self._forget_records()
        self._point = point
        if point.f < self._stalled_f - 100 * self.landscape.noise.at(point.f):
            self._stalls += 1
            self._stalled_f = point.f
            self._remedies = self._remedies_in_turn(direction)
        finding = next(self._remedies) if self._stalls <= _MOST_STALLS else self._last_word()
        if isinstance(finding, Outcome) and self._has_run_away(point):
            return outcomes.UNBOUNDED
        return finding

    def _remedies_in_turn(self, direction: Direction) -> Iterator[Finding]:
        if self.differences and self.differences.sharpen():
            yield self._renewed(self._point)
        if not self.tolerances.confirm:
            direction.reset()
            yield None
            yield outcomes.STALLED
        if self._measure_noise(self._point) or self.differences:
            yield self._renewed(self._point)
        finding = examine(self.landscape, self._point)
        if isinstance(finding, Outcome) and finding.status:
            direction.reset()
            yield None
        else:
            yield finding
        while True:
            self._stalls += 1
            yield (
                self._last_word()
                if finding is outcomes.KINK
                else examine(self.landscape, self._point)
            )

    def _last_word(self) -> Outcome:
        finding = examine(self.landscape, self._point)
        return finding if isinstance(finding, Outcome) else outcomes.STALLED

    def _has_run_away(self, point: Point) -> bool:
        """Say whether x and -f have both grown so far that only rounding stopped them."""
        start = self._start
        far = abs(point.x).max() * math.sqrt(EPS) > max(abs(start.x).max(), 1)
        return bool(far and point.f < -1e6 * abs(start.f) and self.landscape.box.escapes(point.x))


def _bears_out(move: Move) -> bool:
    """Say whether the change in f agrees with the trapezium rule on the slopes at both ends."""
    old, new = move.old, move.new
    s = new.x - old.x
    expected = (old.g @ s + new.g @ s) / 2
    return (
        abs(new.f - old.f - expected) <= 1e-2 * abs(expected) + 100 * EPS * abs(new.f)
        or not s.any()
    )
