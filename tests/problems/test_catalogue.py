"""Collections hold what the docs say, and names find their problems."""

import dataclasses
import pickle

import numpy as np
import pytest

from scipy_ext import problems

SIZES = {
    "rn": 122,
    "al-baali": 89,
    "csendes-ratz": 39,
    "csendes": 9,
    "hard": 39,
    "constrained": 30,
    "black-box": 84,
}


@pytest.mark.parametrize("name", problems.COLLECTIONS)
def test_a_collection_has_distinct_names_and_survives_pickling(name):
    found = problems.collection(name)
    assert len({problem.name for problem in found}) == len(found) == SIZES[name]
    for problem, copy in zip(found, pickle.loads(pickle.dumps(found)), strict=True):
        start = problem.x0.copy()
        assert copy.fun(copy.x0) == problem.fun(problem.x0)
        assert np.array_equal(problem.x0, start)


@pytest.mark.parametrize("name", problems.COLLECTIONS)
def test_a_problem_is_found_by_its_own_name(name):
    for problem in problems.collection(name)[::9]:
        found = problems.get(f"{name}/{problem.name}")
        assert found.name == problem.name
        assert np.array_equal(found.x0, problem.x0)


def test_a_bare_name_finds_a_global_problem_whose_function_also_scales():
    assert problems.get("hard/rosenbrock-20").bounds is not None
    assert problems.get("rosenbrock-20").bounds is not None
    assert problems.get("rosenbrock", n=20).bounds is None


def test_al_baali_has_59_small_and_30_large_problems():
    sizes = np.array([problem.n for problem in problems.collection("al-baali")])
    assert (np.sum(sizes <= 30), np.sum((sizes == 40) | (sizes == 100))) == (59, 30)


def test_all_thirty_functions_scale_to_a_size_where_a_matrix_would_not_fit():
    large = problems.collection("rn", n=100_001)
    assert len(large) == 30
    assert all(problem.jac(problem.x0).shape == (100_001,) for problem in large)


def test_black_box_minimisers_are_off_the_centre():
    found = problems.collection("black-box")
    assert {problem.n for problem in found} >= {1, 2, 3, 4, 5, 6, 7, 8, 10}
    for problem in found:
        lower, upper = np.array(problem.bounds).T
        offsets = np.abs((problem.minimizers - lower) / (upper - lower) - 0.5)
        assert problem.n <= 10
        assert offsets.max(axis=1).min() > 0.05, problem


def test_n_filters_a_collection_of_fixed_sizes():
    assert [problem.name for problem in problems.collection("csendes", n=4)] == ["S5", "S7", "S10"]


def test_a_change_to_one_problem_reaches_no_other():
    problem = problems.get("S5")
    problem.x0[:] = problem.minimizers[:] = 0
    assert problems.get("S5").x0.all()
    assert problems.get("S5").minimizers.all()
    with pytest.raises(dataclasses.FrozenInstanceError):
        problem.minimum = 0


def test_a_user_can_make_a_problem():
    problem = problems.Problem("mine", np.sum, [1, 2], bounds=[(0, None), (0, 3)])
    assert problem.bounds == ((0, np.inf), (0, 3))
    assert problem.minimizers.shape == (0, 2)
    assert repr(problem) == "<Problem mine: 2 variables, minimum unknown>"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: problems.collection("blackbox"), "did you mean 'black-box'"),
        (lambda: problems.collection("rn", n=2.5), "n is 2.5"),
        (lambda: problems.get("rosenbrok"), "did you mean 'rosenbrock'"),
        (lambda: problems.get("hrad/siam-4"), "did you mean 'hard'"),
        (lambda: problems.get("MGH22", n=6), "a multiple of 4"),
        (lambda: problems.get("MGH7", n=5), "takes 3 variables"),
        (lambda: problems.get("sphere", n=1), "2 or more"),
        (lambda: problems.get("S5", n=3), "S5 has 4 variables"),
        (lambda: problems.get(7), "give a string"),
        (lambda: problems.Problem("p", np.sum, [1, 2], minimizers=[1, 2, 3]), "minimizers"),
        (lambda: problems.Problem("p", np.sum, [1, 2], integrality=[1, 0, 1]), "integrality"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
