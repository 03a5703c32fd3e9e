"""The problem as a local method sees it: values, gradients, bounds, noise and scale."""

from typing import NamedTuple

import numpy as np

from .._protocol.objective import Objective
from .box import Box
from .gradients import Gradient
from .noise import Noise


class Point(NamedTuple):
    """A point with its value and gradient. Its arrays are never changed."""

    x: np.ndarray
    f: float
    g: np.ndarray


class Landscape(NamedTuple):
    """Everything that is known of the problem, apart from where the search stands."""

    objective: Objective
    gradient: Gradient
    box: Box
    noise: Noise
    typical: np.ndarray

    def point(self, x: np.ndarray, f: float) -> Point:
        """Return `x`, where the objective is `f`, with its gradient."""
        return Point(x, f, self.gradient(x, f))

    def scale(self, x: np.ndarray) -> np.ndarray:
        """Return the size of each variable near `x`. It is never zero."""
        return np.maximum(abs(x), self.typical)


def typical_sizes(x0: np.ndarray, box: Box) -> np.ndarray:
    """Return the sizes below which variables count as zero: 1, unless x0 or the box is smaller."""
    size = np.where(abs(x0) > 1e-100, np.minimum(abs(x0), 1), 1)
    width = box.upper - box.lower
    return np.where(width > 0, np.minimum(size, width), size)
