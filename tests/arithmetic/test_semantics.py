"""What each operation gives at the edges, and where it must be exact or tight."""

import math

import numpy as np
import pytest

from scipy_ext._arithmetic.rules import RULES
from scipy_ext._tape import ops
from tests.arithmetic.tools import INF, LINE, MAX, TINY, apply, evaluator

# fmt: off
EXACT = [
    (ops.ADD, 0.25, 0.5, 0.75), (ops.ADD, 1, 2.0**-60, (1, 1 + 2.0**-52)),
    (ops.ADD, MAX, MAX, (MAX, INF)), (ops.SUB, (1, INF), (1, INF), LINE), (ops.SUB, TINY, TINY, 0),
    (ops.NEG, (1, INF), (-INF, -1)), (ops.MUL, 0, LINE, 0), (ops.MUL, (0, 1), (2, INF), (0, INF)),
    (ops.MUL, (-2, 3), (-5, 4), (-15, 12)), (ops.MUL, TINY, 0.5, (0, TINY)),
    (ops.MUL, TINY, -TINY, (-TINY, 0)), (ops.MUL, TINY, 4, 4 * TINY),
    (ops.MUL, -MAX, 2, (-INF, -MAX)), (ops.SQR, (-3, 2), (0, 9)), (ops.SQR, 1e-200, (0, TINY)),
    (ops.DIV, 1, (0, 2), (0.5, INF)), (ops.DIV, 1, (-2, 0), (-INF, -0.5)), (ops.DIV, 0, (-1, 1), 0),
    (ops.DIV, 1, (-1, 1), LINE), (ops.DIV, (0, 1), (0, 1), (0, INF)),
    (ops.DIV, (1, INF), (1, INF), (0, INF)), (ops.DIV, 1, 0, LINE), (ops.DIV, 0, 0, 0),
    (ops.DIV, 1, (-0.0, 4), (0.25, INF)), (ops.DIV, 6, -3, -2), (ops.SQRT, (-1, 4), (0, 2)),
    (ops.SQRT, TINY, 2.0**-537), (ops.HYPOT, 3, -4, 5),
    (ops.HYPOT, 3 * 2.0**1000, 2.0**1002, 5 * 2.0**1000), (ops.HYPOT, 3 * TINY, 4 * TINY, 5 * TINY),
    (ops.POWI, (-3, 2), 3, (-27, 8)), (ops.POWI, (-3, 2), 4, (0, 81)),
    (ops.POWI, -3, 33, -(3.0**33)), (ops.POWI, 0.5, 1024, 2.0**-1024),
    (ops.POWI, (-INF, 0), 11, (-INF, 0)), (ops.POWI, (-1, 1), 100, (0, 1)), (ops.POW, 0, 1.5, 0),
    (ops.POW, 1, LINE, 1), (ops.POW, LINE, 0, 1), (ops.POW, 4, 1.5, 8), (ops.POW, 2, -3, 0.125),
    (ops.POW, (0, 1), (0, 1), (0, 1)), (ops.POW, (-1, 4), 1.5, (0, 8)),
    (ops.POW, (0, 4), -0.5, (0.5, INF)), (ops.POW, -2, (2.5, 3.5), -8),
    (ops.POW, -2, (2, 3), (-8, 8)), (ops.POW, 0, (-1, 1), (0, 1)),
    (ops.POW, (-2, 0), -1, (-INF, -0.5)), (ops.POW, (2, 3), LINE, (0, INF)),
    (ops.POW, -1, 2.0**60, 1), (ops.ROOT, (-16, 81), 4, (0, 3)), (ops.ROOT, (-32, 243), 5, (-2, 3)),
    (ops.CBRT, (-27, 0.125), (-3, 0.5)), (ops.EXP, 0, 1), (ops.EXP, (-INF, 0), (0, 1)),
    (ops.EXP, -1e300, (0, TINY)), (ops.EXP, 1e300, (MAX, INF)),
    (ops.EXP2, (-1074, 10), (TINY, 1024)), (ops.EXPM1, (-INF, 0), (-1, 0)),
    (ops.EXPIT, (0, INF), (0.5, 1)), (ops.LOG, (-1, 1), (-INF, 0)), (ops.LOG, (1, INF), (0, INF)),
    (ops.LOG2, (TINY, 8), (-1074, 3)), (ops.LOG10, (1, 1e22), (0, 22)),
    (ops.LOG1P, (-2, 0), (-INF, 0)), (ops.XLOGX, 0, 0), (ops.XLOGX, 1, 0), (ops.SIN, 0, 0),
    (ops.SIN, (1, 5), (-1, 1)), (ops.SIN, (0, 2), (0, 1)), (ops.SIN, (0, INF), (-1, 1)),
    (ops.COS, 0, 1), (ops.COS, (0, 4), (-1, 1)), (ops.TAN, 0, 0), (ops.TAN, (1, 2), LINE),
    (ops.SINC, 0, 1), (ops.SINC, (0, 1), (0, 1)), (ops.SINC, 3, 0), (ops.ASIN, 0, 0),
    (ops.ACOS, (1, 2), 0), (ops.ATAN, 0, 0), (ops.ATAN2, 0, (0, 1), 0), (ops.SINH, 0, 0),
    (ops.COSH, LINE, (1, INF)), (ops.TANH, LINE, (-1, 1)), (ops.ASINH, 0, 0),
    (ops.ACOSH, (0, 1), 0), (ops.ATANH, (0, 1), (0, INF)), (ops.ERF, (0, INF), (0, 1)),
    (ops.ERFC, LINE, (0, 2)), (ops.NDTR, (-INF, 0), (0, 0.5)), (ops.GAMMA, (2, 6), (1, 120)),
    (ops.GAMMA, (-1.5, -0.5), LINE), (ops.LGAMMA, 1, 0), (ops.LGAMMA, (2, INF), (0, INF)),
    (ops.POLYGAMMA, (0, INF), 0, LINE), (ops.POLYGAMMA, (0, INF), 1, (0, INF)),
    (ops.ABS, (-3, 2), (0, 3)), (ops.MIN, (0, 5), (1, 2), (0, 2)), (ops.MAX, (0, 5), 1, (1, 5)),
    (ops.STEP, 0, (0, 1)), (ops.STEP, (TINY, 1), 1), (ops.STEP, -1, 0),
    (ops.SIGN, (-1, 0), (-1, 0)), (ops.FLOOR, (-0.5, 2), (-1, 2)),
    (ops.CEIL, (-0.5, INF), (0, INF)), (ops.ROUND, (0.5, 1.5), (0, 2)),
    (ops.MOD, (7, 8), 3, (1, 2)), (ops.MOD, (5, 7), 3, (0, 3)), (ops.MOD, 7, -3, -2),
    (ops.MOD, 2.0**900, 3, 1), (ops.MOD, 6, 3, 0), (ops.MOD, (0, 1), (2, INF), (0, 1)),
    (ops.MOD, 5, (-1, 2), (-1, 2)), (ops.LT, 1, 1, 0), (ops.LT, (0, 1), 1, (0, 1)),
    (ops.LE, (0, 1), 1, 1), (ops.LE, 2, (0, 1), 0), (ops.EQ, 1, 1, 1),
    (ops.EQ, (0, 1), (0, 1), (0, 1)), (ops.EQ, 2, (0, 1), 0), (ops.SELECT, 1, 2, 3, 2),
    (ops.SELECT, 0, 2, 3, 3), (ops.SELECT, (0, 1), 2, 3, (2, 3)), (ops.UNDEFINED, 0, LINE),
    (ops.HULL, 1, 3, (1, 3)), (ops.MEET, (0, 2), (2, 3), 2), (ops.MEET, 1, 2, None),
    (ops.MUL_REV, (1, 2), (-1, 1), (-0.5, 0.5), None),
    (ops.MUL_REV, (1, 2), (-1, 1), (-0.5, 3), (1, 3)),
    (ops.MUL_REV, (0, 1), (0, 1), (-5, 5), (-5, 5)), (ops.MUL_REV, 1, 0, LINE, None),
    (ops.MUL_REV, (2, 4), (-2, 0), LINE, (-INF, -1)), (ops.MUL_REV, 0, (1, 2), LINE, 0),
    (ops.ABS_REV, (1, 2), (-0.5, 5), (1, 2)), (ops.ABS_REV, (-3, -1), LINE, None),
    (ops.ABS_REV, (-1, 2), LINE, (-2, 2)), (ops.ABS_REV, (1, 2), (-0.5, 0.5), None),
    (ops.LOWER, (0.1, 2), 0.1), (ops.LOWER, LINE, (-INF, -MAX)), (ops.UPPER, LINE, (MAX, INF)),
    (ops.MID, (1, 2), 1.5), (ops.MID, LINE, 0), (ops.MID, (3, INF), 6), (ops.MID, (-INF, 0), -1),
    (ops.MID, (1e308, INF), MAX), (ops.MID, TINY, TINY), (ops.MID, (-MAX, MAX), 0),
]
# fmt: on


@pytest.mark.parametrize("case", EXACT, ids=str)
def test_exact_results(arithmetic, case):
    op, *operands, expected = case
    if expected is not None and not isinstance(expected, tuple):
        expected = (expected, expected)
    assert apply(arithmetic, op, *operands) == expected


@pytest.mark.parametrize(
    "op",
    [
        ops.SIN,
        ops.TAN,
        ops.ASIN,
        ops.ATAN,
        ops.SINH,
        ops.TANH,
        ops.ASINH,
        ops.ATANH,
        ops.EXPM1,
        ops.LOG1P,
        ops.ERF,
        ops.CBRT,
    ],
)
@pytest.mark.parametrize("x", [TINY, 1e-300, 1e-17])
def test_signs_are_kept_near_zero(arithmetic, op, x):
    assert apply(arithmetic, op, x)[0] >= 0 >= apply(arithmetic, op, -x)[1]


@pytest.mark.parametrize(
    "case", [(ops.POW, 1e-300, 1e9), (ops.EXP2, -1e9), (ops.ERFC, 1e9), (ops.EXPIT, -1e9)]
)
def test_underflow_stays_positive(arithmetic, case):
    assert apply(arithmetic, *case) == (0, TINY)


def _operands(op, sides):
    grids = np.meshgrid(*[range(len(sides))] * op.arity)
    boxes = np.array([np.array(sides)[grid.ravel()] for grid in grids]).transpose(2, 0, 1)
    if op in (ops.POWI, ops.ROOT, ops.POLYGAMMA):
        boxes[:, 1] = 3 + np.arange(boxes.shape[2]) % 2
    return boxes


@pytest.mark.parametrize("op", RULES)
def test_every_result_is_an_interval_even_outside_the_domain(arithmetic, op):
    ends = [-INF, -MAX, -2, -1, -TINY, -0.0, 0, 0.5, 1, MAX, INF]
    ends = ends[:: (1, 1, 2, 5)[op.arity] if arithmetic == "mpmath" else 1]
    sides = [(a, b) for a in ends for b in ends if a <= b and a < INF and b > -INF]
    (lo, hi), _ = evaluator(op, arithmetic)(_operands(op, sides))
    assert np.all((lo <= hi) & (lo < INF) & (hi > -INF))


# The rules of these use a chord or the tangents at the ends, and are not sharp on wide boxes.
_SECOND_ORDER = {ops.SINC, ops.GAMMA, ops.LGAMMA, ops.POLYGAMMA}
_ON_POINTS = [op for op in RULES if op.value and op.pullback and op not in (ops.MOD, ops.SELECT)]


@pytest.mark.parametrize("op", _ON_POINTS)
def test_results_on_boxes_are_tight(arithmetic, op):
    sides = [(-3.6, -3.4), (-1.7, -1.5), (-0.6, -0.4), (0.3, 0.4), (1.4, 1.5), (3, 3.2), (7, 7.7)]
    if op not in _SECOND_ORDER and op not in (
        ops.DIV,
        ops.LOG,
        ops.LOG2,
        ops.LOG10,
        ops.POW,
        ops.ATAN2,
    ):
        sides.append((-0.5, 0.5))
    boxes = _operands(op, sides)
    values, _ = evaluator(op, arithmetic)(boxes)
    tested = 0
    for box, (lo, hi) in zip(boxes.T, values[:, 0].T, strict=True):
        grid = np.meshgrid(*[np.linspace(*side, 201 if op.arity == 1 else 41) for side in box])
        with np.errstate(all="ignore"):
            sample = op.value(grid[0], box[1, 0]) if op is ops.POLYGAMMA else op.value(*grid)
        if np.isfinite(sample).all() and (op is not ops.TAN or math.isfinite(lo)):
            slack = 1e-3 * np.ptp(sample) + 1e-12 if op not in _SECOND_ORDER else 4 * np.ptp(sample)
            assert sample.min() - slack <= lo and hi <= sample.max() + slack, box
            tested += 1
    assert tested >= 3
