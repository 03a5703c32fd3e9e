"""Compare solvers."""

from ._table import Table

__all__ = ["Table"]
