"""Products of arrays, differences, polynomials and small linear systems."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from .. import columns
from ..arrays import Array, Masked
from ..convert import as_array, genuine, lower, split
from ..dispatch import twin_of
from ..session import current, refuse
from ..symbols import Number, number
from .making import asarray
from .reductions import total

LARGEST_SYSTEM = 10


def _on_numbers(function: Callable[..., Any], count: int | None = 2) -> Callable[..., Any]:
    """Return the twin that lets NumPy compute on an object array of its `count` operands."""

    def objects(operand: Any) -> Any:
        if isinstance(operand, str):
            return operand
        a = asarray(operand)
        numbers = (number(value, a.kind) for value in a.items.flat)
        return np.fromiter(numbers, object, a.items.size).reshape(a.shape)

    def twin(*args: Any, **kwargs: Any) -> Any:
        operands, options = args[:count], args[len(args) if count is None else count :]
        kwargs.pop("optimize", None)
        result = as_array(function(*map(objects, operands), *lower(options), **kwargs))
        if count is None and len(operands) == 2:
            result.items.flags.writeable = False  # einsum may give a view
        return result if result.ndim else result[()]

    return twin


def _product(function: Callable[..., Any]) -> Callable[..., Any]:
    in_general = _on_numbers(function)

    def twin(a: Any, b: Any) -> Any:
        if function is np.matmul and (index := columns.shared_index([a, b])) is not None:
            if np.ndim(a) > 1 and len(index) != len(a):
                refuse("multiplies a matrix and a Series", "Use .to_numpy().")
        a, b = asarray(a), asarray(b)
        if type(a) is type(b) is Masked or (a.ndim == b.ndim == 1 and a.shape == b.shape):
            products = a * b
            return np.any(products) if products.dtype == bool else total(products)
        return in_general(a, b)

    return twin


for _function in (np.dot, np.matmul, np.inner):
    twin_of(_function)(_product(_function))
for _function in (np.tensordot, np.kron, np.convolve, np.correlate):
    twin_of(_function)(_on_numbers(_function))
twin_of(np.einsum)(_on_numbers(np.einsum, None))
twin_of(np.outer)(lambda a, b: asarray(a).ravel()[:, None] * asarray(b).ravel())
twin_of(np.vdot)(lambda a, b: np.dot(asarray(a).ravel(), asarray(b).ravel()))
twin_of(np.trace)(lambda a, offset=0: total(np.diagonal(asarray(a), offset), -1))


@twin_of(np.cross)
def cross(a: Any, b: Any) -> Any:
    a, b = asarray(a), asarray(b)
    if a.shape[-1] == b.shape[-1] == 2:
        return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    if not a.shape[-1] == b.shape[-1] == 3:
        refuse("takes the cross product of vectors of unlike length", "Give both three entries.")
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


@twin_of(np.diff)
def diff(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    rows = np.moveaxis(asarray(a), axis, 0)

    def end(part: Any) -> list[Any]:
        if part is None or np.ndim(part):
            return [] if part is None else [np.moveaxis(asarray(part), axis, 0)]
        return [np.broadcast_to(asarray(part), (1, *rows.shape[1:]))]

    rows = as_array(np.concatenate([*end(prepend), rows, *end(append)]))
    for _ in range(n):
        rows = rows[1:] != rows[:-1] if rows.dtype == bool else rows[1:] - rows[:-1]
    return np.moveaxis(rows, 0, axis)


twin_of(np.ediff1d)(lambda ary: diff(asarray(ary).ravel()))


@twin_of(np.gradient)
def gradient(f: Any, spacing: Any = 1.0) -> Any:
    f = asarray(f, float)
    if f.ndim != 1:
        refuse(
            "takes np.gradient of a matrix, which cannot be traced", "Write out the differences."
        )
    h = diff(spacing) if np.ndim(spacing) else np.ones(len(f) - 1) * spacing
    slopes = diff(f) / h
    inner = (slopes[:-1] * h[1:] + slopes[1:] * h[:-1]) / (h[1:] + h[:-1])
    if not np.ndim(spacing):
        inner = (f[2:] - f[:-2]) / (2 * spacing)
    return np.concatenate([slopes[:1], inner, slopes[-1:]])


@twin_of(getattr(np, "trapezoid", None), getattr(np, "trapz", None))
def trapezoid(y: Any, x: Any = None, dx: Any = 1.0, axis: int = -1) -> Any:
    y = np.moveaxis(asarray(y), axis, -1)
    if x is not None:
        dx = diff(x if np.ndim(x) == 1 else np.moveaxis(asarray(x), axis, -1))
    return total(dx * (y[..., 1:] + y[..., :-1]) / 2, -1)


@twin_of(np.polyval)
def polyval(p: Any, x: Any) -> Any:
    x = asarray(x)
    result = 0 * x
    for coefficient in asarray(p.coeffs if isinstance(p, np.poly1d) else p):
        result = result * x + coefficient
    return result


@twin_of(np.polynomial.polynomial.polyval)
def power_series(x: Any, c: Any) -> Any:
    c = asarray(c, float)
    if c.ndim != 1:
        refuse("evaluates several polynomials at once, which cannot be traced", "Use a loop.")
    return polyval(c[::-1], x)


# ------------------------------------------------------------------------------ linear systems
# Cofactors need no pivot, so no branch. Plain entries become exact, so that nothing is rounded.


def _minors(a: Any) -> tuple[int, Callable[[tuple[int, ...], tuple[int, ...]], Any]]:
    a = asarray(a, float)
    if a.ndim != 2 or not a.shape[0] == a.shape[1] <= LARGEST_SYSTEM:
        refuse(f"inverts or reduces more than one square matrix of up to {LARGEST_SYSTEM} rows")

    def exact(entry: Any) -> Any:
        return entry if type(entry) is Number else Number(split(Fraction(entry))[0], a.kind)

    entries = [[exact(entry) for entry in row] for row in a]

    @cache
    def minor(rows: tuple[int, ...], cols: tuple[int, ...]) -> Any:
        result = 0.0 if rows else 1.0
        for k, col in enumerate(cols):
            term = entries[rows[0]][col] * minor(rows[1:], cols[:k] + cols[k + 1 :])
            result = result - term if k % 2 else result + term
        return result

    return len(a), minor


@twin_of(np.linalg.det)
def det(a: Any) -> Any:
    n, minor = _minors(a)
    return minor(tuple(range(n)), tuple(range(n)))


@twin_of(np.linalg.slogdet)
def slogdet(a: Any) -> Any:
    determinant = det(a)
    return type(np.linalg.slogdet([[1.0]]))(np.sign(determinant), np.log(abs(determinant)))


def _adjugate(a: Any) -> tuple[Array, Any]:
    n, minor = _minors(a)
    without = [tuple(k for k in range(n) if k != i) for i in range(n)]
    determinant = minor(tuple(range(n)), tuple(range(n)))
    if current().catchers() and determinant == 0:
        raise genuine(np.linalg.LinAlgError("Singular matrix"))
    rows = [[(-1) ** (i + j) * minor(without[j], without[i]) for j in range(n)] for i in range(n)]
    if type(determinant) is Number:
        current().demand((1 / determinant).value)
    return as_array(rows), determinant


@twin_of(np.linalg.inv)
def inv(a: Any) -> Any:
    adjugate, determinant = _adjugate(a)
    return adjugate / determinant


@twin_of(np.linalg.solve)
def solve(a: Any, b: Any) -> Any:
    adjugate, determinant = _adjugate(a)
    return adjugate @ asarray(b) / determinant
