"""The profiles, ratios and tests agree with their definitions."""

import itertools
from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from scipy_ext.benchmark import Comparison, Run

COSTS = [(10, 20), (30, 10), (inf, 50), (inf, inf), (8, 8)]


def comparison_of(costs, seeds=1):
    runs = []
    for (i, pair), seed in itertools.product(enumerate(costs), range(seeds)):
        for solver, cost in zip("pq", pair, strict=True):
            spent = {"solved": True, "nfev": cost, "first_hit": cost} if cost < inf else {}
            runs.append(Run(f"problem {i}", solver, n=1, seed=seed, fun=0.0, **spent))
    return Comparison(runs)


def test_ratios_worked_by_hand():
    ((_, both, total, average, geometric),) = comparison_of(COSTS).ratios("q").rows
    assert (both, total) == (3, 48 / 38)
    assert average == pytest.approx((1 / 2 + (2 - 1 / 3) + 2 + 1 + 1) / 5)
    assert geometric == pytest.approx(1.5 ** (1 / 3))


@given(st.lists(st.tuples(*[st.integers(0, 10**6) | st.just(inf)] * 2), min_size=1, max_size=8))
def test_the_average_ratio_is_fair(costs):
    (forth,), (back,) = (comparison_of(costs).ratios(base).column("average") for base in "qp")
    assert 0 <= forth <= 2 and forth + back == pytest.approx(2)


def test_different_minima_count_as_a_tie():
    comparison = comparison_of([(10, 40)])
    comparison.runs[0].fun = 0.5
    assert comparison.ratios("q").column("average") == [1]


def test_profiles_and_summary_worked_by_hand():
    comparison = comparison_of(COSTS)
    profile = comparison.performance_profile(factors=[1, 2, 3, inf])
    assert profile.rows == [["p", 0.4, 0.4, 0.6, 0.6], ["q", 0.6, 0.8, 0.8, 0.8]]
    assert comparison.data_profile([4, 5, inf]).rows == [["p", 0.2, 0.4, 0.6], ["q", 0.2, 0.4, 0.8]]
    assert comparison.summary().rows == [["p", 3, 0.6, 0, 0, 2, 1], ["q", 4, 0.8, 0, 0, 3, 1]]
    assert comparison_of([(1, 2), (1, 3), (1, 9)]).summary().column("median factor") == [1, 3]
    assert len(comparison.table().rows) == 10


def test_the_plots_show_the_tables():
    comparison = comparison_of(COSTS)
    for plot, table in [
        (comparison.plot_performance_profile, lambda x: comparison.performance_profile(factors=x)),
        (comparison.plot_data_profile, comparison.data_profile),
    ]:
        ax = Figure().subplots()
        assert plot(ax=ax) is ax and len(ax.lines) == 2
        for j, line in enumerate(ax.lines):
            assert table(line.get_xdata()).rows[j][1:] == list(line.get_ydata())


def test_nothing_solved():
    comparison = comparison_of([(inf, inf)])
    assert comparison.summary().column("median factor") == [None, None]
    assert comparison.wilcoxon("q").column("p-value") == [1]
    assert (
        not comparison.plot_performance_profile(ax=Figure().subplots()).lines[0].get_ydata().any()
    )


@pytest.mark.parametrize("seeds", [1, 4])
def test_wilcoxon_agrees_with_counting_all_signs(seeds):
    costs = [(90, 100), (100, 80), (7, 10), (600, 1000), (1, 2), (4, 10), (5, inf)]
    sums = [np.dot(signs, range(1, 8)) for signs in itertools.product([0, 1], repeat=7)]
    exact = 2 * np.mean(np.array(sums) <= 2)
    assert comparison_of(costs, seeds).wilcoxon("q").rows == [["p", 6, 1, 0, 26, 2, exact]]


def test_bad_input():
    comparison = comparison_of(COSTS)
    with pytest.raises(ValueError, match="exactly one"):
        Comparison(comparison.runs[1:])
    with pytest.raises(ValueError, match="baseline is 'r'"):
        comparison.ratios("r")
    with pytest.raises(ValueError, match="does not report"):
        comparison.costs("nit")
