"""The methods work inside the libraries that take a ``method=``."""

import inspect
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

BOX = [(-3, 3), (-2, 2)]
LOWEST = [-1.0299, 0.5]


def tilted_wells(x):
    return (x[0] ** 2 - 1) ** 2 + x[0] / 4 + (x[1] - 0.5) ** 2


def test_basinhopping(method):
    kwargs = {"method": method}
    result = optimize.basinhopping(
        tilted_wells, [1, 1], 15, stepsize=2, minimizer_kwargs=kwargs, seed=1
    )
    assert_allclose(result.x, LOWEST, atol=1e-3)
    assert result.minimization_failures == 0


def test_dual_annealing(method):
    kwargs = {"method": method, "bounds": BOX}
    result = optimize.dual_annealing(tilted_wells, BOX, maxiter=20, minimizer_kwargs=kwargs, seed=1)
    assert_allclose(result.x, LOWEST, atol=1e-3)


@pytest.mark.filterwarnings("error::scipy.optimize.OptimizeWarning")
def test_shgo(method):
    result = optimize.shgo(
        tilted_wells, BOX, n=32, sampling_method="sobol", minimizer_kwargs={"method": method}
    )
    assert_allclose(result.x, LOWEST, atol=1e-3)


@pytest.mark.skipif(
    "polish : {bool, callable}" not in inspect.getdoc(optimize.differential_evolution),
    reason="polish takes a callable from scipy 1.17",
)
def test_differential_evolution(method):
    polish = partial(optimize.minimize, method=method)
    result = optimize.differential_evolution(tilted_wells, BOX, maxiter=3, polish=polish, seed=1)
    assert_allclose(result.x, LOWEST, atol=1e-3)


def test_stats_fit(method):
    data = np.random.default_rng(0).normal(20, 3, 200)

    def optimizer(fun, bounds, x0, integrality=None):
        return optimize.minimize(fun, x0, bounds=bounds, method=method)

    result = stats.fit(stats.norm, data, [(0, 50), (0, 10)], guess=[10, 1], optimizer=optimizer)
    assert result.success
    assert_allclose(result.params, [data.mean(), data.std()], rtol=1e-5)


def test_lmfit(method):
    lmfit = pytest.importorskip("lmfit")
    t = np.linspace(0, 4, 30)
    parameters = lmfit.create_params(size=1.0, rate={"value": 0.3, "min": 0})
    fitter = lmfit.Minimizer(
        lambda p: p["size"] * np.exp(-p["rate"] * t) - 6 * np.exp(-t), parameters
    )
    result = fitter.scalar_minimize(method=method)
    assert result.success
    assert_allclose([result.params["size"], result.params["rate"]], [6, 1], rtol=1e-4)


@pytest.mark.filterwarnings("ignore:.*does not use hess")
def test_statsmodels(method):
    discrete = pytest.importorskip("statsmodels.discrete.discrete_model")
    rng = np.random.default_rng(0)
    design = np.column_stack([np.ones(150), rng.normal(size=150)])
    model = discrete.Poisson(rng.poisson(np.exp(design @ [0.5, 0.8])), design)
    result = model.fit(method="minimize", min_method=method, disp=False)
    assert result.mle_retvals["converged"]
    assert_allclose(result.params, model.fit(disp=False).params, atol=1e-4)
