"""UNIRANDI (Järvi, 1973): a random walk with a doubling line search, and no derivatives."""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .._protocol.bounds import parse_bounds
from .._protocol.callback import wrap_callback
from .._protocol.objective import BudgetSpent, Objective
from .._protocol.options import (
    check_choice,
    check_count,
    check_number,
    check_rng,
    check_start,
    scipy_method,
)
from .._protocol.progress import Progress
from .._protocol.result import Result
from . import outcomes
from .cusps import follow_floor, is_cusp
from .outcomes import Outcome

_CONVERGED = Outcome(0, "Optimization terminated successfully: no step above xatol gains fatol.")
_EPS = float(np.finfo(float).eps)


@scipy_method
def unirandi(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    *,
    rng: Any = None,
    xatol: float | None = None,
    fatol: float | None = None,
    tol: float | None = None,
    ftol: float | None = None,
    initial_step: float | None = None,
    maxiter: int | None = None,
    maxfun: int | None = None,
    return_all: bool = False,
    disp: bool = False,
    preset: str | None = None,
) -> Result:
    """Minimise by line searches in random directions, with no derivatives.

    A ``method=`` of `scipy.optimize.minimize` for functions with kinks or jumps. Each iteration
    tries a random direction and its opposite, and doubles the step for as long as the value falls.
    By default the walk learns the shape of a valley, by shortening its steps across it.

    Parameters
    ----------
    fun, x0, args, bounds, callback
        As in `scipy.optimize.minimize`. `fun` is never called outside the bounds.
    rng : int or `numpy.random.Generator`, optional
        The seed of the directions.
    xatol, fatol : float, optional
        The walk ends when its steps are shorter than `xatol` and change the value by less than
        `fatol`, and a fresh walk from there gains no more than `fatol`. Both default to 1e-8.
    tol, ftol : float, optional
        `tol` sets both `xatol` and `fatol`. `ftol` is `scipy.optimize.shgo`'s name for `fatol`.
    initial_step : float, optional
        The length of the first step. By default a tenth of each variable's size.
    maxiter, maxfun : int, optional
        Limits on directions and evaluations. `maxfun` is never exceeded; its default is
        ``5000 * n + 500 * n**2``.
    return_all : bool, optional
        Keep each iterate and its value, in ``allvecs`` and ``allfuns``.
    disp : bool, optional
        Show a progress bar, and print the result.
    preset : {None, "paper"}, optional
        ``"paper"`` is the walk that GLOBAL uses: uniform directions, and one step length that
        starts at 0.001 and is halved after two failed directions. It ends when the step is below
        `xatol`, which in a narrow valley or on a kink can be short of the minimum; the default
        walk then checks its end, and goes on from it if need be.

    Returns
    -------
    res : `scipy.optimize.OptimizeResult`
        With ``x``, ``fun``, ``nit``, ``nfev``, ``status``, ``success`` and ``message``. There is
        no gradient, so ``jac`` is None and ``njev`` is 0.

    Examples
    --------
    >>> from scipy.optimize import minimize
    >>> from scipy_ext import unirandi
    >>> def kinked(x):
    ...     return abs(x[0] - x[1]) + 0.1 * abs(x[0] + x[1] - 6)
    >>> minimize(kinked, [0.0, 1.0], method=unirandi, options={"rng": 0}).x.round(4)
    array([3., 3.])
    """
    x = check_start(x0)
    lower, upper = parse_bounds(bounds, x.size)
    is_paper = check_choice("preset", preset, (None, "paper")) == "paper"
    xatol = check_number("xatol", _first_given(xatol, tol, 1e-8), 0)
    fatol = check_number("fatol", _first_given(fatol, ftol, tol, 1e-8), 0)
    maxiter = check_count("maxiter", _first_given(maxiter, math.inf))
    maxfun = check_count("maxfun", _first_given(maxfun, 5000 * x.size + 500 * x.size**2), 1)
    if initial_step is not None:
        initial_step = check_number("initial_step", initial_step, 0, strict=True)
    objective, wants_stop = Objective(fun, args, maxfun), wrap_callback(callback)

    with np.errstate(all="ignore"), Progress(disp, "unirandi") as bar:
        walk = Walk(objective.value, x.clip(lower, upper), lower, upper, check_rng(rng))
        path, nit = [(walk.x, walk.f)], 0

        def after_iteration() -> bool:
            nonlocal nit
            nit += 1
            if return_all:
                path.append((walk.x, walk.f))
            bar.update(nit, f=walk.f, nfev=objective.nfev)
            state = OptimizeResult(x=walk.x.copy(), fun=walk.f, nit=nit, nfev=objective.nfev)
            return wants_stop(state)

        iterations = _iterations(walk, is_paper, initial_step, xatol, fatol)
        outcome = _follow(walk, itertools.islice(iterations, maxiter), after_iteration)
    if nit == maxiter and outcome is not outcomes.STOPPED:
        outcome = outcomes.MAXITER
    result = Result(x=walk.x, fun=walk.f, jac=None, nit=nit, nfev=objective.nfev, njev=0)
    result.update(success=outcome.status == 0, **outcome._asdict())
    if return_all:
        result.update(allvecs=[x.copy() for x, _ in path], allfuns=[f for _, f in path])
    if disp:
        print(result)
    return result


class Walk:
    """A point that only moves downhill, and the two rules for choosing its steps."""

    def __init__(
        self,
        value: Callable[[np.ndarray], float],
        x: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
        rng: np.random.Generator,
        f: float | None = None,
    ) -> None:
        self._value, self._lower, self._upper, self._rng = value, lower, upper, rng
        self._free = lower < upper
        self.x, self.f = x, self._evaluate(x) if f is None else f
        self.is_level = bool(self._free.any())  # no step has changed the value
        self.bend = 0.0  # the largest second difference of the last sweep

    @property
    def has_escaped(self) -> bool:
        return self.f == -math.inf or abs(self.x).max() > 1e150

    def verdict(self) -> Outcome:
        """Say what the point is at which the walk has come to rest."""
        if self.f == math.inf:
            return outcomes.NOT_FINITE
        return outcomes.FLAT if self.is_level else _CONVERGED

    def uniform(self, step: float, xatol: float) -> Iterator[None]:
        """Walk as published, yielding after each direction."""
        failures = 0
        while step > xatol and self._free.any():
            direction = self._rng.standard_normal(self.x.size) * self._free
            doublings, _ = self._line_search(step * direction / np.linalg.norm(direction))
            failures = 0 if doublings else failures + 1
            if doublings:
                step *= 2.0 ** (doublings - 1)
            elif failures == 2:
                step, failures = step / 2, 0
            yield

    def adaptive(self, sizes: np.ndarray, xatol: float, fatol: float) -> Iterator[None]:
        """Walk along the columns of A, which each sweep turns at random and rescales.

        A column along which the function bends more than along the others is shortened. So the
        columns come to fit the valley, as in Leventhal and Lewis's randomised Hessian (2011).
        """
        A = np.diag(sizes)[:, self._free]
        n = A.shape[1]
        while n:
            A = A @ np.linalg.qr(self._rng.standard_normal((n, n)))[0]
            moves, bends = np.zeros(n), np.zeros(n)
            for i in range(n):
                moves[i], bends[i] = self._line_search(A[:, i])
                yield
            self.bend, rounding = bends.max(), 8 * _EPS * abs(self.f)
            A *= _stretches(bends, rounding) * 4 ** min((moves.mean() - 0.5) / n**0.5, 4)
            reach, is_calm = abs(A).max(axis=1), not max(fatol, rounding) < self.bend < math.inf
            if (reach <= _EPS * abs(self.x) + 1e-300).all() or (reach.max() <= xatol and is_calm):
                return

    def is_on_cusp(self, sizes: np.ndarray) -> bool:
        """Tell whether the function rises from here like a root of the distance."""
        step = sizes * np.where(self.x + 1e-5 * sizes < self._upper, 1, -1)
        return is_cusp(np.array([self._try(share * step) for share in (1e-5, 1e-6, 1e-7)]))

    def along_cusp(self, sizes: np.ndarray) -> Iterator[None]:
        """Follow the floor of a cusp, in variables of these `sizes`."""
        return follow_floor(self._visit, lambda: self.x, sizes * self._free, self._rng)

    def _line_search(self, step: np.ndarray) -> tuple[int, float]:
        """Go along `step` or against it, doubling while the value falls.

        Return the number of moves, and the second difference over `step` where they ended.
        """
        ahead = behind = self._try(step)
        if ahead >= 0:
            step, behind = -step, self._try(-step)
            if behind >= 0:
                return 0, _walled(ahead, behind) + _walled(behind, ahead)
        moves = 1
        while not self.has_escaped and (ahead := self._try(step * 2.0**moves)) < 0:
            behind, moves = ahead, moves + 1
        return moves, (_walled(ahead, behind) - 2 * behind) / 0.75 / 4.0**moves

    def _try(self, step: np.ndarray) -> float:
        """Take `step` if it leads downhill. Return the change in value, taken or not."""
        before = self.f
        f = self._visit(self.x + step)
        change = 0.0 if f == before else f - before
        self.is_level &= change in (0, math.inf)
        return change

    def _visit(self, x: np.ndarray) -> float:
        """Return the value at `x`, kept inside the bounds, and move there if it is lower."""
        x = np.minimum(np.maximum(x, self._lower), self._upper)
        f = self.f if np.array_equal(x, self.x) else self._evaluate(x)
        if f < self.f:
            self.x, self.f = x, f
        return f

    def _evaluate(self, x: np.ndarray) -> float:
        f = self._value(x)
        return math.inf if math.isnan(f) else f


def _walled(change: float, opposite: float) -> float:
    """Count the edge of the function's domain as a kink that mirrors the slope towards it."""
    return abs(opposite) if change == math.inf else change


def _stretches(bends: np.ndarray, rounding: float) -> np.ndarray:
    """Return a factor for each direction that evens out the `bends`, and keeps the volume."""
    finite = bends[np.isfinite(bends)]
    typical = np.maximum(finite, 0).mean() if finite.size else 0.0
    if not typical > rounding:
        return np.where(bends == math.inf, 0.8, 1.0)
    logs = np.log(np.nan_to_num(bends / typical, nan=1.0).clip(0.01, 10))
    return np.exp((logs.mean() - logs) / 4)


def _iterations(
    walk: Walk, is_paper: bool, step: float | None, xatol: float, fatol: float
) -> Iterator[None]:
    """Walk until a fresh walk from the end gains nothing, as one can jam on a kink."""
    sizes = np.where(walk.x == 0, 0.1, 0.1 * abs(walk.x)) if step is None else step + 0 * walk.x
    if is_paper:
        yield from walk.uniform(step or 1e-3, max(xatol, 1e-300))
    else:
        yield from walk.adaptive(sizes, xatol, fatol)
    while True:
        f = walk.f
        tenths = np.maximum(sizes, 0.1 * abs(walk.x))
        yield from walk.adaptive(tenths / 1000, xatol, fatol)
        if walk.is_on_cusp(10 * tenths):
            yield from walk.along_cusp(10 * tenths)
            return  # another walk would only gain by landing on the floor more exactly
        if not f - walk.f > fatol:
            return


def _follow(walk: Walk, iterations: Iterator[None], wants_stop: Callable[[], bool]) -> Outcome:
    """Run the `iterations` of `walk`, and say how they have ended."""
    try:
        for _ in iterations:
            if wants_stop():
                return outcomes.STOPPED
            if walk.has_escaped:
                return outcomes.UNBOUNDED
    except BudgetSpent:
        return outcomes.MAXFUN if walk.f < math.inf else outcomes.NOT_FINITE
    return walk.verdict()


def _first_given(*values: Any) -> Any:
    return next(value for value in values if value is not None)
