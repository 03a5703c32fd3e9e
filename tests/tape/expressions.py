"""Random expressions, and their values at many digits."""

import numpy as np

from scipy_ext._arithmetic import enclose_constant, evaluate_precisely, load, to_fraction
from scipy_ext._tape import Graph, defined, flatten, ops

SMOOTH = (ops.SIN, ops.COS, ops.ATAN, ops.TANH, ops.SQR, ops.NEG, ops.EXPIT, ops.ERF, ops.ASINH)
ROUGH = (ops.ABS, ops.SQRT, ops.LOG, ops.FLOOR, ops.SIGN, ops.CBRT, ops.EXP, ops.ASIN, ops.TAN)
ALGEBRA = (ops.ADD, ops.SUB, ops.MUL, ops.ADD, ops.MUL)
ROUGH_PAIRS = (ops.DIV, ops.MIN, ops.MAX, ops.HYPOT, ops.ATAN2, ops.MOD, ops.LOGADDEXP)


def random_expression(rng, x, size=8, rough=True):
    """Grow an expression of `x` that reuses its own parts, as real formulas do."""
    pool = list(x)

    def pick():
        return pool[max(rng.integers(len(pool), size=2))]

    for _ in range(size):
        kind = rng.random()
        if kind < 0.25:
            unary = SMOOTH + ROUGH * rough
            node = unary[rng.integers(len(unary))](pick())
        elif kind < 0.45:
            node = ALGEBRA[rng.integers(5)](pick(), float(rng.integers(-8, 9)) / 4 or 0.3)
        elif kind < 0.52:
            node = pick() ** float(rng.choice([2, 3, 4, -1, 1.5] if rough else [2, 3]))
        elif kind < 0.58 and rough:
            node = ops.SELECT(ops.LT(pick(), float(rng.integers(-2, 3)) / 2), pick(), pick())
        else:
            binary = ALGEBRA + ROUGH_PAIRS * rough if rng.random() < 0.5 else ALGEBRA
            node = binary[rng.integers(len(binary))](pick(), pool[rng.integers(len(pool))])
        pool.append(node)
    return pool[-1] + pool[-2]


def variables(n):
    graph = Graph()
    return [graph.input(i) for i in range(n)]


def on_boxes(nodes, lo, hi, effects=()):
    """Enclose nodes on the boxes whose ends are the columns of `lo` and `hi`."""
    return load(flatten(nodes, effects), "compiled")(np.array([lo, hi], float))


def at_points(node, points):
    """Enclose a node at the columns of `points`, and mark where it is certainly defined."""
    values, _ = on_boxes([node, defined(node)], points, points)
    return values[0, 0], values[1, 0], values[0, 1] == 1


def exactly(node, point):
    """Return the value at a point of floats or fractions, as a fraction good to 200 bits."""
    box = [enclose_constant(p, 256) for p in point]
    return to_fraction(evaluate_precisely(flatten([node]), box, 256)[0][0][0])


def random_box(rng, n):
    centre = np.round(rng.uniform(-2, 2, n) * 4) / 4
    radius = 2.0 ** rng.integers(-6, 2, (2, n))
    return centre - radius[0] * (rng.random(n) < 0.8), centre + radius[1]


def sample(rng, lo, hi, count=64):
    """Return points of a box, as columns, with many on its faces."""
    share = np.clip(rng.uniform(-0.2, 1.2, (len(lo), count)), 0, 1)
    return np.clip(lo[:, None] + share * (hi - lo)[:, None], lo[:, None], hi[:, None])
