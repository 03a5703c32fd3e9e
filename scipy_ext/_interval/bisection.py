"""Split boxes in two, as often as it takes to fill a batch."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._arithmetic.jit import kernel
from .boxes import LARGEST, Array, Boxes, count


def bisect(
    boxes: Boxes, merits: Array, depth: int, spans: Array, integers: NDArray[np.bool_]
) -> tuple[Boxes, NDArray[np.bool_]]:
    """Split each box `depth` times over; return the pieces, and which boxes could not be split.

    Where the merits are all zero, or one is not finite, the sides are compared by their widths
    over `spans`. A box that holds no float but its corners stays whole, among the pieces.
    """
    k = count(boxes)
    pieces = np.empty((2, boxes.shape[1], k << depth))
    pieces[:, :, :k] = boxes
    scores = np.empty((len(merits), k << depth))
    scores[:, :k] = merits
    whole = np.zeros(k, np.bool_)
    used = _bisect(pieces, scores, spans, integers, whole, np.empty((3, k << depth)), depth)
    return np.ascontiguousarray(pieces[:, :, :used]), whole


@kernel
def _bisect(
    boxes: Boxes,
    merits: Array,
    spans: Array,
    integers: NDArray[np.bool_],
    whole: NDArray[np.bool_],
    scratch: Array,
    depth: int,
) -> int:
    n, used = len(spans), len(whole)
    for level in range(depth):
        added = 0
        for k in range(used):
            side = fallback = -1
            best = widest = cut = fallback_cut = 0.0
            trusted = True
            for i in range(n):
                lo, hi = boxes[0, i, k], boxes[1, i, k]
                middle = lo / 2 + hi / 2
                if hi > LARGEST:  # go outward in steps that square the distance
                    middle = 0.0 if lo < 0 else min(max(lo * lo, 2 * lo, 1.0), LARGEST)
                elif lo < -LARGEST:
                    middle = 0.0 if hi > 0 else max(min(-hi * hi, 2 * hi, -1.0), -LARGEST)
                if integers[i] and abs(middle) < 2.0**52:
                    middle = np.floor(middle) + 0.5
                if not lo < middle < hi:
                    continue
                merit, width = merits[i, k], (hi - lo) / spans[i]
                if not merit <= LARGEST:
                    trusted = False
                    width *= 4
                elif merit > best:
                    side, best, cut = i, merit, middle
                if width > widest or fallback < 0:
                    fallback, widest, fallback_cut = i, width, middle
            if side < 0 or not trusted:
                side, cut = fallback, fallback_cut
            if side >= 0:
                scratch[0, added], scratch[1, added], scratch[2, added] = k, side, cut
                merits[side, k] /= 2
                added += 1
            elif level == 0:
                whole[k] = True

        for row in range(boxes.shape[1]):
            for j in range(added):
                k = int(scratch[0, j])
                boxes[0, row, used + j] = boxes[0, row, k]
                boxes[1, row, used + j] = boxes[1, row, k]
                if row < n:
                    merits[row, used + j] = merits[row, k]
        for j in range(added):
            k, side, cut = int(scratch[0, j]), int(scratch[1, j]), scratch[2, j]
            boxes[1, side, k] = np.floor(cut) if integers[side] else cut
            boxes[0, side, used + j] = np.ceil(cut) if integers[side] else cut
        used += added
    return used
