"""The bar shows its figures when asked, and is silent otherwise."""

import threading

import pytest

from scipy_ext._protocol.optional import require
from scipy_ext._protocol.progress import Progress


def test_silent_without_disp(capfd):
    with Progress(False, "search", total=3) as bar:
        bar.update(1, gap=0.5)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("total", "count"), [(10, "7/10"), (None, "7 it"), (float("inf"), "7 it")])
def test_the_last_figures_stay_on_show(capsys, total, count):
    threads = threading.active_count()
    with Progress(True, "search", total) as bar:
        bar.update(2, gap=0.5, boxes_left=9)
        bar.update(7, gap=1 / 3, boxes_left=4)
    last = capsys.readouterr().err.split("\r")[-1]
    assert all(part in last for part in ("search", count, "gap=0.333333", "boxes left=4"))
    assert threading.active_count() <= threads


def test_a_count_may_pass_its_total(capsys):
    with Progress(True, "search", 5) as bar:
        bar.update(9)
    assert "9" in capsys.readouterr().err.split("\r")[-1]


def test_a_missing_package_is_named_with_its_install_command():
    assert require("os.path", "This test").join
    with pytest.raises(ImportError, match=r"Drawing needs absent-one.*pip install absent-one"):
        require("absent_module.part", "Drawing", package="absent-one")
