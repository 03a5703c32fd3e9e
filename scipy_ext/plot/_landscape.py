"""The objective as a background: a curve in one variable, contours in two."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BANDS = 12


def draw_landscape(
    ax: Axes,
    func: Callable[[np.ndarray], Any],
    limits: np.ndarray,
    through: np.ndarray,
    variables: list[int],
    resolution: int,
) -> None:
    """Draw `func` as `variables` range over their `limits` and the others stay at `through`."""
    count = resolution if len(variables) == 2 else 10 * resolution
    grid = np.meshgrid(*(np.linspace(lower, upper, count) for lower, upper in limits[variables]))
    points = np.tile(through.astype(float), (grid[0].size, 1))
    points[:, variables] = np.column_stack([axis.ravel() for axis in grid])
    values = _evaluate(func, points).reshape(grid[0].shape)
    if len(variables) == 1:
        ax.plot(grid[0], values, color="0.35", linewidth=1.2, zorder=1.5)
    else:
        _draw_contours(ax, grid[0], grid[1], values)


def _evaluate(func: Callable[[np.ndarray], Any], points: np.ndarray) -> np.ndarray:
    """Return the values, with NaN where `func` is undefined. If it always raises, so do we."""
    values, failures = np.full(len(points), np.nan), 0
    with np.errstate(all="ignore"):
        for i, point in enumerate(points):
            try:
                value = np.asarray(func(point)).item()
                values[i] = np.nan if isinstance(value, complex) else getattr(value, "mid", value)
            except (ArithmeticError, ValueError):
                failures += 1
                if failures == len(points):
                    raise
    return np.where(np.isfinite(values), values, np.nan)


def _draw_contours(ax: Axes, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> None:
    finite = values[np.isfinite(values)]
    # Bands by area, narrower near the bottom, show the valleys whatever the range of the values.
    shares = np.linspace(0, 1, _BANDS + 1) ** 1.5
    levels = np.unique(np.quantile(finite, shares)) if finite.size else finite
    if len(levels) < 2 or not np.ptp(x) or not np.ptp(y):
        return
    greys = [str(grey) for grey in np.linspace(0.98, 0.55, len(levels) - 1)]
    bands = ax.contourf(x, y, values, levels, colors=greys, zorder=0)
    ax.contour(x, y, values, levels[1:], colors="0.5", linewidths=0.3, linestyles="-", zorder=0.5)
    digits = next(d for d in range(3, 18) if len({f"{v:.{d}g}" for v in levels}) == len(levels))
    ax.figure.colorbar(bands, ax=ax, label="f", format=f"%.{digits}g")
