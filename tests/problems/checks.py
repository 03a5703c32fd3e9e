"""Checkers for the claims that a problem makes about itself."""

import numpy as np
from scipy.optimize import LinearConstraint, minimize


def gradient_error(problem, x):
    """Return the largest error of a gradient entry, as a multiple of what rounding explains."""
    gradient = problem.jac(x)
    errors = []
    for i, step in enumerate(np.diag(1e-4 * np.ones(problem.n))):
        values = np.array([problem.fun(x + k * step) for k in (-2, -1, 1, 2)])
        slope = values @ [1, -8, 8, -1] / (12 * step[i])
        noise = 1e-6 * abs(slope) + 1e-10 * (1 + np.abs(values).max())
        errors.append(abs(gradient[i] - slope) / noise)
    return max(errors)


def violation(problem, x):
    """Return by how much `x` misses the bounds, the constraints or the integers."""
    misses = [[0.0]]
    if problem.bounds is not None:
        lower, upper = np.array(problem.bounds).T
        misses += [lower - x, x - upper]
    for limit in problem.constraints:
        values = np.atleast_1d(limit.A @ x if isinstance(limit, LinearConstraint) else limit.fun(x))
        misses += [limit.lb - values, values - limit.ub]
    if problem.integrality is not None:
        misses.append(np.abs(x - np.round(x))[problem.integrality])
    return np.concatenate(misses).max()


def _descend(problem, x):
    """Return the end of a short local search from `x`, with the integers held."""
    bounds = np.array(problem.bounds)
    if problem.integrality is not None:
        bounds[problem.integrality] = x[problem.integrality, None]
    if not problem.constraints:
        return minimize(problem.fun, x, bounds=bounds, options={"maxfun": 200, "maxls": 5}).x
    options = {"maxiter": 25, "ftol": 1e-12}
    limits = problem.constraints
    return minimize(
        problem.fun, x, method="SLSQP", bounds=bounds, constraints=limits, options=options
    ).x


def least_found(problem, samples=60):
    """Return the least feasible value among samples and the ends of local searches."""
    lower, upper = np.array(problem.bounds).T
    points = np.random.default_rng(0).uniform(lower, upper, (samples, problem.n))
    if problem.integrality is not None:
        points = np.where(problem.integrality, np.round(points), points)
    starts = [min(points, key=problem.fun), problem.minimizers[0]]
    candidates = [*points, *(_descend(problem, x) for x in starts)]
    feasible = [x for x in candidates if violation(problem, x) < 1e-9]
    return min(map(problem.fun, feasible), default=np.inf)


def undercut(problem):
    """Return whether a search finds a value below the stated minimum."""
    return least_found(problem) < problem.minimum - 1e-8 * max(1, abs(problem.minimum))
