"""The result that every solver returns."""

from typing import Any

from scipy.optimize import OptimizeResult

from .outward import is_interval
from .report import as_html, as_text

_RawEnds = tuple[tuple[int, ...], ...]


class Result(OptimizeResult):
    """An `OptimizeResult` that prints its verdict first, as text and as HTML.

    The verdict is read from the fields when the result is shown: ``success``, ``message`` and
    ``fun``; ``lower_bound``, ``upper_bound``, ``enclosure`` and ``boxes`` for a proof; ``funl``
    for a list of minima. A solver that fails says why, and what to try, in ``message``.
    """

    def __repr__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)

    def copy(self) -> "Result":
        """Return a shallow copy that is still a result."""
        return type(self)(self)

    def __reduce__(self) -> tuple[Any, ...]:
        # mpmath makes its interval classes at run time, so pickle cannot find them by name.
        intervals = [name for name, value in self.items() if is_interval(value)]
        fields = {**self, **{name: _raw_ends(self[name]) for name in intervals}}
        return _rebuild, (type(self), fields, intervals)


def _raw_ends(interval: Any) -> _RawEnds:
    return tuple(tuple(int(part) for part in end) for end in interval._mpi_)


def _exact_interval(ends: _RawEnds) -> Any:
    from mpmath import iv
    from mpmath.libmp import MPZ

    return iv.make_mpf(tuple((sign, MPZ(man), exp, bits) for sign, man, exp, bits in ends))


def _rebuild(cls: type[Result], fields: dict[str, Any], intervals: list[str]) -> Result:
    return cls({**fields, **{name: _exact_interval(fields[name]) for name in intervals}})
