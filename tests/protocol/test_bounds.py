"""Bounds mean the same in every form, and bad ones are named."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.optimize import Bounds

from scipy_ext._protocol.bounds import parse_bounds


@pytest.mark.parametrize(
    "bounds",
    [
        [(-1.0, 2.0), (0.0, 5.0)],
        ([-1, 2], [0, 5]),
        np.array([[-1, 2], [0, 5]]),
        np.array([[-1, 2], [0, 5]], dtype=np.float32),
        [(np.array([-1.0]), 2), (0, 5)],
        Bounds([-1, 0], [2, 5]),
    ],
)
@pytest.mark.parametrize("n", [None, 2])
def test_every_form_gives_the_same_floats(bounds, n):
    lower, upper = parse_bounds(bounds, n)
    assert lower.dtype == upper.dtype == np.float64
    assert_array_equal([lower, upper], [[-1, 0], [2, 5]])


def test_an_iterator_is_read_once():
    assert_array_equal(parse_bounds(zip([0, 1], [2, 3], strict=True)), [[0, 1], [2, 3]])


def test_none_is_no_limit():
    assert_array_equal(parse_bounds([(None, 1), (0, None)]), [[-np.inf, 0], [1, np.inf]])
    assert_array_equal(parse_bounds(None, 1), [[-np.inf], [np.inf]])


@pytest.mark.parametrize("bounds", [Bounds(0, 1), [(0, 1)]])
def test_one_pair_holds_for_every_variable(bounds):
    assert_array_equal(parse_bounds(bounds, 3), [[0] * 3, [1] * 3])


def test_the_arrays_are_not_the_callers():
    given = np.array([[0.0, 1.0]])
    assert not any(np.shares_memory(given, ends) for ends in parse_bounds(given))


@pytest.mark.parametrize(
    "bounds, n, words",
    [
        ([(0, 1), (5, 1)], None, r"bounds\[1\] is \(5.0, 1.0\): the lower"),
        ([(np.nan, 1)], None, "NaN"),
        ([(np.inf, np.inf)], None, "no finite number"),
        ((0, 1), None, "bare pair"),
        (([0, 0, 0], [1, 1, 1]), None, r"write Bounds\(lower, upper\)"),
        ([(0, 1), (0, 1, 2)], None, r"bounds\[1\].*not a pair"),
        ([("low", 1)], None, "real number"),
        ([], None, "empty"),
        ([(0, 1)] * 2, 3, "2 pairs, but there are 3"),
        (None, None, "unknown"),
    ],
)
def test_a_fault_is_named(bounds, n, words):
    with pytest.raises(ValueError, match=words):
        parse_bounds(bounds, n)
