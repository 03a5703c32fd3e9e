"""Each problem's gradient, minimum and minimisers are true."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

from scipy_ext import problems
from tests.problems.checks import gradient_error, undercut, violation

pytestmark = pytest.mark.filterwarnings(
    "ignore::RuntimeWarning", "ignore::scipy.optimize.OptimizeWarning"
)


def each(*collections, largest=np.inf):
    found = {p.name: p for name in collections for p in problems.collection(name)}
    return [problem for problem in found.values() if problem.n <= largest]


LOCAL = each("rn", "al-baali")
GLOBAL = each("csendes-ratz", "hard", "constrained", "black-box")
# Odd sizes and sizes below a stencil's width are where slices go wrong.
SMALL = {
    p.name: p
    for p in each("al-baali", largest=6)
    + [p for n in (2, 7, 8) for name in ("rn", "al-baali") for p in problems.collection(name, n)]
    + [problems.get("CGT2")]
}


def near_start(problem):
    return problem.x0 + np.random.default_rng(1).uniform(-0.2, 0.2, problem.n)


def test_gradients_match_differences():
    errors = {name: gradient_error(p, near_start(p)) for name, p in SMALL.items()}
    assert {name: error for name, error in errors.items() if not error < 1} == {}


def test_a_gradient_with_one_entry_slightly_off_is_caught():
    true = problems.get("zakharov", n=4)
    false = replace(true, jac=lambda x: true.jac(x) * [1, 1, 1.0001, 1])
    assert gradient_error(false, near_start(false)) > 1


def test_badly_scaled_gradient_is_right_where_differences_can_see_it():
    assert gradient_error(problems.get("MGH4"), np.array([1e6 + 1, 3e-6])) < 1


def test_minimisers_are_feasible_and_reach_the_minimum():
    for problem in LOCAL + GLOBAL:
        for x in problem.minimizers:
            assert problem.fun(x) == pytest.approx(problem.minimum, 1e-12, 1e-10), problem
            assert violation(problem, x) < 1e-9, problem


def test_every_problem_has_a_minimum_below_a_finite_start():
    for problem in LOCAL + GLOBAL:
        assert np.isfinite(problem.fun(problem.x0)), problem
        assert problem.constraints or problem.fun(problem.x0) > problem.minimum, problem
        assert problem.source, problem
    assert all(len(problem.minimizers) for problem in GLOBAL)


def test_unconstrained_minimisers_are_stationary():
    for problem in LOCAL:
        for x in problem.minimizers:
            assert np.abs(problem.jac(x)).max() < 1e-6 * max(1, abs(problem.minimum)), problem


def test_systems_with_no_listed_solution_have_one():
    for problem in (p for p in LOCAL if not len(p.minimizers) and p.n <= 30):
        fit = least_squares(problem.fun.residuals, problem.x0, gtol=1e-14)
        assert problem.fun(fit.x) == pytest.approx(problem.minimum, abs=1e-14), problem


def test_no_search_beats_a_stated_minimum():
    assert [problem for problem in GLOBAL if undercut(problem)] == []


@pytest.mark.parametrize("name", ["H3", "g07", "synthesis"])
def test_a_point_that_is_nearly_the_minimiser_is_caught(name):
    true = problems.get(name)
    assert undercut(replace(true, minimum=true.minimum + 1e-6 * abs(true.minimum)))


@pytest.mark.parametrize(
    ("name", "shift"),
    [("g11", [0, 1e-6]), ("g06", [0, -1e-6]), ("pressure-vessel", [0.1, 0, 0, 0]), ("L1", [-2])],
)
def test_an_infeasible_point_is_caught(name, shift):
    problem = problems.get(name)
    assert violation(problem, problem.minimizers[0] + shift) > 1e-7


# A wrong digit in a formula would move the minimum away from these values of the literature.
PUBLISHED = """
    MGH9-3 1.12793e-8  MGH16-4 85822.2  MGH20-6 2.28767e-3  MGH20-9 1.39976e-6
    MGH20-12 4.72238e-10  MGH23-10 7.08765e-5  MGH35-8 3.51687e-3
    S5 -10.153199679  S7 -10.402940567  S10 -10.536409817  H3 -3.862782148  H6 -3.322368011
    GP 3.00000000  SHCB -1.031628453  RCOS 0.397887358  L1 7.00000000  L3 -176.541793137
    L5 -176.137578002  Kowalik 3.07485988e-4  EX1 -1.076182007  EX2 0.212459839
    siam-4 -3.306868647  eggholder-2 -959.6406627  eggholder-4 -2808.1847922  rana-2 -511.7328819
    rana-3 -1023.4166105  michalewicz-10 -9.6601517  sine-envelope-3 -2.9829906
    shubert-3 -2709.0935  foxholes 0.998004  trid-10 -210.000000  paviani -45.77847
    lennard-jones-5 -9.103852  thomson-4 3.674234614  thomson-5 6.474691495  muller-brown -146.70
    torsion-chain-20 -0.822366  holder-table -19.2085  cross-in-tray -2.06261
    g01 -15.000000  g02-4 -0.6222810  g04 -30665.538672  g05 5126.4981  g06 -6961.813876
    g07 24.3062091  g08 -0.095825041  g09 680.630057  g10 7049.248021  g13 0.0539498
    g14 -47.761091  g15 961.715172  g18 -0.866025404  g24 -5.508013272  hs71 17.0140173
    hs73 29.894378  concave-knapsack -17.000000  haverly -400.000000  reactor-network -0.388811
    three-bar-truss 263.895843  spring 0.012665233  welded-beam 1.724852
    pressure-vessel 6059.714335  speed-reducer 2994.471066  kocis-grossmann 7.66718
    yuan 4.579582  synthesis 6.009759
"""


def test_minima_are_the_published_ones_to_every_digit_given():
    by_name = {problem.name: problem for problem in LOCAL + GLOBAL}
    words = PUBLISHED.split()
    for name, text in zip(words[::2], words[1::2], strict=True):
        mantissa, _, exponent = text.partition("e")
        last_digit = 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))
        assert by_name[name].minimum == pytest.approx(float(text), abs=last_digit), name


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MGH3", 1.14),
        ("MGH5", 14.2),
        ("MGH7", 2500),
        ("MGH9", 3.89e-6),
        ("MGH11", 12.1),
        ("MGH12", 1030),
        ("MGH14", 19200),
        ("MGH16", 7.93e6),
        ("MGH18", 0.779),
        ("MGH20-9", 30),
        ("MGH21-40", 484),
        ("MGH22-60", 3230),
        ("MGH23-60", 5.45e9),
        ("MGH25-40", 9.39e10),
        ("MGH26-40", 2.01e-3),
        ("MGH35-50", 1.39e-2),
    ],
)
def test_values_at_the_start_are_those_of_algorithm_566(name, value):
    problem = problems.get(name)
    assert problem.fun(problem.x0) == pytest.approx(value, rel=5e-3)
