"""How exactly the objective is computed."""

import math

import numpy as np

from .._protocol.objective import Objective
from .box import Box

EPS = float(np.finfo(float).eps)

# Uneven, so that rounding errors cannot fall into a pattern that a polynomial fits.
_ABSCISSAE = np.array([0.09, 0.21, 0.28, 0.43, 0.52, 0.59, 0.74, 0.81, 0.93, 1.0])
_CUBICS = np.linalg.qr(np.vander(_ABSCISSAE, 4))[0]


class Noise:
    """The error in a value of the objective: one rounding, until it has been measured."""

    def __init__(self) -> None:
        self.measured = 0.0
        self._relative = EPS

    def at(self, f: float) -> float:
        """Return the error of a value near `f`. A measured error is taken to fall with ``|f|``."""
        return (
            max(EPS * abs(f), min(self.measured, self._relative * abs(f))) if f else self.measured
        )

    def measure(
        self, objective: Objective, box: Box, x: np.ndarray, f: float, scale: np.ndarray
    ) -> None:
        """Measure the scatter of values about a cubic, on a line too short for it to be real.

        After Moré and Wild (2011). The line is lengthened while values tie, as they do when the
        objective is computed in single precision or rounded.
        """
        direction = scale * scattered_signs(x.size)
        for length in 10.0 ** np.arange(-9, 1):
            d = box.inward(x, length * direction)
            values = np.array([objective.value(box.project(x + t * d)) for t in _ABSCISSAE]) - f
            if not np.isfinite(values).all():
                return
            levels = np.unique(values)
            if levels.size > values.size // 2:
                break
        else:
            return
        scatter = float(np.linalg.norm(values - _CUBICS @ (_CUBICS.T @ values)))
        self.measured = scatter / math.sqrt(values.size - _CUBICS.shape[1])
        self._relative = self.measured / abs(f) if f else math.inf


def scattered_signs(n: int) -> np.ndarray:
    """Return a fixed vector, of entries 0.5 to 1 in size, that shares no symmetry of a problem."""
    u = (np.arange(1, n + 1) * 0.6180339887498949) % 1 - 0.5
    return u + np.copysign(0.5, u)
