"""What the two arithmetics share as seen from outside."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._tape import Tape, ops

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_NO_PARAMETERS = np.empty((2, 0))


class Evaluator(ABC):
    """Encloses the outputs of a tape on each of a batch of boxes. Threads can share one."""

    def __init__(self, tape: Tape) -> None:
        self.tape = tape
        inputs = tape.code[tape.code[:, 0] == ops.INPUT.code, 2]
        self._n_inputs = int(inputs.max(initial=-1)) + 1

    def __call__(self, boxes: Floats, parameters: Floats | None = None) -> tuple[Floats, Flags]:
        """Return the enclosures, of shape (2, outputs, k), and which of the k boxes are alive.

        `boxes` has shape (2, n, k): lower ends, then upper ends. `parameters` has shape (2, p);
        they are the inputs from number n on, and the same for all boxes.
        """
        boxes = np.ascontiguousarray(boxes, np.float64)
        shared = _NO_PARAMETERS if parameters is None else np.ascontiguousarray(parameters, float)
        if boxes.ndim != 3 or shared.ndim != 2 or len(boxes) != 2 or len(shared) != 2:
            raise ValueError(
                f"boxes and parameters have the shapes {boxes.shape} and {shared.shape}: "
                "they must be (2, n, k) and (2, p)."
            )
        _, n, k = boxes.shape
        if n + shared.shape[1] < self._n_inputs:
            raise ValueError(
                f"the tape reads {self._n_inputs} inputs, but there are only {n} variables "
                f"and {shared.shape[1]} parameters."
            )
        values = np.empty((2, self.tape.n_outputs, k))
        alive = np.empty(k, np.bool_)
        self._fill(boxes, shared, values, alive)
        return values, alive

    @abstractmethod
    def _fill(self, boxes: Floats, parameters: Floats, values: Floats, alive: Flags) -> None:
        """Write the results into `values` and `alive`."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.tape,)
