"""The flat form of a graph, which evaluators run and which can be sent to another machine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .constants import Constant
from .graph import Node, topological
from .operations import CONSTANT, INPUT, OUTPUT


@dataclass(frozen=True, eq=False)
class Tape:
    """A straight-line program on numbered slots.

    Each row of `code` is ``(op, out, a, b, c)``: apply ``OPERATIONS[op]`` to the slots ``a``,
    ``b``, ``c`` (0 where unused), and put the result in the slot ``out``, which is none of its
    operands. ``INPUT`` reads input ``a``, ``CONSTANT`` reads ``constants[a]``, and ``OUTPUT``
    copies the slot ``a`` to output ``out``.
    """

    code: NDArray[np.int32]
    constants: tuple[Constant, ...]
    n_outputs: int
    n_slots: int

    def __len__(self) -> int:
        return len(self.code)


def flatten(
    outputs: Sequence[Node], effects: Sequence[Node] = (), lead: Node | None = None
) -> Tape:
    """Return the tape that computes `outputs`, and also runs `effects`, which can kill a box.

    `lead` is the expression that the rest was derived from; by default, the first output.
    """
    order = _schedule([*outputs, *effects], lead or outputs[0])
    last_user = {arg: node for node in order for arg in node.args}
    rows_of: dict[Node, list[int]] = {}
    for row, node in enumerate(outputs):
        rows_of.setdefault(node, []).append(row)

    code: list[int] = []
    constants: list[Constant] = []
    slot_of: dict[Node, int] = {}
    free: list[int] = []
    n_slots = 0
    for node in order:
        if not free:
            free.append(n_slots)
            n_slots += 1
        slot = slot_of[node] = free.pop()
        if node.op is CONSTANT:
            code += (CONSTANT.code, slot, len(constants), 0, 0)
            constants.append(node.value)
        elif node.op is INPUT:
            code += (INPUT.code, slot, node.value, 0, 0)
        else:
            code += (node.op.code, slot, *[slot_of[a] for a in node.args], 0, 0)[:5]
            for arg in node.args:
                if last_user[arg] is node and arg in slot_of:
                    free.append(slot_of.pop(arg))
        for row in rows_of.get(node, ()):
            code += (OUTPUT.code, row, slot, 0, 0)
        if node not in last_user:
            free.append(slot)
    return Tape(np.array(code, np.int32).reshape(-1, 5), tuple(constants), len(outputs), n_slots)


_FITS_IN_CACHE = 400  # nodes


def _schedule(roots: list[Node], lead: Node) -> list[Node]:
    """Order the nodes so that few are alive at a time.

    Array code creates each operation for all data points before the next one, and a gradient
    revisits them all afterwards. So we walk `lead` depth first, and run every other node
    as soon as its operands are there: all work on one data point then happens together.
    """
    nodes = topological(roots)
    if len(nodes) <= _FITS_IN_CACHE:
        return nodes
    rank: dict[Node, int] = {}
    stack = [lead]
    while stack:
        node = stack[-1]
        waiting = [a for a in node.args if a not in rank]
        if waiting:
            stack.append(max(waiting, key=lambda a: a.index))
        else:
            rank[stack.pop()] = len(rank)
    for node in nodes:
        if node not in rank:
            rank[node] = max([rank[a] for a in node.args], default=0)
    order: dict[Node, None] = {}
    for node in sorted([node for node in nodes if node.args], key=rank.__getitem__):
        for arg in node.args:  # a leaf waits for its first user
            order[arg] = None
        order[node] = None
    return list(order | dict.fromkeys(roots))
