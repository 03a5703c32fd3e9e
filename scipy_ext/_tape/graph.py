"""The expression graph: equal subexpressions are one node."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from . import operations as ops
from .constants import Constant, canonical
from .operations import ADD, CONSTANT, DIV, INPUT, MUL, NEG, POW, SQR, SUB, Op


class Node:
    """An operation applied to earlier nodes.

    Attributes
    ----------
    index : int
        The order of creation, so operands always have a smaller one.
    value
        The number of an input, the exact value of a constant, and otherwise None.
    varies : bool
        Whether the node depends on an input.
    """

    __slots__ = ("args", "graph", "index", "op", "value", "varies")

    def __init__(
        self, graph: Graph, op: Op, args: tuple[Node, ...], value: Any, varies: bool
    ) -> None:
        self.graph = graph
        self.op = op
        self.args = args
        self.value = value
        self.varies = varies
        self.index = len(graph.nodes)

    @property
    def rational(self) -> float | Fraction | None:
        """The value of a rational constant, and None for any other node."""
        if self.op is CONSTANT and type(self.value) in (float, Fraction):
            return self.value
        return None

    def __add__(self, other: Operand) -> Node:
        return self.graph.apply(ADD, self, other)

    def __sub__(self, other: Operand) -> Node:
        return self.graph.apply(SUB, self, other)

    def __rsub__(self, other: Operand) -> Node:
        return self.graph.apply(SUB, other, self)

    def __mul__(self, other: Operand) -> Node:
        return self.graph.apply(MUL, self, other)

    def __truediv__(self, other: Operand) -> Node:
        return self.graph.apply(DIV, self, other)

    def __rtruediv__(self, other: Operand) -> Node:
        return self.graph.apply(DIV, other, self)

    def __pow__(self, other: Operand) -> Node:
        return self.graph.apply(POW, self, other)

    def __neg__(self) -> Node:
        return self.graph.apply(NEG, self)

    __radd__ = __add__
    __rmul__ = __mul__

    def __and__(self, other: Node) -> Node:
        if self.rational is not None:
            return other if self.rational else self
        return other & self if other.rational is not None else ops.MIN(self, other)

    def __or__(self, other: Node) -> Node:
        if self.rational is not None:
            return self if self.rational else other
        return other | self if other.rational is not None else ops.MAX(self, other)

    def __invert__(self) -> Node:
        return 1 - self

    def __repr__(self) -> str:
        if not self.args:
            return f"x{self.value}" if self.op is INPUT else str(self.value)
        return f"{self.op.name}({', '.join(f'#{a.index}' for a in self.args)})"


Operand = Node | Constant | int


class Graph:
    """Makes nodes. Its rewrites change neither the value of an expression nor its domain."""

    def __init__(self) -> None:
        self.nodes: dict[Any, Node] = {}

    def input(self, number: int) -> Node:
        """Return the node that reads row `number` of the input."""
        return self._leaf((INPUT, number), INPUT, number)

    def constant(self, value: Constant | int) -> Node:
        """Return the node of an exact, finite number."""
        return self.nodes.get(value) or self._leaf(value, CONSTANT, canonical(value))

    def undefined(self) -> Node:
        """Return a node that has no value anywhere."""
        return ops.UNDEFINED(self.constant(0))

    def apply(self, op: Op, *operands: Operand) -> Node:
        """Return the node of ``op(*operands)``."""
        args = tuple([a if type(a) is Node else self.constant(a) for a in operands])  # type: ignore[arg-type]
        if (op is ADD or op is MUL) and args[0].index > args[1].index:
            args = args[::-1]
        key = (op, args)
        node = self.nodes.get(key)
        if node is None:
            varies = args[0].varies or args[-1].varies or (len(args) == 3 and args[1].varies)
            if not varies and op in _EXACT:
                node = self._fold(op, args)
            if node is None and op in _REWRITES:
                node = _REWRITES[op](*args)
            node = self.nodes[key] = node or Node(self, op, args, None, varies)
        return node

    def _leaf(self, key: Any, op: Op, value: Any) -> Node:
        if key not in self.nodes:
            self.nodes[key] = Node(self, op, (), value, op is INPUT)
        return self.nodes[key]

    def _fold(self, op: Op, args: tuple[Node, ...]) -> Node | None:
        values = [a.rational for a in args]
        if None in values or (op is DIV and values[1] == 0):
            return None
        exact = Fraction(_EXACT[op](*map(Fraction, values)))  # type: ignore[arg-type]
        size = exact.numerator.bit_length() + exact.denominator.bit_length()
        return self.constant(exact) if size <= _LARGEST_FOLDED_BITS else None


_LARGEST_FOLDED_BITS = 2400  # holds any float; without a cap, repeated squaring fills the memory

_EXACT: dict[Op, Callable[..., Any]] = {
    ADD: operator.add,
    SUB: operator.sub,
    MUL: operator.mul,
    DIV: operator.truediv,
    NEG: operator.neg,
    SQR: lambda a: a * a,
    ops.ABS: abs,
    ops.MIN: min,
    ops.MAX: max,
    ops.FLOOR: lambda a: a // 1,
    ops.LT: operator.lt,
    ops.LE: operator.le,
    ops.EQ: operator.eq,
}


def _add(a: Node, b: Node) -> Node | None:
    for this, other in ((a, b), (b, a)):
        if this.op is NEG:
            return other - this.args[0]
        if this.op is CONSTANT and this.value == 0:
            return other
    return None


def _sub(a: Node, b: Node) -> Node | None:
    if b.op is NEG:
        return a + b.args[0]
    if b.op is CONSTANT and b.value == 0:
        return a
    return -b if a.op is CONSTANT and a.value == 0 else None


def _mul(a: Node, b: Node) -> Node | None:
    if a is b:
        return SQR(a)
    for this, other in ((a, b), (b, a)):
        if this.op is NEG:
            return -(this.args[0] * other)
        if this.op is CONSTANT and this.value in (1, -1):
            return other if this.value == 1 else -other
    return None


def _pow(a: Node, b: Node) -> Node | None:
    k = b.rational
    if k == 0.5:
        return ops.SQRT(a)
    if k is None or k == 0 or k % 1 or abs(k) > ops.LARGEST_INTEGER_POWER:
        return None
    if k < 0:
        return 1 / a**-k
    return a if k == 1 else SQR(a) if k == 2 else ops.POWI(a, b)


def _select(c: Node, a: Node, b: Node) -> Node | None:
    return None if c.rational is None else a if c.rational else b


_REWRITES: dict[Op, Callable[..., Node | None]] = {
    ADD: _add,
    SUB: _sub,
    MUL: _mul,
    DIV: lambda a, b: a if b.rational == 1 else None,
    NEG: lambda a: a.args[0] if a.op is NEG else None,
    SQR: lambda a: SQR(a.args[0]) if a.op in (NEG, ops.ABS) else None,
    POW: _pow,
    ops.MIN: lambda a, b: a if a is b else None,
    ops.MAX: lambda a, b: a if a is b else None,
    ops.SELECT: _select,
}

_BY_INDEX = operator.attrgetter("index")


def topological(roots: Iterable[Node]) -> list[Node]:
    """Return every node that `roots` depend on, operands before their users."""
    stack = list(roots)
    seen = set(stack)
    while stack:
        for arg in stack.pop().args:
            if arg not in seen:
                seen.add(arg)
                stack.append(arg)
    return sorted(seen, key=_BY_INDEX)


def substitute(roots: list[Node], replacements: dict[Node, Node]) -> list[Node]:
    """Return `roots` with each key of `replacements` replaced by its value."""
    image = dict(replacements)
    for node in topological(roots):
        if node not in image:
            changes = any(a in image for a in node.args)
            if changes:
                image[node] = node.graph.apply(node.op, *[image.get(a, a) for a in node.args])
    return [image.get(root, root) for root in roots]
