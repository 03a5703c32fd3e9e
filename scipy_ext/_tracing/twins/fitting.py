"""Linear least squares. The rank of the matrix must not depend on the variables."""

from __future__ import annotations

import sys
from collections import namedtuple
from typing import Any

import numpy as np

from ..convert import has_variable, lower
from ..dispatch import twin_of
from ..session import refuse
from .making import asarray

_Line = namedtuple("_Line", ["slope", "intercept", "rvalue", "pvalue", "stderr"])
_Correlation = namedtuple("_Correlation", ["statistic", "pvalue"])


class _PValue:
    """A p-value, which needs the incomplete beta function. The function may only ignore it."""

    def _refuse(self, *args: Any) -> Any:
        refuse("uses a p-value, which cannot be traced", "Use the statistic.")

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __bool__ = __float__ = _refuse


def _plain(matrix: Any) -> Any:
    if has_variable(matrix):
        refuse(
            "fits by a matrix whose rank may depend on the variables",
            "Solve the normal equations by np.linalg.solve.",
        )
    return np.asarray(lower(matrix), float)


@twin_of(np.linalg.lstsq)
def lstsq(a: Any, b: Any, rcond: float | None = None) -> Any:
    a, b = _plain(a), asarray(b, float)
    weights, misfits, rank, singular_values = np.linalg.lstsq(a, np.eye(len(a)), rcond=rcond)
    x = weights @ b
    if misfits.size:
        misfits = np.atleast_1d(np.sum((b - a @ x) ** 2, 0))
    return x, misfits, rank, singular_values


@twin_of(np.polyfit)
def polyfit(x: Any, y: Any, deg: int) -> Any:
    return np.polyfit(_plain(x), np.eye(len(x)), deg) @ asarray(y, float)


def pearsonr(x: Any, y: Any) -> Any:
    return _Correlation(np.corrcoef(asarray(x), asarray(y))[0, 1], _PValue())


def linregress(x: Any, y: Any) -> Any:
    x, y = asarray(x), asarray(y)
    (xx, xy), (_, yy) = np.cov(x, y)
    # For a constant y the correlation is 0 or NaN, by version.
    flat = sys.modules["scipy.stats"].linregress([0, 1, 2], [0, 0, 0]).rvalue
    slope, r = xy / xx, np.where(yy == 0, flat, xy / np.sqrt(xx * yy))[()]
    error = np.sqrt((1 - r**2) * yy / xx / (len(x) - 2)) if len(x) > 2 else 0.0
    return _Line(slope, y.mean() - slope * x.mean(), r, _PValue(), error)
