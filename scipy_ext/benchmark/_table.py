"""A table of figures, as text, reStructuredText, HTML or CSV."""

import csv
import io
import math
import numbers
import os
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

# A spreadsheet runs a cell that begins with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")


class Table:
    """Rows of figures under a title.

    Parameters
    ----------
    title : str
        What the table shows.
    columns : sequence of str
        The headings.
    rows : iterable of sequences
        One cell for each column: text, a number, a truth value, or None for no figure.
    note : str, optional
        How the figures were measured. It is shown below the table, and left out of the CSV.
    formats : dict, optional
        A format for the numbers of each column named, such as ``{"solved": ".1%"}``. Other
        floats show four digits. The CSV always has every digit.

    Examples
    --------
    >>> from scipy_ext.benchmark import Table
    >>> table = Table("Cost", ["solver", "nfev", "ratio"], [["CG", 1250, 2 / 3], ["=A1", 7, None]])
    >>> table
    Cost
    solver   nfev   ratio
    ------  -----  ------
    CG      1,250  0.6667
    =A1         7       -
    >>> print(table.to_csv())
    solver,nfev,ratio
    CG,1250,0.6666666666666666
    '=A1,7,
    """

    def __init__(
        self,
        title: str,
        columns: Sequence[str],
        rows: Iterable[Sequence[Any]],
        note: str = "",
        formats: Mapping[str, str] | None = None,
    ) -> None:
        self.title = title
        self.columns = [str(column) for column in columns]
        self.rows = [[c.item() if isinstance(c, np.generic) else c for c in row] for row in rows]
        self.note = note
        self.formats = dict(formats or {})
        for i, row in enumerate(self.rows):
            if len(row) != len(self.columns):
                raise ValueError(
                    f"rows[{i}] has {len(row)} cells: give one for each of the "
                    f"{len(self.columns)} columns."
                )
        for name in self.formats:
            self._index(name)

    def column(self, name: str) -> list[Any]:
        """Return the cells under the heading `name`."""
        index = self._index(name)
        return [row[index] for row in self.rows]

    def __repr__(self) -> str:
        cells = [self.columns, *self._cells()]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        specs = [f"{'>' if self._numeric(i) else '<'}{width}" for i, width in enumerate(widths)]
        lines = ["  ".join(map(format, row, specs)).rstrip() for row in cells]
        return "\n".join([self.title, *lines, *textwrap.wrap(self.note, 80)])

    def _repr_html_(self) -> str:
        def line(tag: str, row: Sequence[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in row)}</tr>"

        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(self.title)}</strong>'
            f"<table><thead>{line('th', self.columns)}</thead>"
            f"<tbody>{''.join(line('td', row) for row in self._cells())}</tbody></table>"
            f"<small>{escape(self.note)}</small></div>"
        )

    def to_rst(self) -> str:
        """Return the table as a reStructuredText ``list-table``."""
        lines = [f".. list-table:: {_rst_text(self.title)}", "   :header-rows: 1", ""]
        for row in [self.columns, *self._cells()]:
            for i, cell in enumerate(row):
                lines.append(f"   {' ' if i else '*'} - {_rst_text(cell)}".rstrip())
        if self.note:
            lines += ["", *textwrap.wrap(_rst_text(self.note), 100, break_on_hyphens=False)]
        return "\n".join(lines) + "\n"

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str | None:
        """Write the table to `path` as CSV, or without a path return that text.

        Text that a spreadsheet would run as a formula gets a leading apostrophe.
        """
        buffer = io.StringIO()
        for row in [self.columns, *self.rows]:
            csv.writer(buffer, lineterminator="\n").writerow(map(_csv_cell, row))
        if path is None:
            return buffer.getvalue()
        with open(path, "w", encoding="utf-8", newline="") as file:
            file.write(buffer.getvalue())
        return None

    def _index(self, name: str) -> int:
        if name not in self.columns:
            raise ValueError(f"there is no column {name!r}: choose from {self.columns}.")
        return self.columns.index(name)

    def _numeric(self, index: int) -> bool:
        return any(_is_number(row[index]) for row in self.rows)

    def _cells(self) -> list[list[str]]:
        formats = [self.formats.get(column) for column in self.columns]
        return [list(map(_cell_text, row, formats)) for row in self.rows]


def _is_number(cell: object) -> bool:
    return isinstance(cell, numbers.Real) and not isinstance(cell, bool)


def _cell_text(cell: Any, spec: str | None) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return "-"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not _is_number(cell):
        return " ".join(str(cell).split())
    if spec is not None:
        return format(cell, spec)
    if isinstance(cell, int):
        return f"{cell:,}"
    return format(float(cell), ",.0f" if 1000 <= abs(cell) < 1e9 else ".4g")


def _rst_text(text: str) -> str:
    text = re.sub(r"([\\*`|]|_(?!\w))", r"\\\1", text)
    # Alone at the start of a cell, these would begin a list, a comment or a rule.
    starts_markup = re.match(r"([-+]|\.\.|\(?\w[.)]|\d+[.)])(\s|$)|[:>]|(\W)\3{3}", text)
    return "\\" + text if starts_markup else text


def _csv_cell(cell: object) -> object:
    if cell is None or isinstance(cell, numbers.Real):
        return cell
    text = re.sub(r"\r\n?", "\n", str(cell))
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
