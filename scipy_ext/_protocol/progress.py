"""The progress bar that ``disp=True`` shows, in a terminal or a notebook."""

import threading
from functools import cache
from typing import Any

import numpy as np

# No rate, which would push the figures off a narrow terminal.
_WITH_TOTAL = "{desc}: {bar} {n:.0f}/{total_fmt} [{elapsed}<{remaining}{postfix}]"
_WITHOUT_TOTAL = "{desc}: {n:,.0f} {unit} [{elapsed}{postfix}]"


class Progress:
    """A bar with a few figures beside it. It prints and imports nothing unless `disp` is true.

    Use it as ``with Progress(disp, label, total) as bar: bar.update(done, gap=1e-3)``.
    """

    def __init__(
        self, disp: object, label: str, total: float | None = None, unit: str = "it"
    ) -> None:
        self._bar: Any = None
        if disp:
            total = total if total is not None and total < np.inf else None
            self._bar = _bar_class()(
                desc=label,
                total=total,
                unit=unit,
                bar_format=_WITH_TOTAL if total else _WITHOUT_TOTAL,
                miniters=0,  # the figures may change while the count stands still
                dynamic_ncols=True,
            )

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def update(self, done: float, **figures: object) -> None:
        """Show that `done` units are finished in all. Pass a bound as text, rounded outward."""
        if self._bar is None:
            return
        shown = (f"{name.replace('_', ' ')}={_figure(value)}" for name, value in figures.items())
        self._bar.set_postfix_str(", ".join(shown), refresh=False)
        self._bar.update(done - self._bar.n)


def _figure(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float | np.floating) else str(value)


@cache
def _bar_class() -> type:
    from tqdm.auto import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # or tqdm leaves a thread behind in the user's program

    Bar.set_lock(threading.RLock())  # tqdm's own lock would fix how the program starts processes
    return Bar
