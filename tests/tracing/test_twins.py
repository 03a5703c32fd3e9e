"""Each stand-in for a library function gives what the function gives."""

import math
import statistics  # noqa: F401

import mpmath
import numpy as np
import pytest
import scipy.integrate
import scipy.linalg
import scipy.spatial  # noqa: F401
from scipy import special, stats  # noqa: F401

from scipy_ext._tracing import trace_vector
from scipy_ext._tracing.elementwise import RULES
from scipy_ext._tracing.twins.distributions import LAWS
from scipy_ext._tracing.twins.multiprecision import FUNCTIONS
from scipy_ext._tracing.twins.python import UFUNCS
from tests.tracing.compare import assert_agrees, graph_values

pytestmark = pytest.mark.filterwarnings("ignore")
TWO_ARGUMENTS = {"atan2", "pow", "power", "fmod", "copysign", "hypot", "beta"}


@pytest.mark.parametrize("ufunc", [u for u in RULES if u is not np.ldexp], ids=lambda u: u.__name__)
def test_ufunc(ufunc):
    n = getattr(ufunc, "nin", 1)
    assert_agrees(lambda x: np.tanh(ufunc(*x) / 9.0), [(-1.5, 2.5)] * n, rtol=1e-7)


@pytest.mark.parametrize("name", [n for n in UFUNCS if hasattr(math, n) and n != "ldexp"])
def test_math(name):
    assert_agrees(lambda x: getattr(math, name)(*x), [(-1.5, 2.5)] * (1 + (name in TWO_ARGUMENTS)))


OF_SEQUENCES = {"fsum", "fprod", "fdot", "polyval", "root", "ldexp"}


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() & set(dir(mpmath)) - OF_SEQUENCES))
def test_mpmath(name):
    bounds = [(1.1, 3) if name == "acosh" else (0.1, 0.9)] * (1 + (name in TWO_ARGUMENTS))
    assert_agrees(lambda x: getattr(mpmath, name)(*x), bounds, count=5)


@pytest.mark.parametrize("name", LAWS)
def test_distribution(name):
    law = getattr(stats, name)
    if not hasattr(law, "pdf"):
        shapes = (4,) * (name == "binom")
        assert_agrees(
            lambda x: law.pmf([-1, 0, 1, 1.5, 3, 5], *shapes, x[0]) @ np.arange(6), [(-0.2, 1.2)]
        )
        return
    tails = ["cdf", "sf"] if LAWS[name].cdf or LAWS[name].sf else []
    bounds = [(-1, 2), *[(-0.3, 3)] * law.numargs, (-1, 0.5), (-0.2, 3)]
    for method in ["pdf", *tails]:
        assert_agrees(lambda x, m=method: np.arctan(getattr(law, m)(*x)), bounds, count=20)


EXPRESSIONS = """
np.nanstd(np.append(x, np.nan), ddof=1), np.array(m, order="F").ravel("K")
x.sum(initial=2), m.sum(axis=(0, 1)), m.prod(-1), m.max(0, keepdims=True), np.sum(x, where=x > 0)
m.mean(1), m.var(0), m.std(), np.average(m, 1, [1, 2, 3]), m.cumsum(), m.cumprod(1), np.ptp(m, 0)
m.any(0), (m > 0).all(1), np.count_nonzero(m > 0, axis=0), np.logical_xor(x[:3], m[1] > 0)
~(x > 0), np.nanmean(np.log(x + 1)), np.nanmin(np.sqrt(m + 1), 0), np.minimum.accumulate(x)
np.add.outer(x, x), np.linalg.norm(m, 3, 1), np.linalg.norm(m, 1), np.linalg.norm(m, np.inf)
np.linalg.norm(x, -np.inf), np.sort(x), np.sort(x[:5]), np.sort(m, 0), np.median(m, 1)
np.median(x), m.argmin(1), x.argmin(), m.T.ravel(), m.flatten("F"), np.flip(m, 1), np.rot90(m)
np.triu(m), np.repeat(x, 2), m.take([4, 0]), np.insert(x, 2, 7), np.delete(x, 1)
np.pad(x, (1, 2), "edge"), np.pad(m, 1, constant_values=x[0]), np.stack([x, 2 * x], 1), np.c_[x, x]
np.meshgrid(x[:2], [1, 2]), np.atleast_2d(x[0]), np.full(2, x[0]), np.inner(m, m)
np.tensordot(m, m.T, 1), np.vdot(m, m), np.correlate(x, x[:2]), np.einsum("ij->j", m)
np.diff(m, axis=0), np.diff(x, prepend=0), np.ediff1d(m), np.gradient(x, [0, 1, 3, 4, 7, 8.0])
scipy.integrate.trapezoid(m, dx=x[0]), scipy.integrate.simpson(x, dx=0.5), np.cross(m[0], m[1])
scipy.linalg.solve(m @ m.T, x[:2]), np.linalg.slogdet(m[:, :2])
np.linalg.solve([[3, 1], [1, 2]], m), np.round(x, 1), np.round(100 * x, -1)
np.isclose(x, 0.5, atol=0.4), np.interp(x, [-1, 0, 1], x[:3], 5)
special.logsumexp(m, 1, keepdims=True), special.logsumexp(x, b=x * x)
special.log_softmax(m, axis=0), np.linspace(x[0], 3, 4, endpoint=False), np.float64(x[0])
np.array(x[0], ndmin=2), np.ones_like(m), statistics.fmean(x), math.hypot(*x)
math.isclose(x[0], 1, abs_tol=1), math.ldexp(x[0], 3), x.item(2), mpmath.fdot(x, x)
mpmath.fprod(x), mpmath.polyval([1, 2, 3], x[0]), mpmath.root(2 + x[0], 3)
np.percentile(m, [10, 75], 1), np.cov(m), np.corrcoef(m.T, rowvar=False), np.block([[m], [m]])
m[int(x[0]), 1:], m[:, int(x[1])], m[m.argmin(0), [2, 0, 1]], m.T[m.argmax(1)]
np.polynomial.legendre.legval(x[:2], x), np.polynomial.hermite.hermval(x[0], [1, 2, 3])
np.argsort(m[0]), scipy.linalg.solve_triangular(np.linalg.cholesky(m.T @ m + np.eye(3)).T, m.T)
stats.entropy(x * x, base=2), scipy.spatial.distance.cityblock(*m)
scipy.spatial.distance.pdist(m.T, "chebyshev")
"""


@pytest.mark.parametrize("text", EXPRESSIONS.strip().splitlines())
def test_array_functions(text):
    func = eval(f"lambda x: (lambda m: [np.ravel(a) for a in ({text},)])(x.reshape(2, 3))")
    nodes = trace_vector(func, 6, box=(np.full(6, -1.5), np.full(6, 1.5)))
    points = np.random.default_rng(0).uniform(-1.5, 1.5, (10, 6))
    expected = np.array([np.concatenate(func(point)) for point in points], float)
    actual = np.array([graph_values(node, points) for node in nodes]).T
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-12)
