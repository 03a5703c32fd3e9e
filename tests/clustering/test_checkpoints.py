"""A run that is broken off resumes to the result of an unbroken one."""

import multiprocessing
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scipy_ext import minimize_clustering
from tests.clustering.landscapes import (
    WELLS_BOX,
    WELLS_MINIMA,
    Watched,
    assert_same_result,
    wells,
    wells_gradient,
)

FORMAT_1 = Path(__file__).with_name("format_1.npz")
PROBES = 2  # evaluations that recognise the function


def search(fun, path=None, **options):
    options = {"rng": 0, "maxfun": 500, **options}
    return minimize_clustering(fun, WELLS_BOX, checkpoint=path, **options)


def interrupt(path, after, **options):
    with pytest.raises(KeyboardInterrupt):
        search(Watched(wells, after, KeyboardInterrupt()), path, **options)


@pytest.mark.parametrize(
    "options", [{}, {"jac": wells_gradient}, {"preset": "paper"}, {"local": "unirandi"}]
)
def test_ctrl_c_loses_no_evaluation(options, tmp_path):
    path, unbroken = tmp_path / "run.npz", search(wells, **options)
    for after in (17, 40, 71):
        interrupt(path, after, **options)
    fun = Watched(wells)
    assert_same_result(search(fun, path, **options), unbroken)
    assert len(fun.points) <= unbroken.nfev - 128 + 3 * PROBES


def test_a_run_resumes_on_other_workers_and_keeps_its_own_seed(tmp_path):
    interrupt(tmp_path / "run.npz", 300, maxfun=1500)
    with ThreadPoolExecutor(2) as executor:
        res = search(wells, tmp_path / "run.npz", rng=None, workers=executor, maxfun=1500)
    assert_same_result(res, search(wells, maxfun=1500))


def test_a_finished_run_goes_on_with_a_larger_budget(tmp_path):
    first, fun = search(wells, tmp_path / "run.npz", maxfun=150), Watched(wells)
    res = search(fun, tmp_path / "run.npz")
    assert res.success and res.fun <= first.fun
    assert res.nfev == 500 and len(fun.points) <= 350 + PROBES
    saved = (tmp_path / "run.npz").read_bytes()
    assert search(wells, tmp_path / "run.npz", maxfun=40).nfev == 40
    assert (tmp_path / "run.npz").read_bytes() == saved


@pytest.mark.parametrize(
    "fun, options",
    [(lambda x: wells(x) + 1e-6, {}), (wells, {"rng": 1}), (wells, {"x0": [0, 0]})],
    ids=["function", "rng", "options"],
)
def test_another_problem_is_refused(fun, options, tmp_path):
    path = tmp_path / "run.npz"
    interrupt(path, 30)
    saved = path.read_bytes()
    with pytest.raises(ValueError, match="another problem"):
        search(fun, path, **options)
    assert path.read_bytes() == saved


def test_a_noisy_function_is_recognised(tmp_path):
    rng = np.random.default_rng(0)
    results = [search(lambda x: wells(x) + 1e-3 * rng.normal(), tmp_path / "run.npz") for _ in "ab"]
    assert_same_result(*results)


def test_the_stored_file_of_format_1_resumes(tmp_path):
    fun = Watched(wells)
    res = search(fun, shutil.copy(FORMAT_1, tmp_path), rng=None)
    assert res.nfev == 500 and len(fun.points) <= 400 + PROBES  # the file holds 100
    assert_allclose(res.x, WELLS_MINIMA[0], atol=1e-6)


def slow_wells(x):
    time.sleep(0.002)
    return wells(x)


def resume_after_kills(path, kills, maxfun):
    """Kill a run `kills` times, each some time after a new save, and return how it then ends."""
    rng, context = np.random.default_rng(0), multiprocessing.get_context("fork")
    for _ in range(kills):
        size = path.stat().st_size if path.exists() else 0
        child = context.Process(target=search, args=(slow_wells, path), kwargs={"maxfun": maxfun})
        child.start()
        while child.is_alive() and not (path.exists() and path.stat().st_size > size):
            time.sleep(0.01)
        time.sleep(rng.uniform(0, 0.3))
        child.kill()
        child.join()
        assert child.exitcode == -9
    fun = Watched(wells)
    return search(fun, path, maxfun=maxfun), len(fun.points)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_sigkill(tmp_path):
    res, calls = resume_after_kills(tmp_path / "run.npz", kills=3, maxfun=1500)
    assert_same_result(res, search(wells, maxfun=1500))
    assert calls < 1500
