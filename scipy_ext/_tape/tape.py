"""The flat form of a graph, which evaluators run and which can be sent to another machine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .constants import Constant
from .graph import Node
from .operations import CONSTANT, OUTPUT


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


Integers = NDArray[np.int32]

_CONSTANT, _OUTPUT = CONSTANT.code, OUTPUT.code


def assemble(
    nodes: Integers, roots: Integers, n_outputs: int, work: Integers, code: Integers
) -> tuple[int, int]:
    """Write the instructions for `roots` into `code`; return their number and that of the slots.

    `nodes` is a graph's code. The roots are the outputs, the effects, and last of all the lead.
    `work` has nine rows of zeros, longer than `nodes` and `roots`. This uses only loops and
    integers, so that numba can compile it.

    Array code does each operation for all data points before the next one, and a gradient
    revisits them all afterwards. To keep few values alive, we walk the lead depth first and run
    every other node as soon as its operands are there: all work on one point is then together.
    """
    uses, rank, stack, first, after, slot = work[0], work[1], work[2], work[3], work[4], work[5]
    last_root, root_before = work[6], work[7]  # all links are to a position + 1; 0 ends a list
    for r in range(len(roots) - 1):
        uses[roots[r]] += 1
        root_before[r], last_root[roots[r]] = last_root[roots[r]], r + 1
    for node in range(len(nodes) - 1, -1, -1):
        for j in range(1, 4):
            if uses[node] and nodes[node, 1] >= 0 and nodes[node, j] >= 0:
                uses[nodes[node, j]] += 1

    height = work[8]
    for node in range(roots[len(roots) - 1] + 1):
        for j in range(1, 4):
            if nodes[node, 1] >= 0 and nodes[node, j] >= 0:
                height[node] = max(height[node], height[nodes[node, j]] + 1)
    ranks, depth, stack[0] = 0, 1, roots[len(roots) - 1]
    while depth:
        node, tallest, most = stack[depth - 1], -1, 0
        for j in range(1, 4):
            arg = nodes[node, j]
            if height[node] and arg >= 0 and height[arg] > most and not rank[arg]:
                tallest, most = arg, height[arg]
        if tallest >= 0:
            stack[depth] = tallest
            depth += 1
        else:
            ranks += 1
            rank[node] = ranks
            depth -= 1
    for node in range(len(nodes)):
        if uses[node] and nodes[node, 1] >= 0 and not rank[node]:
            for j in range(1, 4):
                if nodes[node, j] >= 0:
                    rank[node] = max(rank[node], rank[nodes[node, j]])
    for node in range(len(nodes) - 1, -1, -1):  # a linked list for each rank
        if uses[node] and nodes[node, 1] >= 0:
            after[node], first[rank[node]] = first[rank[node]], node + 1

    rows = n_slots = n_free = 0  # from here on, `stack` has the free slots, and `slot` slot + 1
    for step in range(ranks + len(roots)):
        link = first[step] if step <= ranks else roots[step - ranks - 1] + 1
        while link:
            node = link - 1
            for j in range(1, 5):  # a leaf waits for its first user
                item = node if j == 4 else nodes[node, j] if nodes[node, 1] >= 0 else -1
                if item < 0 or slot[item]:
                    continue
                if not n_free:
                    stack[0], n_free, n_slots = n_slots, 1, n_slots + 1
                n_free -= 1
                slot[item] = stack[n_free] + 1
                code[rows, 0], code[rows, 1] = nodes[item, 0], stack[n_free]
                code[rows, 2] = nodes[item, 3]
                rows += 1
                for m in range(1, 4):
                    arg = nodes[item, m]
                    if nodes[item, 1] >= 0 and arg >= 0:
                        code[rows - 1, m + 1] = slot[arg] - 1
                        uses[arg] -= 1
                        if not uses[arg]:
                            stack[n_free] = slot[arg] - 1
                            n_free += 1
                r = last_root[item]
                while r:
                    if r <= n_outputs:
                        code[rows, 0], code[rows, 1], code[rows, 2] = _OUTPUT, r - 1, slot[item] - 1
                        rows += 1
                    uses[item] -= 1
                    r = root_before[r - 1]
                if not uses[item]:
                    stack[n_free] = slot[item] - 1
                    n_free += 1
            link = after[node] if step <= ranks else 0
    return rows, n_slots


def flatten(
    outputs: Sequence[Node],
    effects: Sequence[Node] = (),
    lead: Node | None = None,
    assembler: Callable[..., tuple[int, int]] = assemble,
) -> Tape:
    """Return the tape that computes `outputs`, and also runs `effects`, which can kill a box.

    `lead` is the expression that the rest was derived from; by default, the first output.
    `assembler` may be a compiled `assemble`.
    """
    graph = outputs[0].graph
    roots = [node.index for node in (*outputs, *effects, lead or outputs[0])]
    size = max(roots) + 1
    nodes = np.array(graph.code[: 4 * size], np.int32).reshape(size, 4)
    code = np.zeros((size + len(outputs), 5), np.int32)
    work = np.zeros((9, size + len(roots)), np.int32)
    rows, n_slots = assembler(nodes, np.array(roots, np.int32), len(outputs), work, code)
    code = code[:rows].copy()
    loads = (code[:, 0] == _CONSTANT).nonzero()[0]
    constants = tuple([graph.constants[i] for i in code[loads, 2].tolist()])
    code[loads, 2] = np.arange(len(loads))
    return Tape(code, constants, len(outputs), n_slots)
