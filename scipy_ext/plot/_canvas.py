"""Axes, colours and legends that all the pictures share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._protocol.optional import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINE_STYLES = ("-", "--", "-.", ":")


def axes(ax: Axes | None) -> Axes:
    """Return `ax`, or the axes of a new figure."""
    if ax is not None:
        return ax
    pyplot = require("matplotlib.pyplot", "Plotting")
    return pyplot.subplots(layout="constrained")[1]


def line_style(index: int) -> str:
    """Return a dash pattern, so that curves differ where they overlap and in grey print."""
    return _LINE_STYLES[index % len(_LINE_STYLES)]


def legend(ax: Axes, handles: Sequence[Any], labels: Sequence[object], **options: Any) -> None:
    """Add a legend whose labels are shown as typed: no TeX, and no hiding of ``_names``."""
    box = ax.legend(handles, ["x"] * len(handles), fontsize="small", **options)
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set(text=str(label), parse_math=False)
