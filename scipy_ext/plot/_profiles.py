"""The staircase that performance profiles and data profiles share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ._canvas import axes, legend, line_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_profiles(
    values: np.ndarray, labels: Sequence[str], xlabel: str, base: int, ax: Axes | None
) -> Axes:
    """Draw, for each column of `values`, the share of its rows that are at most x."""
    ax = axes(ax)
    finite = values[np.isfinite(values)]
    left, right = finite.min(initial=1.0), 1.25 * finite.max(initial=2.0)
    lines = []
    for j, column in enumerate(values.T):
        steps = np.sort(column[np.isfinite(column)])
        x = np.concatenate([[left], steps, [right]])
        share = np.searchsorted(steps, x, side="right") / len(column)
        lines += ax.step(x, share, where="post", linestyle=line_style(j), label=labels[j])
    ax.set_xscale("log", base=base)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_formatter("{x:.0%}")
    ax.set(xlim=(left, right), ylim=(0, 1.02), xlabel=xlabel, ylabel="problems solved")
    ax.grid(alpha=0.3)
    legend(ax, lines, labels, loc="lower right")
    return ax
