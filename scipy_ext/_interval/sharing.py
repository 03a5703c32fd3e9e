"""Share a search out among workers, and put their results together again.

The coordinator keeps its state until every share is back, and `explore` has no side effect. So a
worker can die, and its share be run again, without a box being lost; and the outcome depends only
on the number of shares.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .boxes import count
from .queue import Chunk, chunk
from .state import State


def deal(state: State, hands: int, memory: float, full: bool) -> tuple[list[State], list[Chunk]]:
    """Return up to `hands` equally promising shares of `memory` bytes at most, and the rest.

    If the queue is `full`, the shares are of the newest boxes instead of the best.
    """
    newest_first = state.open[::-1]
    ranked = newest_first if full else sorted(newest_first, key=lambda c: c.least)
    sizes = np.cumsum([c.boxes.nbytes for c in ranked])
    dealt = ranked[: max(int(np.searchsorted(sizes, hands * memory, side="right")), hands)]
    taken = {id(c) for c in dealt}
    rest = [c for c in state.open if id(c) not in taken]
    if len(dealt) < 4 * hands:  # too few to even out: cut each across
        cuts = (c.boxes[:, :, hand::hands] for c in dealt for hand in range(hands))
        dealt = [chunk(np.ascontiguousarray(boxes)) for boxes in cuts if count(boxes)]
    blank = replace(state, closed=[], nit=0, nfev=0, njev=0, effort=0.0)
    shares = [dealt[hand::hands][::-1] for hand in range(hands)]
    return [replace(blank, open=share) for share in shares if share], rest


def gather(state: State, shares: list[State], rest: list[Chunk]) -> State:
    """Return `state` after the work of `shares`."""
    # Interleave from the newest end, so that a depth-first search goes on where each one stopped.
    ages = [(len(s.open) - i, c) for s in shares for i, c in enumerate(s.open)]
    return State(
        open=rest + [c for _, c in sorted(ages, key=lambda pair: -pair[0])],
        closed=state.closed + [c for share in shares for c in share.closed],
        best=min((share.best for share in shares), key=lambda level: level.value),
        floor=min((share.floor for share in shares), key=lambda level: level.value),
        nit=state.nit + sum(share.nit for share in shares),
        nfev=state.nfev + sum(share.nfev for share in shares),
        njev=state.njev + sum(share.njev for share in shares),
        effort=state.effort + sum(share.effort for share in shares),
        box_cost=shares[0].box_cost,
        rests=shares[0].rests,
    )
