"""Each operation's derivative, domain and inverse, against its value."""

from fractions import Fraction

import numpy as np
import pytest

from scipy_ext._tape import FloatFunction, contract, defined, gradient, hessian, ops, regular
from tests.tape.expressions import at_points, exactly, on_boxes, variables

FUNCTIONS = {op.name: op for op in ops.OPERATIONS if op.value and op.arity < 3}
del FUNCTIONS["undefined"]
FUNCTIONS |= {
    "powi": lambda a: a**5,
    "even power": lambda a: a**4,
    "real power": lambda a: a**1.75,
    "negative power": lambda a: a**-0.25,
    "polygamma": lambda a: ops.POLYGAMMA(a, 0),
    "select": lambda a: ops.SELECT(ops.LT(0, a), ops.LOG(a), a * a),
}
POINTS = [-2.3, -1.0, -0.7, -0.5, 0.0, 0.4, 1.0, 1.3, 2.0, 3.7]


def build(name):
    function = FUNCTIONS[name]
    x = variables(getattr(function, "arity", 1))
    grid = np.array(np.meshgrid(*[POINTS] * len(x))).reshape(len(x), -1)
    return function(*x), x, grid


def slope_errors(f, x, partials, grid):
    """Compare partial derivatives with difference quotients at 256 bits, where f is regular."""
    step = Fraction(1, 2**60)
    smooth = on_boxes([regular(f)], grid, grid)[0][0, 0] == 1
    assert smooth.any()
    for point in grid.T[smooth].tolist()[:: 3 if len(x) > 1 else 1]:
        for i, partial in enumerate(partials):
            ahead, behind = (
                [Fraction(p) + s * step * (j == i) for j, p in enumerate(point)] for s in (1, -1)
            )
            quotient = (exactly(f, ahead) - exactly(f, behind)) / (2 * step)
            (lo,), (hi,) = on_boxes([partial], *[np.array(point)[:, None]] * 2)[0][:, :, 0]
            yield max(lo - quotient, quotient - hi) / (1 + abs(quotient))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_first_and_second_derivatives(name):
    f, x, grid = build(name)
    partials = gradient(f, x)
    assert max(slope_errors(f, x, partials, grid)) < 1e-14
    last_row = hessian(partials, x)[-1]
    assert max(slope_errors(partials[-1] + 0 * f, x, last_row, grid)) < 1e-14


def test_the_check_of_derivatives_finds_a_wrong_sign():
    f, x, grid = build("cos")
    assert max(slope_errors(f, x, [ops.SIN(x[0])], grid)) > 0.1


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_domain_is_where_floats_give_a_number(name):
    f, _, grid = build(name)
    value, truth = FloatFunction([f, defined(f)])(grid)
    assert (np.isfinite(value) == (truth == 1)).all()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_regular_box_holds_no_jump_and_no_steeper_chord(name):
    f, x, grid = build(name)
    ends = grid + np.random.default_rng(0).choice([0.1, 0.3, 0.5, 1.0], grid.shape)
    chord = sum(g * (ops.UPPER(a) - ops.LOWER(a)) for g, a in zip(gradient(f, x), x, strict=True))
    (low, smooth), (high, _) = on_boxes([chord, regular(f)], grid, ends)[0]
    (a_lo, a_hi, _), (b_lo, b_hi, _) = at_points(f, grid), at_points(f, ends)
    agrees = (low <= b_hi - a_lo + 1e-12) & (b_lo - a_hi - 1e-12 <= high)
    assert agrees[smooth == 1].all()


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("reach", [0.0, 0.5, np.inf])
def test_contraction_keeps_every_solution(name, reach):
    f, x, grid = build(name)
    lo, hi, usable = at_points(f, grid)
    narrowed, effects = contract([(f, f.graph.input(len(x)))])
    sides = [narrowed.get(a, a) for a in x]
    box, alive = on_boxes(sides, [*grid - reach, lo], [*grid + reach, hi], effects)
    assert (alive & ((box[0] <= grid) & (grid <= box[1])).all(axis=0))[usable].all()


def test_contraction_finds_the_disc_and_rules_out_the_impossible():
    x, y = variables(2)
    narrowed, effects = contract([(x**2 + y**2, x.graph.input(2))])
    lo, hi = [[-9, -9], [3, 6], [0, 0]], [[9, 9], [9, 9], [25, 25]]
    box, alive = on_boxes([narrowed[x], narrowed[y]], lo, hi, effects)
    assert box[:, :, 0].tolist() == [[-4, 3], [4, 5]]
    assert alive.tolist() == [True, False]
