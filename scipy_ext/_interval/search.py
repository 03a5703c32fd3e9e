"""The search of one part of a problem: it owns the state, and sends for the work."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from .._protocol.workers import Pool
from .boxes import Array, central_point, lower_bounds, sides
from .explore import Allowance, explore
from .incumbent import LocalSearch
from .model import Model
from .problem import Problem
from .rules import Rule
from .sharing import deal, gather
from .sieve import Sieve
from .state import Goal, State

QUEUE_BYTES = 256 << 20
_STEP = 4e7  # nanoseconds between two looks at the clock, the callback and the keyboard
_REMOTE_STEP = 6e8  # long enough to hide a round trip through a scheduler
_REMOTE_BYTES = 2 << 20
_LOCAL_SHARE = 0.1  # of the effort goes to local searches from new starts, at most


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
        threshold = self.state.threshold(goal)
        return not self.state.open and all(c.least >= threshold for c in self.state.closed)

    def start_from(self, point: Array, evaluations: float) -> None:
        """Run a local search from `point`, and keep what it proves."""
        state = self.state.copy()
        effort = self._local.improve(state, point, evaluations)
        self._polished = state.best.value
        self._next_restart = state.effort + effort / _LOCAL_SHARE
        self.state = state

    def advance(self, goal: Goal, evaluations: float, crew: Crew) -> None:
        """Do a short step of work, with no more than `evaluations` of the objective."""
        limit = self.state.nfev + evaluations
        state = self._explore(self._reopened(goal), goal, evaluations, crew)
        state.tidy()
        self.state = state

        best = state.best.value
        if best < self._polished - (goal.gap(best) if state.open else 0):
            self.start_from(state.best.where[0], limit - state.nfev)
        elif state.open and state.effort >= self._next_restart:
            boxes = min(state.open, key=lambda c: c.least).boxes
            most_promising = sides(boxes)[:, :, lower_bounds(boxes).argmin()]
            self.start_from(central_point(*most_promising), limit - state.nfev)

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
