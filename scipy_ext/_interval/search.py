"""The search of one part of a problem: it owns the state, and sends for the work."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from .._protocol.workers import Pool
from .boxes import Array, cap_values, central_point, lower_bounds, new_batch, sides, slopes
from .explore import Allowance, explore, sweep
from .incumbent import LANES, LocalSearch
from .loading import collector_paused
from .model import Model
from .problem import Problem
from .queue import chunk
from .rules import Rule
from .sharing import deal, gather
from .sieve import Sieve
from .state import Goal, State

QUEUE_BYTES = 256 << 20
_STEP = 4e7  # nanoseconds between two looks at the clock, the callback and the keyboard
_REMOTE_STEP = 6e8  # long enough to hide a round trip through a scheduler
_REMOTE_BYTES = 2 << 20
_PATIENCE = 10  # steps that the other lanes of a restart get after the best has converged
_LOCAL_SHARE = 0.2  # of the effort goes to local searches from new starts, at most


@dataclass(frozen=True)
class Crew:
    """The workers of a search. `remote` ones are sent their work, instead of sharing memory."""

    pool: Pool
    remote: bool


class Search:
    """Branch and bound on one problem. `state` is valid at every moment, even after Ctrl-C."""

    def __init__(
        self, problem: Problem, start: Array, rule: Rule, arithmetic: str, memory: float
    ) -> None:
        self.problem = problem
        self.state = State.start(problem.lower, problem.upper, start)
        self._rule = rule
        self._arithmetic = arithmetic
        self._memory = memory
        self._polished = math.inf  # the best value after the last local search
        self._tried_floor = math.inf
        self._tried_convexity: tuple[object, float] = None, math.inf
        self._next_restart = 0.0
        self._shared: tuple[Sieve | None, Any] = (None, None)

    @cached_property
    def model(self) -> Model:
        return Model(self.problem, self._arithmetic)

    @cached_property
    def _sieve(self) -> Sieve:
        return Sieve({}, self._rule, self.model.spans, self.model.integers)

    @cached_property
    def _local(self) -> LocalSearch:
        return LocalSearch(self.model)

    def is_done(self, goal: Goal) -> bool:
        state, threshold = self.state, self.state.threshold(goal)
        if goal.xtol is not None and state.open:
            return False
        return state.nfev > 0 and all(c.least >= threshold for c in state.open + state.closed)

    def advance(self, goal: Goal, evaluations: float, crew: Crew) -> None:
        """Do a short step of work, with no more than `evaluations` of the objective."""
        limit = self.state.nfev + evaluations
        if self.state.nfev == 0:
            self._begin(goal, evaluations)
            return
        state = self._explore(self._reopened(goal), goal, evaluations, crew)
        state.tidy()
        self.state = state

        self._search_locally(goal, limit - state.nfev)
        if goal.xtol is None and not self.is_done(goal):
            self._try_convexity(goal, limit - self.state.nfev)
        elif goal.xtol is not None and self.state.closed and not self.state.open:
            self._sieve = self._sieve.extended(self.model, _STEP + 4 * state.effort)
            self.state = sweep(self.state, self._sieve, goal, limit - self.state.nfev)

    def _search_locally(self, goal: Goal, evaluations: float) -> None:
        """Polish a new best point; or try the floor, if it is new; or now and then start afresh."""
        state, going = self.state, not self.is_done(goal)
        best, gap = state.best.value, goal.gap(state.best.value)
        if best < self._polished - (gap if going else 0):
            self._descend(state.best.where[0][:, None], goal, evaluations, 0)
        elif state.floor.value < min(best - gap, self._tried_floor):
            self._tried_floor = state.floor.value
            self._descend(state.floor.point[:, None], goal, evaluations, 0)
        elif going and state.open and state.effort >= self._next_restart:
            self._descend(self._promising_points(), goal, evaluations, _PATIENCE)

    def _try_convexity(self, goal: Goal, evaluations: float) -> None:
        """Bound the whole box by the planes at the best point: that settles a convex problem."""
        relaxation, best = self._sieve.relaxation, self.state.best.value
        tried_with, tried_at = self._tried_convexity
        news = relaxation is not tried_with or best < tried_at - goal.gap(best)
        if relaxation is None or best == math.inf or not news or evaluations < 3:
            return
        self._tried_convexity = relaxation, best
        state, root = self.state.copy(), new_batch(self.model.lower, self.model.upper)
        cap_values(root, best)
        state.nfev += 2
        with np.errstate(all="ignore"):
            bound = lower_bounds(relaxation(root, state.best.point)[0])[0]
            if bound > best - 1e4 * goal.gap(best):
                root, alive = relaxation(root, self._local.stationary_point(state, evaluations - 2))
                if alive[0] and lower_bounds(root)[0] >= state.threshold(goal):
                    state.open, state.closed = [], [chunk(root)]
        self.state = state

    @collector_paused()
    def _begin(self, goal: Goal, evaluations: float) -> None:
        """Bound the whole box, and descend from a few points: for many problems, that is all."""
        model, state = self.model, self.state.copy()
        root = new_batch(model.lower, model.upper)
        reading = model.gauge(sides(root)[:, :, 0])
        root[:, model.n, 0] = reading.values[:, 0]
        if not model.constraints:
            slopes(root)[:, :, 0] = reading.slopes[:, 0]
        state.open, state.nfev, state.njev = [chunk(root)], 1, 1
        self.state = state

        start = state.best.where[0][:, None]
        centre = central_point(model.lower, model.upper)[:, None]
        starts = np.hstack([start, centre + model.spans[:, None] * _scatter(model.n)])
        self._descend(starts, goal, evaluations - 1, 0)

    def _promising_points(self) -> Array:
        """Return centres of boxes with low bounds; more of them as the search grows long."""
        boxes = min(self.state.open, key=lambda c: c.least).boxes
        lanes = LANES * (1 if self.state.effort < _STEP / 4 else 8)
        ranked = lower_bounds(boxes).argsort(kind="stable")
        return central_point(*sides(boxes)[:, :, ranked[:: len(ranked) // (4 * lanes) + 1][:lanes]])

    def _descend(self, starts: Array, goal: Goal, evaluations: float, patience: int) -> None:
        state = self.state.copy()
        effort = self._local.improve(state, starts, goal, evaluations, patience)
        self._polished = state.best.value
        self._next_restart = state.effort + effort / _LOCAL_SHARE
        self.state = state

    def _reopened(self, goal: Goal) -> State:
        """Return the state, with its closed boxes open again if the goal has tightened."""
        return (
            self.state
            if self.state.open
            else replace(self.state, open=self.state.closed, closed=[])
        )

    def _explore(self, state: State, goal: Goal, evaluations: float, crew: Crew) -> State:
        self._sieve = self._sieve.extended(self.model, state.effort)
        hands = crew.pool.count
        effort = min(state.effort / 2, _REMOTE_STEP if crew.remote else _STEP)
        alone = hands == 1 and not crew.remote
        if alone or effort < _STEP / 4 or evaluations < 64 * hands:
            allowance = Allowance(min(effort, _STEP), evaluations, self._memory)
            return explore(state, self._sieve, goal, allowance)

        if self._shared[0] is not self._sieve:
            self._shared = self._sieve, crew.pool.share(self._sieve)
        full = sum(c.boxes.nbytes for c in state.open) > self._memory
        shares, rest = deal(state, hands, _REMOTE_BYTES if crew.remote else math.inf, full)
        memory = 0 if full else (_REMOTE_BYTES * 4 if crew.remote else self._memory / hands)
        allowance = Allowance(effort, evaluations / hands, memory)
        return gather(state, crew.pool.map(explore, shares, self._shared[1], goal, allowance), rest)


@lru_cache(maxsize=64)
def _scatter(n: int) -> Array:
    """Return fixed points in (-1, 1)**n, one for each lane but the first."""
    return np.random.default_rng(0).uniform(-0.9, 0.9, (n, LANES - 1))
