"""Bounded problems are solved without a single call outside the box."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import Bounds, minimize

from tests.local.functions import START, Logged, Quadratic, gully, gully_jac


@pytest.mark.parametrize("gradient", [None, "2-point", "3-point", "traced"])
@pytest.mark.parametrize("seed", range(8))
def test_a_bounded_quadratic_meets_the_optimality_conditions(method, gradient, seed):
    f, rng = Quadratic(7, seed, condition=200), np.random.default_rng(seed)
    lower = rng.choice([-np.inf, -0.5, 0.1], 7)
    upper = np.maximum(lower, -0.2) + rng.choice([1e-10, 0.6, np.inf], 7)
    fun, jac = Logged(f), Logged(f.jac)
    given = {"options": {"gradient": gradient}} if gradient else {"jac": jac}
    result = minimize(fun, f.start, bounds=Bounds(lower, upper), method=method, **given)
    assert result.success
    # On a convex problem, the minimum is the one point that a projected gradient step leaves alone.
    assert_allclose(np.clip(result.x - f.jac(result.x), lower, upper), result.x, rtol=0, atol=2e-5)
    points = np.array([x for x in fun.points + jac.points if isinstance(x[0], float)])
    assert (lower <= points).all() and (points <= upper).all()


def test_many_bounds_are_met_exactly_and_at_once(method):
    target = np.linspace(-2, 2, 400)
    fun, jac = (lambda x: np.sum(np.cosh(x - target))), (lambda x: np.sinh(x - target))
    result = minimize(fun, np.zeros(400), jac=jac, bounds=Bounds(-1, 1), method=method)
    outside = abs(target) > 1
    assert_array_equal(result.x[outside], np.sign(target[outside]))
    assert result.success and result.nit < 20


def test_bounds_that_never_bind_change_nothing(method):
    free = minimize(gully, START, jac=gully_jac, method=method)
    for bounds in ([(None, None)] * 2, [(-99, 99)] * 2):
        result = minimize(gully, START, jac=gully_jac, bounds=bounds, method=method)
        assert result.nfev == free.nfev
        assert_allclose(result.x, free.x, atol=1e-12)


def test_fixed_variables_cost_nothing(method):
    assert minimize(gully, START, bounds=[(2, 2), (3, 3)], method=method).nfev == 1
    result = minimize(gully, START, bounds=[(2, 2), (None, None)], method=method)
    assert result.success and result.x[0] == 2
    assert result.x[1] == pytest.approx(np.sin(2), abs=1e-6)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(
    "term, slope, start, best",
    [
        (np.sqrt, lambda t: 0.5 / np.sqrt(t), 2, 0),
        (lambda t: t * np.log(t) + 60 * t, lambda t: np.log(t) + 61, 2, 0),
        (lambda t: t - 2 * np.log(t), lambda t: 1 - 2 / t, 0, 2),
    ],
    ids=["infinite slope", "NaN on the bound", "start on a pole"],
)
def test_a_singular_bound(method, exact, term, slope, start, best):
    jac = (lambda x: np.array([slope(x[0]), 2 * (x[1] - 3)])) if exact else None
    result = minimize(
        lambda x: term(x[0]) + (x[1] - 3) ** 2,
        [start, 1],
        jac=jac,
        bounds=Bounds(0, 9),
        method=method,
    )
    assert result.success, result.message
    assert_allclose(result.x, [best, 3], atol=1e-4)


def test_a_tiny_box_is_searched(method):
    result = minimize(
        lambda x: np.sum((x - 3e-9) ** 2), [0, 0], bounds=Bounds(0, 1e-8), method=method
    )
    assert_allclose(result.x, 3e-9, rtol=1e-3)
