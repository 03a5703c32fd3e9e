"""Lower the upper bound by local searches. They only propose points: `feasibility` proves."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, minimize

from .._local import damped_bfgs, damped_lbfgs
from .._tape import FloatFunction
from .boxes import Array
from .feasibility import feasible_near
from .model import Model
from .points import Gauge, Reading
from .state import State

_STEP_COST = 6e4  # nanoseconds of Python for each evaluation
_MOST_STEPS = 300
_MOST_EFFORT = 3e8
_RESERVE = 2  # evaluations that are kept for the proof


class _OutOfSteps(Exception):
    pass


class LocalSearch:
    """Descends over the continuous variables, with exact derivatives from the graph."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._gauge = Gauge(model)
        self._read: Callable[[Array], Reading] = self._gauge.at
        self._cost = _STEP_COST + 8 * self._gauge.cost  # one box leaves the other lanes idle
        if model.arithmetic == "mpmath":
            floats = FloatFunction(self._gauge.outputs)
            self._read = lambda x: self._gauge.unpack(np.array([floats(x)] * 2))
            self._cost = _STEP_COST + 200 * model.size

    def improve(self, state: State, start: Array, evaluations: float) -> float:
        """Search from `start`, record the outcome in `state`, and return the effort."""
        if evaluations < _RESERVE:
            return 0.0
        model = self._model
        point = np.clip(np.where(model.integers, np.rint(start), start), model.lower, model.upper)
        steps = min(evaluations - _RESERVE, _MOST_STEPS + 10 * model.n, _MOST_EFFORT / self._cost)
        path = _Path(self._read, point, steps)
        bounds = Bounds(
            *(np.where(model.integers, point, end) for end in (model.lower, model.upper))
        )
        with np.errstate(all="ignore"):
            if (bounds.lb < bounds.ub).any():
                with contextlib.suppress(_OutOfSteps):
                    (self._constrained if model.constraints else self._free)(path, bounds)
            if path.readings == 0 or self._is_promising(path, state.best.value):
                found = feasible_near(self._gauge, np.clip(path.point, bounds.lb, bounds.ub))
                if found.value < state.best.value:
                    state.best = found
        state.nfev += path.readings + 1
        state.njev += path.readings
        effort = (path.readings + 4) * self._cost
        state.effort += effort
        return effort

    def _is_promising(self, path: _Path, best: float) -> bool:
        values = path.values
        excess = np.maximum(self._gauge.lo - values[1:], values[1:] - self._gauge.hi)
        scale = np.abs(path.slopes[1:]) @ (np.abs(path.point) + 1)
        return bool(values[0] < best and not (excess > 1e-4 * scale).any())

    def _free(self, path: _Path, bounds: Bounds) -> None:
        def objective(x: Array) -> tuple[float, Array]:
            path.move(x)
            return path.values[0], path.slopes[0]

        method = damped_bfgs if self._model.n <= 100 else damped_lbfgs
        options = {"gtol": 1e-9, "maxfun": max(int(path.left), 1), "confirm": False}
        end = method(objective, path.point, jac=True, bounds=bounds, **options).x
        path.left += 1
        path.move(end)

    def _constrained(self, path: _Path, bounds: Bounds) -> None:
        """Run SLSQP on a scaled copy of the problem; it is not robust without."""
        gauge, start = self._gauge, path.point
        path.move(start)
        span = bounds.ub - bounds.lb
        unit = np.where((span > 0) & (span < np.inf), span, np.abs(start) + 1)
        norms = np.linalg.norm(path.slopes * unit, axis=1)
        weights = np.where((norms > 0) & (norms < np.inf), 1 / norms, 1.0)

        def rows(kind: str, chosen: Array, signs: Array, ends: Array) -> dict[str, object]:
            scale = signs * weights[chosen]
            return {
                "type": kind,
                "fun": lambda u: scale * (path.move(start + u * unit).values[chosen] - ends),
                "jac": lambda u: scale[:, None] * path.move(start + u * unit).slopes[chosen] * unit,
            }

        equal = np.flatnonzero(gauge.equalities)
        above = np.flatnonzero(~gauge.equalities & (gauge.lo > -np.inf))
        below = np.flatnonzero(~gauge.equalities & (gauge.hi < np.inf))
        signs = np.repeat([1.0, -1.0], [len(above), len(below)])
        ends = np.concatenate([gauge.lo[above], gauge.hi[below]])
        constraints = [rows("ineq", np.concatenate([above, below]) + 1, signs, ends)] * bool(
            len(ends)
        )
        constraints += [rows("eq", equal + 1, np.ones(len(equal)), gauge.lo[equal])] * bool(
            len(equal)
        )
        end = minimize(
            lambda u: weights[0] * path.move(start + u * unit).values[0],
            np.zeros(len(start)),
            jac=lambda u: weights[0] * path.move(start + u * unit).slopes[0] * unit,
            method="SLSQP",
            bounds=Bounds((bounds.lb - start) / unit, (bounds.ub - start) / unit),
            constraints=constraints,
            options={"ftol": 1e-12, "maxiter": 60},
        ).x
        path.move(start + end * unit)


class _Path:
    """The last point of a local search, with the values and slopes there."""

    def __init__(self, read: Callable[[Array], Reading], start: Array, steps: float) -> None:
        self._read = read
        self.point = start
        self.left = steps
        self.readings = 0
        self.values = self.slopes = np.empty(0)

    def move(self, x: Array) -> _Path:
        if not self.readings or x.tobytes() != self.point.tobytes():
            if self.left < 1 or not np.isfinite(x).all():
                raise _OutOfSteps
            self.left -= 1
            self.readings += 1
            reading = self._read(np.array(x))
            self.point = np.array(x)
            self.values = reading.values[1] if reading.defined else reading.values[1] + np.nan
            self.slopes = (reading.slopes[0] + reading.slopes[1]) / 2
        return self
