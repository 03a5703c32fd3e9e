"""Each picture shows the numbers of its result, on the axes that it is given."""

import io
import math
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from mpmath import iv
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import Bounds, OptimizeResult

from scipy_ext import plot

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

PROOF = OptimizeResult(
    x=np.array([1.0, 0.0, 0.5]),
    fun=0.0,
    boxes=np.array([[[1, 1], [0, 0], [0.5, 0.5]], [[-1.5, -0.5], [-0.2, 0.4], [0, 1]]]),
    history=np.array([[0, -np.inf, 9], [1, -1, 3], [2, 0, 0.5], [3, 0, 0]]),
)
REGION = [(-2, 2), (-1, 1), (0, 1)]
MULTISTART = OptimizeResult(
    x=np.array([1.0, 0.0]),
    fun=-1.0,
    xl=np.array([[1.0, 0.0], [-1.0, 0.5]]),
    funl=np.array([-1.0, 0.0]),
    samples=np.array([[0.9, 0.1], [-0.8, 0.4], [0.0, 0.9], [1.2, -0.3]]),
    sample_values=np.array([0.1, 0.2, np.inf, 0.4]),
    labels=np.array([0, 1, -1, 0]),
)


@pytest.fixture
def ax():
    return Figure(figsize=(3, 2), dpi=40).subplots()


def render(ax):
    ax.figure.savefig(io.BytesIO(), format="raw")


def drawn(ax, label):
    return next(artist for artist in ax.collections if artist.get_label() == label)


def line(t, slope, height):
    return slope * t + height


def test_convergence_shows_heights_and_labels_as_typed(ax):
    runs = {
        "_ours": OptimizeResult(allfuns=[9.0, 3.0, 2.0]),
        "$\\scipy$": OptimizeResult(allvecs=[np.array([2.0]), np.array([0.5])]),
    }
    assert plot.convergence(runs, func=lambda x, a: a * x[0], args=(2,), ax=ax) is ax
    assert [list(curve.get_ydata()) for curve in ax.lines] == [[8, 2, 1], [3, 0]]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == list(runs)
    render(ax)


def test_gap(ax):
    plot.gap(PROOF, ax=ax)
    assert_array_equal(ax.lines[0].get_xydata(), [[0, np.inf], [1, 4], [2, 0.5], [3, 0]])
    assert ax.get_yscale() == "log"


@pytest.mark.parametrize("history", [[], [[0, 1, 1]], [[0, -np.inf, 1]], [[0, np.inf, np.inf]]])
def test_a_gap_with_nothing_to_put_on_a_log_scale(ax, history):
    assert plot.gap(OptimizeResult(history=history), ax=ax).get_yscale() == "linear"


def test_boxes_are_projected_over_a_slice_through_the_best_point(ax):
    seen = []

    def func(x, scale):
        seen.append(x.copy())
        return scale * math.log(x[0]) + x[2]  # undefined on half the region

    plot.boxes(PROOF, func, REGION, (2,), variables=(2, 0), resolution=6, ax=ax)
    assert len(seen) == 36 and {x[1] for x in seen} == {0}
    corners = drawn(ax, "2 boxes").get_paths()[1].get_extents().get_points()
    assert_array_equal(corners, [[0, -1.5], [1, -0.5]])
    assert_array_equal(drawn(ax, "too small to see").get_offsets(), [[0.5, 1]])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x[2]", "x[0]")
    render(ax)


def test_the_leaves_of_a_search_are_shaded_within_its_boxes(ax):
    leaves = np.array([[[-1.5, -1], [-0.2, 0], [0, 1]], [[-1, -0.5], [0, 0.4], [0, 1]]])
    plot.boxes(OptimizeResult(PROOF, _leaves=leaves), sum, REGION, resolution=2, ax=ax)
    shaded = [path.get_extents().get_points().T for path in drawn(ax, "not ruled out").get_paths()]
    assert_array_equal(shaded, leaves[:, :2])


def test_one_variable_and_an_objective_written_with_intervals(ax):
    bounds = Bounds(*np.transpose(REGION))
    plot.boxes(PROOF, lambda x: iv.exp(x[0]), bounds, variables=[0], resolution=2, ax=ax)
    x, y = ax.lines[0].get_data()
    assert_allclose(y, np.exp(x))
    assert_array_equal(drawn(ax, "best point").get_offsets(), [[1, 0]])


@pytest.mark.parametrize("value", [1.0, np.nan])
def test_no_boxes_no_point_and_no_contours(ax, value):
    nothing = OptimizeResult(x=None, fun=np.inf, boxes=np.empty((0, 3, 2)))
    plot.boxes(nothing, lambda x: value, REGION, resolution=3, ax=ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["0 boxes"]


def test_clusters_share_the_colour_of_their_minimum(ax):
    plot.clusters(MULTISTART, ax=ax)
    members, minima = drawn(ax, "in a cluster"), drawn(ax, "2 local minima")
    assert_array_equal(members.get_offsets(), MULTISTART.samples[[0, 1, 3]])
    assert_array_equal(members.get_facecolor(), minima.get_facecolor()[[0, 1, 0]])
    assert len(np.unique(minima.get_facecolor(), axis=0)) == 2
    assert {text.get_text(): text.xy for text in ax.texts} == {"0": (1, 0), "1": (-1, 0.5)}


def test_fit_shows_scaled_residuals(ax):
    t, y = np.array([2.0, 0.0, 1.0]), np.array([5.0, 1.0, 4.0])
    assert plot.fit(line, t, y, [2, 1], [[1, 2]], sigma=np.diag([1, 1, 4.0]), ax=ax) is ax
    best, rival, _ = ax.figure.axes[1].lines
    assert (list(best.get_ydata()), list(rival.get_ydata())) == ([0, 0, 0.5], [1, -1, 0.5])
    x, curve = ax.lines[-2].get_data()
    assert len(x) > 100 and np.array_equal(curve, 2 * x + 1)
    render(ax)


@pytest.mark.parametrize(
    ("model", "xdata"),
    [(lambda x, a: a * x[0] * x[1], np.ones((2, 3))), (lambda x, a: a * np.ones(3), [0, 1, 2])],
)
def test_fit_of_models_with_no_values_between_the_data(model, xdata):
    main, panel = pair = Figure().subplots(2)
    plot.fit(model, xdata, [2, 3, 4], [2], ax=pair)
    assert_array_equal(main.lines[-1].get_xydata(), [[0, 2], [1, 2], [2, 2]])
    assert list(panel.lines[0].get_ydata()) == [0, 1, 2]


@pytest.mark.parametrize("kind", ["dict", "DataFrame"])
def test_fit_of_a_model_that_names_its_columns(kind, ax):
    table = {"dose": np.array([1.0, 2.0, 4.0]), "mass": np.array([2.0, 2.0, 1.0])}
    if kind == "DataFrame":
        table = pytest.importorskip("pandas").DataFrame(table)
    plot.fit(lambda d, a: a * d["dose"] / d["mass"], table, [1, 2, 9], [2], ax=ax)
    assert_array_equal(ax.lines[-1].get_xydata(), [[0, 1], [1, 2], [2, 8]])


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda ax: plot.convergence(PROOF, ax=ax), "return_all"),
        (lambda ax: plot.convergence([PROOF], ax=ax), "label: result"),
        (lambda ax: plot.gap(MULTISTART, ax=ax), "minimize_interval"),
        (lambda ax: plot.clusters(PROOF, ax=ax), "minimize_clustering"),
        (lambda ax: plot.boxes(PROOF, sum, REGION, variables=(0, 3), ax=ax), "variables is"),
        (lambda ax: plot.boxes(PROOF, sum, [(0, None)] * 3, ax=ax), "finite"),
        (lambda ax: plot.boxes(PROOF, lambda x: x, REGION, resolution=2, ax=ax), "size 1"),
        (lambda ax: plot.fit(line, [0, 1], [0, 1], [1, 0], [[1]], ax=ax), "rivals"),
        (lambda ax: plot.fit(line, [0, 1], [0, 1], [1, 0], sigma=[1, 2, 3], ax=ax), "sigma"),
    ],
)
def test_bad_input(ax, draw, words):
    with pytest.raises((TypeError, ValueError), match=words):
        draw(ax)


def test_without_matplotlib_the_error_names_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plot.gap(PROOF)
