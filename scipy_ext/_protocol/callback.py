"""Call a user's callback in either of scipy's two styles."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult


def wrap_callback(callback: Callable[..., Any] | None) -> Callable[[OptimizeResult], bool]:
    """Return a function that reports a state to `callback`, and says whether to stop.

    A callback whose one parameter is named ``intermediate_result`` receives the state; any other
    receives a copy of ``x``. Either stops the run by raising `StopIteration` or returning True.
    """
    if callback is None:
        return lambda state: False
    if not callable(callback):
        raise TypeError(f"callback is {callback!r}: give a function, or None.")
    wants_state = _parameter_names(callback) == {"intermediate_result"}

    def report(state: OptimizeResult) -> bool:
        try:
            if wants_state:
                answer = callback(intermediate_result=state)
            else:
                answer = callback(np.copy(state.x))
        except StopIteration:
            return True
        # Only a real True stops: a callback that ends in `file.write(...)` returns a count.
        return answer is True or answer is np.True_

    return report


def _parameter_names(function: Callable[..., Any]) -> set[str]:
    try:
        return set(inspect.signature(function).parameters)
    except (TypeError, ValueError):  # some built-in functions have no signature
        return set()
