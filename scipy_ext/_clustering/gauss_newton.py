"""The local search of a fit: Gauss-Newton steps in a trust region."""

from typing import cast

import numpy as np

from .local import differences
from .minima import Basin, Kind
from .problem import Point
from .projection import Projected, sum_of_squares
from .quadratic import step_in_box
from .trail import Trail

_ACCURACY = 1e-7  # of the sum of squares; the best fit is polished afterwards


def gauss_newton(trail: Trail, radius: float, seed: int) -> Basin:
    """Descend on the residuals of the `Projected` function that the trail's objective holds."""
    objective = trail.objective

    def residuals(u: np.ndarray) -> np.ndarray:
        objective.require(1)
        x = objective.box.to_user(u)
        values = cast(Projected, objective.problem.func).solve(x)[1]
        point = Point(u, x, sum_of_squares(values))
        objective.note(x, point.value)
        trail.visit(point)
        return values

    u = trail.start.u
    r = residuals(u)
    while (value := sum_of_squares(r)) < np.inf:
        transposed = differences(residuals, u, 1.0, 1e-8, r)
        with np.errstate(all="ignore"):
            gradient, hessian = 2 * transposed @ r, 2 * transposed @ transposed.T
        if not 0 < hessian.trace() < np.inf:
            return Basin(trail.best, Kind.PLATEAU)
        accuracy = _ACCURACY * value + 1e-20 * hessian.trace()
        while True:
            lower, upper = -u / radius, (1 - u) / radius
            step = radius * step_in_box(gradient * radius, hessian * radius**2, lower, upper)
            length, promised = np.linalg.norm(step), -step @ (gradient + 0.5 * hessian @ step)
            if promised <= 0.01 * accuracy:
                if radius < 1e-7:  # the steps fail on every scale: the model has a kink
                    return Basin(trail.best)
                return Basin(trail.best, Kind.MINIMUM, (gradient, hessian), accuracy)
            trial = (u + step).clip(0, 1)
            trial_r = residuals(trial)
            ratio = (value - sum_of_squares(trial_r)) / promised
            radius = min(max(radius, 2 * length), 0.5) if ratio > 0.5 else 0.4 * length
            if ratio > 0:
                u, r = trial, trial_r
                break
            if length < 1e-14:
                return Basin(trail.best)
    return Basin(trail.best)
