"""A problem that can be built at more than one size."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ._problem import Problem, define

# A vector of any length: a number, a pattern to repeat, or a function of the length.
Pattern = Any


@dataclass(frozen=True)
class Family:
    """A function, its start and its answer, at the published `sizes` and at others.

    The number of variables is a multiple of `multiple`, and at least 2. Where `multiple` is None,
    the published sizes are the only ones. ``parameters(n)`` gives keywords for `fun` and `jac`.
    """

    name: str
    fun: Callable[..., Any]
    jac: Callable[..., Any]
    start: Pattern
    sizes: tuple[int, ...]
    at: Pattern = None
    minimum: float | None = None
    multiple: int | None = 1
    is_global: bool = True
    source: str = ""
    note: str = ""
    parameters: Callable[[int], dict[str, Any]] | None = None

    def takes(self, n: int) -> bool:
        return n in self.sizes if self.multiple is None else n >= 2 and n % self.multiple == 0

    def build(self, n: int) -> Problem:
        if not self.takes(n):
            raise ValueError(f"n is {n}: {self.name} takes {self._sizes_in_words()} variables.")
        fun, jac = self.fun, self.jac
        if self.parameters is not None:
            keywords = self.parameters(n)
            fun, jac = partial(fun, **keywords), partial(jac, **keywords)
        return define(
            f"{self.name}-{n}",
            fun,
            _vector(self.start, n),
            jac=jac,
            at=None if self.at is None else _vector(self.at, n),
            minimum=self.minimum,
            is_global=self.is_global,
            source=self.source,
            note=self.note,
        )

    def _sizes_in_words(self) -> str:
        if self.multiple is None:
            return " or ".join(map(str, self.sizes))
        return "2 or more" if self.multiple == 1 else f"a multiple of {self.multiple}"


def _vector(pattern: Pattern, n: int) -> np.ndarray:
    if callable(pattern):
        return pattern(n)
    return np.tile(pattern, -(-n // np.size(pattern)))[:n]
