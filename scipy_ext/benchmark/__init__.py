"""Compare solvers, ours and scipy's, on the shared test set or on your own problems.

>>> from scipy_ext import benchmark, problems
>>> test_set = [problems.get("extended-rosenbrock", n=n) for n in (2, 10)]
>>> benchmark.compare(["BFGS", "L-BFGS-B"], test_set).summary().column("solved")
[2, 2]

``python -m scipy_ext.benchmark NAME`` remakes a study in the docs.
"""

from ._compare import compare
from ._comparison import Comparison
from ._run import Run
from ._table import Table

__all__ = ["Comparison", "Run", "Table", "compare"]
