"""Evaluate a problem and its first derivatives on one point, or one small box."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic import load
from .._tape import flatten
from .boxes import Array
from .model import Model
from .stages.stage import cost_of


class Reading(NamedTuple):
    """Enclosures, with the lower and the upper end along the first axis.

    Row 0 of `values` and of `slopes` is the objective's, and the others are the constraints'.
    """

    values: Array
    slopes: Array
    defined: bool
    regular: bool


class Gauge:
    """Takes readings of a model, in its own arithmetic or another."""

    def __init__(self, model: Model, arithmetic: str | None = None) -> None:
        self.model = model
        self.lo = np.array([c.lo for c in model.constraints])
        self.hi = np.array([c.hi for c in model.constraints])
        self.equalities = self.lo == self.hi
        self.outputs = [*model.roots, model.defined, model.regular]
        self.outputs += [slope for row in (model.gradient, *model.jacobian) for slope in row]
        self._evaluator = load(flatten(self.outputs), arithmetic or model.arithmetic)
        self.cost = cost_of(self._evaluator)
        self.readings = 0

    def __call__(self, box: Array) -> Reading:
        self.readings += 1
        return self.unpack(self._evaluator(box[:, :, None])[0][:, :, 0])

    def at(self, point: Array) -> Reading:
        return self(np.array([point, point]))

    def unpack(self, ends: Array) -> Reading:
        """Name the ends of the `outputs`."""
        m = len(self.model.roots)
        slopes = ends[:, m + 2 :].reshape(2, m, -1)
        return Reading(ends[:, :m], slopes, ends[0, m] == 1, ends[0, m + 1] == 1)
