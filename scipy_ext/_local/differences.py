"""Finite differences that stay inside the bounds, and adapt their steps to the objective."""

import numpy as np

from .._protocol.objective import Objective
from .box import Box
from .gradients import Gradient
from .noise import EPS, Noise

_FORWARD = EPS ** (1 / 2)
_CENTRAL = EPS ** (1 / 3)
# A difference is resolved when it is this many times the noise.
_RESOLVED = 300.0
_RETRIES = 8
# Points are sent to the objective in blocks of about this many floats, so that memory is O(n).
_BLOCK = 2**20


class Differences(Gradient):
    """Forward differences, until `sharpen` turns them central.

    A step is a fraction of ``max(|x|, typical)``, times a factor for each variable. The factor
    grows while the difference is lost in noise. For a central difference it also shrinks while
    the step spans too much of the objective's curvature. A step that the user gave stays as it is.
    """

    exact = False

    def __init__(
        self,
        objective: Objective,
        box: Box,
        noise: Noise,
        typical: np.ndarray,
        *,
        central: bool = False,
        absolute_step: np.ndarray | None = None,
        relative_step: np.ndarray | None = None,
    ) -> None:
        super().__init__(objective, None)
        self.box, self.noise, self.typical = box, noise, typical
        self.central = central
        self.adaptive = absolute_step is None and relative_step is None
        self.widened = False
        self.steps = np.zeros(typical.size)
        """The steps of the latest gradient."""
        self.error = np.zeros(typical.size)
        """What noise in the objective does to the latest gradient."""
        self._absolute, self._relative = absolute_step, relative_step
        self._factor = np.ones(typical.size)
        self._free = np.flatnonzero(box.lower < box.upper)

    def sharpen(self) -> bool:
        """Turn to central differences. Return False if they were central already."""
        if self.central:
            return False
        self.central = True
        self._factor = np.ones_like(self._factor)
        return True

    def __call__(self, x: np.ndarray, f: float) -> np.ndarray:
        g = np.zeros(x.size)
        noise = self.noise.at(f)
        todo = self._free
        grown = np.zeros(x.size, dtype=bool)
        for attempt in range(_RETRIES + 1):
            h = self._steps(x)
            formula = self._central if self.central else self._forward
            g[todo], change, bend = formula(x, f, h, todo)
            self.steps[todo] = h[todo]
            self.error[todo] = noise / h[todo]
            if not self.adaptive or attempt == _RETRIES:
                break
            factor = self._correction(x[todo], f, h[todo], change, bend, todo)
            if factor is None:
                break
            factor[grown[todo] & (factor < 1)] = 1  # never back and forth
            grown[todo] |= factor > 1
            self._factor[todo] *= factor
            todo = todo[factor != 1]
            if not todo.size:
                break
        self.njev += 1
        return g

    def _steps(self, x: np.ndarray) -> np.ndarray:
        size = abs(x)
        if self._absolute is not None:
            h = self._absolute
        elif self._relative is not None:
            h = self._relative * np.where(size > 0, size, 1)
        else:
            fraction = _CENTRAL if self.central else _FORWARD
            h = fraction * self._factor * np.maximum(size, self.typical)
        return np.maximum(h, 4 * EPS * size)

    def _correction(
        self,
        x: np.ndarray,
        f: float,
        h: np.ndarray,
        change: np.ndarray,
        bend: np.ndarray | None,
        which: np.ndarray,
    ) -> np.ndarray | None:
        """Return the factors by which the steps should change, or None if all are sound."""
        noise = self.noise.at(f)
        reach = np.maximum(abs(x), 1)
        if bend is None:
            # Only a small start can have made a forward step too short for double precision.
            lost = (change <= _RESOLVED * noise) & (h < _FORWARD * reach / 2)
            return (
                np.where(lost, np.minimum(1e3, _FORWARD * reach / h), 1.0) if lost.any() else None
            )
        height = max(abs(f), abs(self.objective.first_f))
        enough = noise * (min(_RESOLVED, max(30, np.cbrt(height / noise))) if noise else 0)
        longest = 0.1 * np.minimum(reach, (self.box.upper - self.box.lower)[which])
        lost = (change <= enough) & (h < longest / 2)
        self.widened |= bool((lost & (change == 0)).any())
        growth = np.minimum(np.clip(2 * np.sqrt(enough / (change + 1e-300)), 2, 30), longest / h)
        growth[change == 0] = np.minimum(30, longest / h)[change == 0]
        # Until the noise is known, a step that is short in absolute terms is left alone.
        shortest = 1e4 * EPS * np.maximum(abs(x), 1e-15)
        ample = max(100 * enough, 1e-7 * height)
        if self.noise.measured:
            ample = max(100 * enough, 100 * np.cbrt(noise**2 * abs(f)))
        else:
            shortest = np.maximum(shortest, _CENTRAL * self.typical[which])
        coarse = (bend > ample) & (h > 2 * shortest)
        shrinkage = np.maximum(np.maximum(np.sqrt(0.1 * ample / bend), 1e-3), shortest / h)
        undefined = ~np.isfinite(change) & (h > 1e4 * EPS * abs(x))
        return np.select([undefined, lost, coarse], [1e-2, growth, shrinkage], 1.0)

    def _forward(
        self, x: np.ndarray, f: float, h: np.ndarray, which: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, None]:
        """Return the slopes and the changes in f. Where f is undefined ahead, look behind."""
        step, rise = self._rises(x, f, self.box.inward(x, h), which)
        bad = ~np.isfinite(rise)
        if bad.any():
            back = np.zeros(x.size)
            back[which] = -step
            step[bad], rise[bad] = self._rises(x, f, back, which[bad])
        return rise / step, abs(rise), None

    def _central(
        self, x: np.ndarray, f: float, h: np.ndarray, which: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the slopes of parabolas through three points, the changes in f, and f'' h^2."""
        fits = (x - h >= self.box.lower) & (x + h <= self.box.upper)
        far = self.box.inward(x, 2 * h)
        a, rise_a = self._rises(x, f, np.where(fits, h, far), which)
        b, rise_b = self._rises(x, f, np.where(fits, -h, far / 2), which)
        half_curvature = (rise_a / a - rise_b / b) / (a - b)
        # In a box one or two floats wide, the second point falls on x or on the first.
        half_curvature[(b == 0) | (a == b)] = 0
        change = np.maximum(abs(rise_a), abs(rise_b))
        return rise_a / a - half_curvature * a, change, 2 * abs(half_curvature) * b * b

    def _rises(
        self, x: np.ndarray, f: float, h: np.ndarray, which: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Step each variable in `which`. Return the steps as rounded, and the changes in f."""
        moved = self.box.project(x + h)
        values: list[float] = []
        size = max(_BLOCK // x.size, 1)
        for start in range(0, which.size, size):
            block = which[start : start + size]
            points = np.repeat(x[None], block.size, axis=0)
            points[np.arange(block.size), block] = moved[block]
            values += self.objective.values(list(points))
        return (moved - x)[which], np.array(values) - f
