"""Expression graphs: their operations, derivatives, domains and flat form."""

from . import operations as ops
from .constants import ANYTHING, NONNEGATIVE, Constant, Named, Uncertain
from .derivatives import gradient, hessian
from .floats import FloatFunction, value_and_gradient
from .graph import Graph, Node, substitute, topological
from .tape import Tape, flatten

__all__ = [
    "ANYTHING",
    "NONNEGATIVE",
    "Constant",
    "FloatFunction",
    "Graph",
    "Named",
    "Node",
    "Tape",
    "Uncertain",
    "flatten",
    "gradient",
    "hessian",
    "ops",
    "substitute",
    "topological",
    "value_and_gradient",
]
