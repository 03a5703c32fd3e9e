"""Axes, colours and legends that all the pictures share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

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


def legend_above(ax: Axes, handles: Sequence[Any]) -> None:
    """Add a legend in a row above the axes, where it hides nothing."""
    labels = [handle.get_label() for handle in handles]
    place = {"loc": "lower left", "bbox_to_anchor": (0, 1.01), "borderaxespad": 0, "borderpad": 0.2}
    legend(ax, handles, labels, ncols=4, frameon=False, columnspacing=1, handletextpad=0.4, **place)


def field(result: Any, name: str, remedy: str) -> np.ndarray:
    """Return the field `name` of `result` as an array, or say where such a result comes from."""
    if not isinstance(result, Mapping) or result.get(name) is None:
        raise ValueError(f"result has no field {name!r}: {remedy}.")
    return np.asarray(result[name])
