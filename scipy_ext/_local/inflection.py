"""Inflections, such as that of ``x**3``: from one side they look like a flat minimum."""

import math
from collections import deque

from .landscape import Landscape, Point

_MOST_VARIABLES = 10_000  # beyond this, the milestones take too much memory


class Approach:
    """Keeps a milestone of the descent each time that the gradient has shrunk fivefold."""

    def __init__(self, landscape: Landscape) -> None:
        self._landscape, self._size = landscape, math.inf
        self._milestones: deque[Point] = deque(maxlen=8)

    def note(self, point: Point, size: float) -> None:
        """Take in the next point, whose gradient has the norm `size`."""
        if 5 * size < self._size and point.x.size <= _MOST_VARIABLES:
            self._milestones.append(point)
            self._size = size

    def beyond(self, point: Point) -> Point | None:
        """Return a lower point past this one, if the slope has only paused here."""
        landscape = self._landscape
        # The longest such stretch sees furthest, and the last may be too short to pass the point.
        flattening = [old for old in self._milestones if self._flattens(old, point)]
        for old in flattening[:2]:
            x = landscape.box.project(point.x + 2 * (point.x - old.x))
            f = landscape.objective.value(x)
            # No convex function falls below its tangent, so a true flat minimum is left in peace.
            tangent = point.f - 2 * abs(point.g) @ abs(x - point.x)
            if -math.inf < f < tangent - 5 * landscape.noise.at(point.f):
                self._milestones.clear()
                self._size = math.inf
                return landscape.point(x, f)
        return None

    def _flattens(self, old: Point, new: Point) -> bool:
        """Along ``t**p`` the fall is 1/p of what the first slope promises: a half in a bowl."""
        s = new.x - old.x
        is_near = abs(s / self._landscape.scale(new.x)).max() < 0.25
        return bool(is_near and 0 < old.f - new.f < -0.42 * ((old.g + new.g) @ s))
