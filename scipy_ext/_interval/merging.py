"""Replace groups of boxes by their hulls."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .boxes import Array, Boxes, count, dimension

Labels = NDArray[np.intp]


def merge_touching(boxes: Boxes) -> Boxes:
    """Return boxes that cover `boxes`, with a gap between any two."""
    if count(boxes) < 2:
        return boxes
    n = dimension(boxes)
    labels = np.zeros(count(boxes), np.intp)
    axis = unchanged = 0
    while unchanged < n and labels.max() + 1 < len(labels):
        finer = _split_at_gaps(labels, boxes[0, axis], boxes[1, axis])
        unchanged = unchanged + 1 if finer.max() == labels.max() else 1
        labels, axis = finer, (axis + 1) % n
    return _hulls(boxes, labels)


def coarsen(boxes: Boxes, most: int) -> Boxes:
    """Return at most `most` boxes that cover `boxes`, with a gap between any two."""
    boxes = merge_touching(boxes)
    if count(boxes) <= most:
        return boxes
    return merge_touching(_hulls(boxes, np.arange(count(boxes)) * most // count(boxes)))


def hull(boxes: Boxes) -> Boxes:
    return np.array([boxes[0].min(axis=1), boxes[1].max(axis=1)])[:, :, None]


def _split_at_gaps(labels: Labels, lo: Array, hi: Array) -> Labels:
    """Sweep along one axis, and start a new group whenever no box of the group is open."""
    k = len(labels)
    order = np.lexsort((np.concatenate([lo, hi]), np.tile(labels, 2)))  # stable: lo before hi
    opens = order < k
    open_boxes = np.cumsum(np.where(opens, 1, -1))
    finer = np.empty_like(labels)
    finer[order[opens]] = np.cumsum(open_boxes[opens] == 1) - 1
    return finer


def _hulls(boxes: Boxes, labels: Labels) -> Boxes:
    order = np.argsort(labels, kind="stable")
    starts = np.flatnonzero(np.diff(labels[order], prepend=-1))
    lo, hi = boxes[:, :, order]
    return np.array([np.minimum.reduceat(lo, starts, 1), np.maximum.reduceat(hi, starts, 1)])
