"""Tables keep text as text in every format, and the command line writes them."""

import csv
import sys

import numpy as np
import pytest

from scipy_ext.benchmark import Table, _studies
from scipy_ext.benchmark._cli import main

AWKWARD = ["=1+1", "+a", "- b", "@c", "*d* `e` f_ |g|", "<i>h</i>", "1. i", 'j,"k"', "A. l", "\\m"]


def test_csv_keeps_text_as_text_and_numbers_exact(tmp_path):
    table = Table("t", ["=name", "value"], [[name, np.float64(-1 / 3)] for name in AWKWARD])
    table.to_csv(tmp_path / "t.csv")
    header, *rows = csv.reader((tmp_path / "t.csv").read_text().splitlines())
    assert header == ["'=name", "value"]
    assert [name for name, _ in rows] == ["'" + name for name in AWKWARD[:4]] + AWKWARD[4:]
    assert {float(value) for _, value in rows} == {-1 / 3}


def test_rst_reads_back_as_the_same_cells():
    core = pytest.importorskip("docutils.core")
    table = Table("a *title*", ["name", "value"], [[name, None] for name in AWKWARD], note="n")
    tree = core.publish_doctree(table.to_rst(), settings_overrides={"halt_level": 2})
    cells = [node.astext() for node in tree.findall() if node.tagname == "entry"]
    assert cells[2::2] == AWKWARD and set(cells[3::2]) == {"-"}


def test_html_is_escaped():
    assert "<i>" not in Table("<i>", ["<i>"], [["<i>"]], note="<i>")._repr_html_()


def test_number_formats():
    row = [12345, 12345.6, 0.123456, 1e-9, np.True_, np.nan, 0.5]
    text = repr(Table("t", list("abcdefg"), [row], formats={"g": ".0%"}))
    assert text.split()[-7:] == ["12,345", "12,346", "0.1235", "1e-09", "yes", "-", "50%"]


def test_bad_tables():
    with pytest.raises(ValueError, match=r"rows\[0\] has 1 cells"):
        Table("t", ["a", "b"], [[1]])
    with pytest.raises(ValueError, match="no column 'b'"):
        Table("t", ["a"], [], formats={"b": "d"})


@pytest.fixture
def studies(tmp_path, monkeypatch):
    (tmp_path / "tiny.py").write_text(
        '"""A tiny study."""\nfrom scipy_ext.benchmark import Table\n'
        'def run(quick=False):\n    return [Table("Is it/quick?", ["quick"], [[quick]])]\n'
    )
    (tmp_path / "needy.py").write_text('"""Needs more."""\nimport absent_peer\n')
    (tmp_path / "_helper.py").touch()
    monkeypatch.setattr(_studies, "__path__", [str(tmp_path)])
    yield
    sys.modules.pop(f"{_studies.__name__}.tiny", None)


def test_the_command_lists_and_runs_studies(studies, tmp_path, capsys):
    assert main([]) == 0
    listing = capsys.readouterr().out
    assert "A tiny study." in listing and "Needs more." in listing and "helper" not in listing
    assert main(["tiny", "--quick", "--rst", "--csv", str(tmp_path / "out")]) == 0
    assert ".. list-table::" in capsys.readouterr().out
    assert (tmp_path / "out" / "tiny-1-is-it-quick.csv").read_text() == "quick\nTrue\n"


@pytest.mark.parametrize(
    ("name", "words"), [("tinny", "did you mean 'tiny'"), ("needy", "absent_peer")]
)
def test_the_command_explains_what_it_cannot_run(studies, capsys, name, words):
    with pytest.raises(SystemExit) as stop:
        main([name])
    assert stop.value.code and words in capsys.readouterr().err
