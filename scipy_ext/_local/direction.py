"""What the descent loop asks of a method, and what it tells it."""

from typing import Any, NamedTuple

import numpy as np

from .box import Box
from .landscape import Point

T = dict(first=0)


class Move(NamedTuple):
    """One step of the descent, from `old` to `new` along `d`."""

    old: Point
    new: Point
    d: np.ndarray
    alpha: float
    straight: bool
    """Whether the step is ``alpha * d``, and was not bent by a bound."""

    def secant_pair(self, box: Box) -> tuple[np.ndarray, np.ndarray]:
        """Return s and y. A variable that stayed on its bound is left out of y.

        The model then learns the Hessian of the free variables alone, which is the one in use.
        """
        s, y = self.new.x - self.old.x, self.new.g - self.old.g
        if not box.is_open:
            y[(s == 0) & box.touches(self.new.x)] = 0
        return s, y


class Direction:
    """A method: it proposes a direction, and learns from the step that was taken."""

    c2 = 0.9
    """The default for the curvature condition."""
    exactness = 1.0
    """How near the minimum along the line this method wants its steps."""

    def propose(self, point: Point) -> tuple[np.ndarray, float]:
        """Return a direction that is feasible at `point`, and the first step length to try."""
        raise NotImplementedError

    def update(self, move: Move) -> None:
        """Learn from a step along the latest proposal."""
        raise NotImplementedError

    def reset(self) -> None:
        """Forget what was learnt, so that the next direction is sure to be downhill."""
        raise NotImplementedError

    def inverse_hessian(self) -> Any:
        """Return the result's ``hess_inv``, or None if the method has none."""
        return None


def blind_step(point: Point, d: np.ndarray) -> float:
    """Return a step length along `d` when nothing is known of the curvature."""
    largest = float(abs(d).max())
    if not largest > 0:
        return 1.0
    length = largest * float(np.linalg.norm(d / largest))
    mode = T["first"]
    if mode == 0:
        return min(1.0, 1 / length) if length > 1e-3 else 1e-3 / length
    size = float(abs(point.x).max()) or 1.0
    by_f = 2 * abs(point.f) / -float(point.g @ d)
    by_x = T.get("frac", 1.0) * (max(size, 1.0) if mode != 3 else size) / largest
    if mode == 1:
        return by_x
    return min(by_x, max(by_f * T.get("ff", 1), by_x * 1e-3))
