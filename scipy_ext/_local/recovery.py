"""What to try when a descent has stalled, and what to conclude when nothing helps."""

import math
from collections.abc import Iterator

from . import outcomes
from .direction import Direction
from .judge import Finding, Judge
from .landscape import Point
from .outcomes import Outcome
from .survey import examine

_MOST_STALLS = 200


class Recovery:
    """Tries remedies from the cheapest up, and starts afresh after any real progress."""

    def __init__(self, judge: Judge, direction: Direction) -> None:
        self.judge, self.direction, self.landscape = judge, direction, judge.landscape
        self._stalls = 0
        self._stalled_f = math.inf

    def remedy(self, point: Point) -> Finding:
        """Apply the next remedy for a stall at `point`, or end the run."""
        self.judge.forget_records()
        self._point = point
        self._stalls += 1
        if point.f < self._stalled_f - 100 * self.landscape.noise.at(point.f):
            self._stalled_f = point.f
            self._remedies = self._in_turn()
        finding = next(self._remedies)
        if self._stalls > _MOST_STALLS and not isinstance(finding, Outcome):
            finding = self._last_word()
        if isinstance(finding, Outcome) and self._has_run_away(point):
            return outcomes.UNBOUNDED
        return finding

    def _in_turn(self) -> Iterator[Finding]:
        judge, landscape = self.judge, self.landscape
        if judge.differences and judge.differences.sharpen():
            yield judge.renewed(self._point)
        if not judge.tolerances.confirm:
            self.direction.reset()
            yield None
            yield outcomes.STALLED
        if landscape.measure_noise(self._point) or judge.differences:
            yield judge.renewed(self._point)
        finding: Finding = examine(landscape, self._point)
        if isinstance(finding, Outcome) and finding.status:
            self.direction.reset()
            finding = None
        while True:
            yield finding
            finding = examine(landscape, self._point)

    def _last_word(self) -> Outcome:
        if not self.judge.tolerances.confirm:
            return outcomes.STALLED
        finding = examine(self.landscape, self._point)
        return finding if isinstance(finding, Outcome) else outcomes.STALLED

    def _has_run_away(self, point: Point) -> bool:
        """Say whether x has grown so far, with f falling, that rounding may have stopped it."""
        start = self.judge.start
        far = abs(point.x).max() > 1e12 * max(abs(start.x).max(), 1)
        return bool(far and point.f < -abs(start.f) and self.landscape.box.escapes(point.x))
