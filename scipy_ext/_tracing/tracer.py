"""Operators, ufuncs and array code, on an object array of symbolic numbers."""

import numpy as np

from .._tape import Graph, ops
from .errors import TraceError


class Number:
    def __init__(self, node):
        self.node = node

    def __float__(self):
        raise TraceError("a variable is turned into a plain number")

    __bool__ = __float__


def _node(graph, a):
    return a.node if isinstance(a, Number) else graph.constant(float(a))


def _method(op, swap=False):
    def method(self, *others):
        if others and isinstance(others[0], np.ndarray):
            return NotImplemented
        nodes = [self.node, *[_node(self.node.graph, a) for a in others]]
        return Number(op(*(nodes[::-1] if swap else nodes)))

    return method


for _name, _op in {
    "add": "ADD",
    "sub": "SUB",
    "mul": "MUL",
    "truediv": "DIV",
    "pow": "POW",
    "mod": "MOD",
    "neg": "NEG",
    "abs": "ABS",
}.items():
    setattr(Number, f"__{_name}__", _method(getattr(ops, _op)))
    setattr(Number, f"__r{_name}__", _method(getattr(ops, _op), swap=True))
for _op in ops.OPERATIONS:
    if isinstance(_op.value, np.ufunc):
        setattr(Number, _op.value.__name__, _method(_op))


def trace_vector(func, n, args=(), *, box=None, graph=None, name="func"):
    graph = graph or Graph()
    result = func(np.array([Number(graph.input(i)) for i in range(n)]), *args)
    return [_node(graph, a) for a in np.ravel(result)]


def trace(func, n, args=(), *, box=None, graph=None, name="func"):
    (node,) = trace_vector(func, n, args, box=box, graph=graph, name=name)
    return node
