"""The direction rules and the model algorithm of Csendes and Ratz."""

import numpy as np
import pytest

from scipy_ext import minimize_interval, problems
from scipy_ext._interval.rules import RULES
from scipy_ext.problems._csendes import RULE_COUNTS
from tests.interval.checks import assert_valid


def test_the_merits_of_the_four_rules():
    x = np.array([[-1.0, 2.0, -8.0], [3.0, 2.5, -4.0]])[:, :, None]
    g = np.array([[-1.0, 3.0, -2.0], [2.0, 7.0, -2.0]])[:, :, None]
    merits = {name: rule(x, g).ravel().tolist() for name, rule in RULES.items()}
    assert merits == {"A": [4, 0.5, 4], "B": [12, 2, 0], "C": [8, 3.5, 8], "D": [4, 0.25, 1]}


@pytest.mark.parametrize("rule", "ABCD")
@pytest.mark.parametrize("name", ["S5", "S10", "L8", "L12", "L14", "L18", "SC31"])
def test_the_counts_are_the_published_ones_less_two(name, rule):
    problem = problems.get(f"csendes-ratz/{name}")
    result = minimize_interval(problem.fun, problem.bounds, preset="paper", rule=rule)
    assert result.nfev == 1 + 2 * result.nit == RULE_COUNTS[name]["ABCD".index(rule)] - 2
    assert result.njev <= problem.n * result.nfev and result.max_list_length >= 1
    assert result.success and result.upper_bound - result.lower_bound < 0.01
    assert_valid(result, problem.minimum, problem.minimizers, slack=1e-12)


def test_a_minimiser_on_the_boundary_is_kept():
    result = minimize_interval(
        lambda x: x[0] + x[1] ** 2, [(1, 2), (-1, 3)], preset="paper", rule="B"
    )
    assert result.success
    assert_valid(result, 1, [(1, 0)])


def test_a_given_tolerance_replaces_the_papers():
    result = minimize_interval(lambda x: np.cos(x[0]) * x[0], [(0, 5)], preset="paper", atol=1e-6)
    assert result.success and result.upper_bound - result.lower_bound < 1e-6
