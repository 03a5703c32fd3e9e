"""Functions of SciPy. A module gets its twins once the user has imported it."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from ..convert import as_array
from ..dispatch import twin_of
from ..session import refuse
from . import algebra, reductions, systems
from .making import asarray


@twin_of(special.logsumexp)
def logsumexp(a: Any, axis: int | None = None, b: Any = None, keepdims: bool = False) -> Any:
    a = asarray(a, float)
    if b is not None:
        return np.log(reductions.total(b * np.exp(a), axis, keepdims=keepdims))
    result = reductions.reduce(np.logaddexp, a, axis)
    if keepdims:
        return np.expand_dims(as_array(result), tuple(range(a.ndim)) if axis is None else axis)
    return result


@twin_of(special.log_softmax)
def log_softmax(x: Any, axis: int | None = None) -> Any:
    return asarray(x) - logsumexp(x, axis, keepdims=True)


twin_of(special.softmax)(lambda x, axis=None: np.exp(log_softmax(x, axis)))
twin_of(special.factorial)(lambda n: np.where(n < 0, 0.0, special.gamma(n + 1))[()])


def rosen(x: Any) -> Any:
    x = asarray(x, float)
    return reductions.total(100.0 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2, 0)


def cumulative_trapezoid(y: Any, x: Any = None, dx: Any = 1.0, *, initial: Any = None) -> Any:
    y = asarray(y, float)
    if y.ndim != 1 or initial:
        refuse("calls cumulative_trapezoid on more than a vector", "Use a loop.")
    areas = np.cumsum((dx if x is None else algebra.diff(x)) * (y[1:] + y[:-1]) / 2)
    return areas if initial is None else np.concatenate([[0.0], areas])


def entropy(pk: Any, qk: Any = None, base: float | None = None) -> Any:
    p = asarray(pk) / reductions.total(pk, 0)
    terms = (
        special.entr(p)
        if qk is None
        else special.rel_entr(p, asarray(qk) / reductions.total(qk, 0))
    )
    return reductions.total(terms, 0) / (1 if base is None else math.log(base))


_METRICS: dict[str, Callable[[Any], Any]] = {
    "euclidean": lambda d: reductions.norm(d, axis=-1),
    "sqeuclidean": lambda d: reductions.total(d * d, -1),
    "cityblock": lambda d: reductions.norm(d, 1, -1),
    "chebyshev": lambda d: reductions.norm(d, math.inf, -1),
}


def _distance(differences: Any, metric: str) -> Any:
    if metric not in _METRICS:
        refuse(f"uses the metric {metric!r}", f"Use one of {', '.join(_METRICS)}, or write it out.")
    return _METRICS[metric](differences)


def pdist(X: Any, metric: str = "euclidean") -> Any:
    points = asarray(X, float)
    i, j = np.triu_indices(len(points), 1)
    return _distance(points[i] - points[j], metric)


def cdist(XA: Any, XB: Any, metric: str = "euclidean") -> Any:
    return _distance(asarray(XA, float)[:, None] - asarray(XB, float), metric)


def squareform(X: Any) -> Any:
    X = asarray(X)
    if X.ndim != 1:
        refuse("condenses a matrix of distances", "Index it by np.triu_indices.")
    places = sys.modules["scipy.spatial.distance"].squareform(np.arange(1, len(X) + 1))
    return np.concatenate([[0], X])[places]


def _between(metric: str) -> Callable[[Any, Any], Any]:
    return lambda u, v: _distance(asarray(u, float) - asarray(v), metric)


def _linear_in_y(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return the twin of a rule of quadrature, from its weights."""

    def twin(y: Any, *args: Any, **options: Any) -> Any:
        y = asarray(y)
        if y.ndim != 1 or options.get("initial"):
            refuse(f"calls {function.__name__} on more than a vector", "Use a loop.")
        return y @ function(np.eye(len(y)), *args, **options)

    return twin


_BY_MODULE: dict[str, dict[str, Any]] = {
    "scipy.optimize": {"rosen": rosen},
    "scipy.integrate": {
        "trapezoid": algebra.trapezoid,
        "cumulative_trapezoid": cumulative_trapezoid,
    },
    "scipy.stats": {"entropy": entropy},
    "scipy.linalg": {
        name: getattr(systems, name) for name in ("det", "inv", "solve", "solve_triangular")
    }
    | {"norm": reductions.norm},
    "scipy.spatial.distance": {"pdist": pdist, "cdist": cdist, "squareform": squareform}
    | {metric: _between(metric) for metric in _METRICS},
}


def register(function: Any) -> None:
    """Register the twin of a function of SciPy, if there is one."""
    name = getattr(function, "__name__", "")
    for module, twins in _BY_MODULE.items():
        if name in twins and getattr(sys.modules.get(module), name, None) is function:
            twin_of(function)(twins[name])
    if name == "simpson" and function.__module__.startswith("scipy.integrate"):
        twin_of(function)(_linear_in_y(function))
