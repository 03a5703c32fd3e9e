"""The model algorithm of Csendes and Ratz (1997, section 2), one box at a time."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from .._arithmetic import Evaluator
from .._tape import ANYTHING, gradient, ops
from .bisection import bisect
from .boxes import Boxes, count, dimension, lower_bounds, sides, slopes
from .queue import Queue
from .search import Search
from .sharing import Crew
from .sieve import CALL_COST
from .stages.stage import cost_of
from .state import Goal, Level, State

_STEP = 2e7  # nanoseconds of work between two looks at the clock


class ModelAlgorithm(Search):
    """Natural interval extensions, the cut-off and monotonicity tests, and nothing else.

    As in the paper, ``nfev`` is 1 and then 2 for each bisection, and ``njev`` counts partial
    derivatives up to the first that shows a box to be monotone. Unlike the paper, a monotone box
    that touches the boundary leaves its face behind, since a minimiser can lie there.
    """

    longest_list = 1
    _finished = False

    @cached_property
    def _evaluator(self) -> Evaluator:
        """Output a batch that monotonicity has reduced, and each box's centre and upper bound."""
        model, f = self.model, self.problem.objective
        partials = model.guarded(gradient(f, model.x))
        faces = [model.region.downhill(i, slope) for i, slope in enumerate(partials)]
        centre = model.region.centre(model.x)
        level = ops.SELECT(*model.at(centre, [model.defined]), f, ANYTHING)
        return model.load([*faces, f, *partials, *centre, level], [ops.MEET(model.defined, 1)])

    @cached_property
    def _list(self) -> Queue:
        return Queue(self.state.open, math.inf)

    def is_done(self, goal: Goal) -> bool:
        return self._finished or not self.state.open

    def advance(self, goal: Goal, evaluations: float, crew: Crew) -> None:
        state, queue = self.state.copy(), self._list
        length = len(state.open)
        if state.nfev == 0:
            length = self._examine(queue.pop(1), queue, state)
        limit = self.state.effort + max(_STEP, 4e3 * length)
        while queue and state.effort < limit and state.nfev + 2 <= self.state.nfev + evaluations:
            leading = queue.pop(1)
            halves = self._halves(leading, state, goal)
            if halves is None:
                queue.push(leading, 1)
                self._finished = True
                break
            state.nit += 1
            length += self._examine(halves, queue, state) - 1
            self.longest_list = max(self.longest_list, length)
        state.open = queue.chunks()
        self.state = state

    def _halves(self, box: Boxes, state: State, goal: Goal) -> Boxes | None:
        """Bisect the leading box, unless it meets the stopping rule of Step 9."""
        lo, hi = box[:, dimension(box), 0].tolist()
        if max(hi, state.best.value) - lo < goal.gap(state.best.value):
            return None
        with np.errstate(all="ignore"):
            merits = self._rule(sides(box), slopes(box))
        halves, whole = bisect(box, merits, 1, self.model.spans, self.model.integers)
        if whole[0]:
            state.floor = Level(lo, sides(box)[:, :, 0])
        return None if whole[0] else halves

    def _examine(self, boxes: Boxes, queue: Queue, state: State) -> int:
        """Do Steps 3 to 7, and return how many boxes were added to the list."""
        values, alive = self._evaluator(boxes)
        state.nfev += count(boxes)
        state.effort += 3 * CALL_COST + 8 * cost_of(self._evaluator)
        rows, lowest = boxes.shape[1], values[1, -1].argmin()
        if values[1, -1, lowest] < state.best.value:
            state.best = Level(float(values[1, -1, lowest]), values[:, rows:-1, lowest].copy())
        added = 0
        for k in range(count(boxes)):
            box = values[:, :rows, k : k + 1].copy()
            if lower_bounds(box)[0] <= state.best.value:
                lo, hi = slopes(box)[:, :, 0]
                monotone = (lo > 0) | (hi < 0)
                state.njev += int(monotone.argmax()) + 1 if monotone.any() else len(monotone)
                if alive[k]:
                    queue.push(box, 1)
                    added += 1
        return added
