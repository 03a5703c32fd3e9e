"""Everything that the search derives from the graph of a problem, each thing when first needed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._arithmetic import Evaluator, load
from .._tape import (
    ANYTHING,
    Node,
    conditions,
    conjunction,
    defined,
    flatten,
    gradient,
    ops,
    regular,
    simplify,
    substitute,
)
from .._tape.structure import inputs_of
from .problem import Problem


class Model:
    """A problem in simplified form, with nodes for the rows of a batch (see `boxes`).

    Attributes
    ----------
    x, value, slopes
        The inputs that read a batch.
    spans
        The lengths by which the sides of a box are compared.
    defined
        The truth value of "the objective and the constraints, as written, all have a value".
    """

    def __init__(self, problem: Problem, arithmetic: str) -> None:
        self.arithmetic = arithmetic
        self.graph = problem.objective.graph
        self.n = n = problem.n
        self.lower, self.upper, self.integers = problem.lower, problem.upper, problem.integers
        spans = self.upper / 2 - self.lower / 2
        self.spans = np.where((spans > 0) & (spans < np.inf), spans, 1.0)
        self.x = [self.graph.input(i) for i in range(n)]
        self.value = self.graph.input(n)
        self.slopes = [self.graph.input(n + 1 + i) for i in range(n)]

        simple = problem.with_roots(simplify(problem.roots))
        self.objective, self.constraints, self.roots = (
            simple.objective,
            simple.constraints,
            simple.roots,
        )
        self._both_forms = list(dict.fromkeys(problem.roots + self.roots))
        self.size = len(problem.tape)
        self._given = self._true_everywhere(conditions(*self._both_forms))
        (self.defined,) = simplify([defined(*problem.roots, given=self._given)])

    def load(self, outputs: Sequence[Node], effects: Sequence[Node] = ()) -> Evaluator:
        return load(flatten(outputs, effects, lead=self.objective), self.arithmetic)

    def at(self, point: Sequence[Node], nodes: list[Node]) -> list[Node]:
        """Return `nodes` with `point` in the place of `x`."""
        return substitute(nodes, dict(zip(self.x, point, strict=True)))

    def _true_everywhere(self, truths: list[Node]) -> set[Node]:
        if not truths:
            return set()
        values, _ = self.load(truths)(np.array([self.lower, self.upper])[:, :, None])
        return {truth for truth, lo in zip(truths, values[0, :, 0], strict=True) if lo == 1}

    # ------------------------------------------------------------------------------ derivatives

    @cached_property
    def gradient(self) -> list[Node]:
        return gradient(self.objective, self.x)

    @cached_property
    def jacobian(self) -> list[list[Node]]:
        return [gradient(c.body, self.x) for c in self.constraints]

    @cached_property
    def regular(self) -> Node:
        """True on a box if every function is defined and Lipschitz on it, and a little beyond."""
        return regular(*self._both_forms, given=self._given)

    @cached_property
    def regular_along(self) -> list[Node]:
        """For each variable, the same for moves of that variable alone."""
        if self.regular.rational == 1:
            return [self.regular] * self.n
        return [regular(*self._both_forms, along=x, given=self._given) for x in self.x]

    def smooth(self, derivatives: list[Node]) -> Node:
        """Return a truth value that implies that `derivatives` can be differentiated again."""
        given = self._given | self._true_everywhere(conditions(*derivatives))
        return self.regular & regular(*derivatives, given=given)

    def guarded(self, partials: list[Node]) -> list[Node]:
        """Return partial derivatives that are the whole line where they would not be valid."""
        pairs = zip(self.regular_along, partials, strict=True)
        return [ops.SELECT(valid, partial, ANYTHING) for valid, partial in pairs]

    # ------------------------------------------------------------------------------ feasibility

    @cached_property
    def feasible(self) -> Node:
        return conjunction(self.graph, [self.defined, *(c.holds() for c in self.constraints)])

    @cached_property
    def unhindered(self) -> list[Node]:
        """For each variable: no constraint stops it from moving, in the box or just beyond."""
        truths = [self.graph.constant(1)] * self.n
        for constraint in self.constraints:
            for i in inputs_of(constraint.body):
                truths[i] &= constraint.holds(strictly=True)
        return truths

    @cached_property
    def stationary_inside(self) -> list[Node]:
        """For each variable: a minimiser in the box can have a slope along it only at a bound.

        Boxes that reach infinity are left out, since the infimum need not be attained in them.
        """
        calm = self.regular
        for x, lo, hi in zip(self.x, self.lower, self.upper, strict=True):
            if not (np.isfinite(lo) and np.isfinite(hi)):
                calm &= ops.LT(ops.ABS(x), np.finfo(float).max)
        never = self.graph.constant(0)
        pairs = zip(self.integers, self.unhindered, strict=True)
        return [never if integer else calm & free for integer, free in pairs]

    def bound(self, i: int, upper: bool) -> Node:
        """Return a bound of variable `i`; the largest float stands for an infinite one."""
        end = self.upper[i] if upper else self.lower[i]
        return self.graph.constant(float(np.nan_to_num(end)))

    def slope_vanishes(self, i: int) -> Node:
        """Return a truth value: at any minimiser in the box, the slope along `i` is zero."""
        inside = ops.LT(self.bound(i, False), self.x[i]) & ops.LT(self.x[i], self.bound(i, True))
        return self.stationary_inside[i] & inside

    def centre(self, sides: Sequence[Node]) -> list[Node]:
        """Return a point in the middle of a box, with integers where they are wanted."""
        pairs = zip(sides, self.integers, strict=True)
        return [ops.ROUND(ops.MID(x)) if integer else ops.MID(x) for x, integer in pairs]
