"""What an enclosure of the Hessian gives: concavity, a quadratic bound, and interval Newton."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..._arithmetic import Evaluator
from ..._tape import ANYTHING, NONNEGATIVE, Node, hessian
from ..._tape.operations import LOWER, LT, MEET, MID, MUL_REV, SELECT, SQR, UPPER
from ..boxes import Array, Boxes, count
from ..loading import load_nodes
from ..model import Model
from .quadratic_hints import quadratic_hints
from .stage import Outcome, Rows, cost_of, dot, narrow_linear, on_grid, with_points

Matrix = list[list[Node]]


class SecondOrder:
    """Expands the objective about the centre of each box, and narrows the box by the expansion."""

    def __init__(self, model: Model) -> None:
        self._n = n = model.n
        rows = hessian(model.gradient, model.x)
        pattern = tuple((i, j) for i in range(n) for j in range(i + 1) if rows[i][j].rational != 0)
        self._pattern = np.array(pattern, np.int64).reshape(-1, 2)
        self._expand = _expansion(model, rows, pattern)
        self._narrow = _narrowing(n, pattern, tuple(model.integers), model.arithmetic)
        self.cost = cost_of(self._expand) + cost_of(self._narrow) + 100 + 40 * n**2 + 2 * n**3

    def __call__(self, boxes: Boxes, guess: Array) -> Outcome:
        n = self._n
        expansion, alive = self._expand(boxes)
        hints = np.zeros((n * (n + 1) // 2 + n + n * n, count(boxes)))
        quadratic_hints(expansion, self._pattern, n, hints)
        narrowed, still_alive = self._narrow(with_points(expansion, hints))
        return narrowed, alive & still_alive


def _expansion(model: Model, rows: Matrix, pattern: tuple[tuple[int, int], ...]) -> Evaluator:
    """Output the batch; the centre, f and its gradient there; which slopes vanish; the Hessian."""
    smooth = model.smooth(model.gradient)
    centre = [MID(x) for x in model.x]
    value, *gradient = model.at(centre, [model.objective, *model.gradient])
    sides, vanishes = [], []
    for i, x in enumerate(model.x):
        lo, hi = model.region.lower[i], model.region.upper[i]
        applies = smooth & model.region.stationary_inside[i]
        # Along a concave direction a minimiser is at a bound: at the one that the box can reach.
        ends = SELECT(LT(lo, LOWER(x)), hi, SELECT(LT(UPPER(x), hi), lo, x))
        sides.append(MEET(x, SELECT(applies & LT(rows[i][i], 0), ends, x)))
        vanishes.append(smooth & model.region.slope_vanishes(i))
    batch = [*sides, model.value, *model.slopes]
    entries = [rows[i][j] for i, j in pattern]
    outputs = [*batch, *centre, SELECT(smooth, value, ANYTHING), *gradient, *vanishes, *entries]
    return model.load(outputs)


@lru_cache(maxsize=32)
def _narrowing(
    n: int, pattern: tuple[tuple[int, int], ...], integers: tuple[bool, ...], arithmetic: str
) -> Evaluator:
    """Read an expansion and its hints, and output the narrowed batch."""
    rows = Rows()
    zero = rows.graph.constant(0)
    x, value, slopes = rows(n), rows.one(), rows(n)
    centre, at_centre, gradient, vanishes = rows(n), rows.one(), rows(n), rows(n)
    curvature = [[zero] * n for _ in range(n)]
    for i, j in pattern:
        curvature[i][j] = curvature[j][i] = rows.one()
    factor = [rows(i + 1) + [zero] * (n - i - 1) for i in range(n)]
    tangent = rows(n)
    inverse = [rows(n) for _ in range(n)]

    steps = [a - c for a, c in zip(x, centre, strict=True)]
    value, steps = _quadratic_bound(at_centre, gradient, curvature, factor, tangent, steps, value)
    residual = [SELECT(v, g, ANYTHING) for v, g in zip(vanishes, gradient, strict=True)]
    steps = _gauss_seidel(residual, curvature, inverse, steps)
    x = [MEET(a, c + step) for a, c, step in zip(x, centre, steps, strict=True)]
    return load_nodes(arithmetic, [*on_grid(x, integers), value, *slopes])


def _quadratic_bound(
    f: Node, g: list[Node], h: Matrix, factor: Matrix, u: list[Node], d: list[Node], target: Node
) -> tuple[Node, list[Node]]:
    """Bound ``f + g'd + d'Hd / 2`` from below by a plane.

    Write ``H = L L' + E``. For any u, ``|L'd|**2 / 2 >= u'L'd - u'u / 2``, with equality at
    ``u = L'd``; so the bound is sharp if E is small and u comes from the minimiser in the box.
    """
    zero = f.graph.constant(0)
    offset = f - 0.5 * dot(u, u, zero) + NONNEGATIVE
    for i, row in enumerate(factor):
        offset += (0.5 * (h[i][i] - dot(row, row, zero))) * SQR(d[i])
        offset += d[i] * dot([h[i][j] - dot(row, factor[j], zero) for j in range(i)], d[:i], zero)
    slopes = [dot(row, u, slope) for row, slope in zip(factor, g, strict=True)]
    return narrow_linear(offset, slopes, d, target)


def _gauss_seidel(g: list[Node], h: Matrix, y: Matrix, d: list[Node]) -> list[Node]:
    """Keep the steps d that can solve ``Y (g + H d) = 0`` (Hansen and Sengupta's Newton step)."""
    zero = g[0].graph.constant(0)
    d = list(d)
    for i, weights in enumerate(y):
        row = [dot(weights, column, zero) for column in h]
        rest = dot(row[:i] + row[i + 1 :], d[:i] + d[i + 1 :], dot(weights, g, zero))
        d[i] = MUL_REV(-rest, row[i], d[i])
    return d
