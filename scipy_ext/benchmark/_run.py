"""Run one solver on one problem, and measure what it cost."""

import dataclasses
import math
import time
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..problems import Problem
from ._rule import is_feasible
from ._solvers import Solve


@dataclasses.dataclass(eq=False)
class Run:
    """What one solver did on one problem.

    Attributes
    ----------
    problem, solver : str
        Their names.
    n : int
        The number of variables.
    seed : int
        Which repeat this is, and the ``rng`` that the solver was given.
    solved : bool
        Whether the run met the benchmark's success rule.
    claimed : bool or None
        Whether the solver itself reported success; None if it did not say.
    fun : float
        The objective at `x`, evaluated by the benchmark.
    x : ndarray or None
        The point returned.
    nfev, njev : int
        Calls of the objective and of its gradient, as the benchmark counted them. For a solver
        that traces the objective or calls it in other processes, as the solver reported them.
    nit : int or None
        Iterations, as reported.
    first_hit : int or None
        Calls of either kind until a value first met the rule; None if the run is not solved.
    seconds : float
        Wall-clock time.
    error : str
        What the solver raised, or that it hung or crashed. Empty if it ended normally.

    Examples
    --------
    >>> from scipy_ext.benchmark import Run
    >>> Run("wood", "mine", n=4, solved=True, nfev=40, njev=35).evaluations
    75
    """

    problem: str
    solver: str
    n: int
    seed: int = 0
    solved: bool = False
    claimed: bool | None = None
    fun: float = math.nan
    x: np.ndarray | None = dataclasses.field(default=None, repr=False)
    nfev: int = 0
    njev: int = 0
    nit: int | None = None
    first_hit: int | None = None
    seconds: float = 0.0
    error: str = ""

    @property
    def evaluations(self) -> int:
        """``nfev + njev``."""
        return self.nfev + self.njev


# Each new lowest value at a feasible point, with the evaluations spent by then.
Records = list[tuple[int, float]]


class _BudgetSpent(BaseException):
    """Not an Exception, so that a solver that catches the objective's errors still stops."""


def measure(run: Run, solve: Solve, problem: Problem, maxfun: int | None) -> tuple[Run, Records]:
    """Fill in `run`, all but the verdict."""
    records: Records = []
    watched = _watched(problem, run, records, maxfun or math.inf)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # test problems overflow, and that is fine
        started = time.perf_counter()
        try:
            try:
                _read_answer(run, solve(watched, run.seed))
            except _BudgetSpent:
                pass  # run.x is the best point so far
            finally:
                run.seconds = time.perf_counter() - started
            if run.x is not None:
                run.fun = np.asarray(problem.fun(run.x.copy()), dtype=float).item()
        except (Exception, SystemExit) as error:
            run.x, run.error = None, f"{type(error).__name__}: {error}"
    return run, records


def _read_answer(run: Run, answer: Any) -> None:
    def field(name: str) -> Any:
        return answer.get(name) if isinstance(answer, Mapping) else getattr(answer, name, None)

    x = answer if isinstance(answer, np.ndarray | list | tuple | float) else field("x")
    if x is None or np.size(x) != run.n:
        raise ValueError(f"the solver returned no point of {run.n} variables")
    run.x = np.array(x, dtype=float).ravel()
    run.claimed = None if field("success") is None else bool(field("success"))
    run.nit = None if field("nit") is None else int(field("nit"))
    # A solver that traces the objective, or calls it in other processes, goes round the counter.
    # Otherwise the count stands: a gradient by differences is in nfev, and must not count twice.
    if (field("nfev") or 0) > run.nfev:
        run.nfev, run.njev = int(field("nfev")), max(run.njev, int(field("njev") or 0))


def _watched(problem: Problem, run: Run, records: Records, maxfun: float) -> Problem:
    """Return the problem with functions that count their calls and keep the best point."""
    objective: Callable[..., Any] = problem.fun
    gradient: Any = problem.jac

    def fun(x: Any) -> Any:
        if np.asarray(x).dtype == object:  # being traced, not evaluated
            return objective(x)
        if run.evaluations >= maxfun:
            raise _BudgetSpent
        point = np.array(x)  # the objective may overwrite x
        run.nfev += max(point.size // run.n, 1)
        value = objective(x)
        if point.size == run.n and not np.iscomplexobj(point):
            record(point.ravel().astype(float), np.asarray(value, dtype=float).item())
        return value

    def record(point: np.ndarray, value: float) -> None:
        if value < (records[-1][1] if records else math.inf) and is_feasible(problem, point):
            records.append((run.evaluations, value))
            run.x = point

    def jac(x: Any) -> Any:
        if run.evaluations >= maxfun:
            raise _BudgetSpent
        run.njev += 1
        return gradient(x)

    return dataclasses.replace(problem, fun=fun, jac=None if gradient is None else jac)
