"""The shared test set: plain NumPy functions and their known minima.

>>> from scipy_ext import problems
>>> problems.get("extended-rosenbrock", n=1000)
<Problem extended-rosenbrock-1000: 1000 variables, minimum 0>
>>> len(problems.collection("al-baali"))
89
"""

from ._catalogue import COLLECTIONS, collection, get
from ._problem import Problem

__all__ = ["COLLECTIONS", "Problem", "collection", "get"]
