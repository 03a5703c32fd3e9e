"""What a result says about itself: a verdict, then its fields, as text or as HTML."""

import math
import textwrap
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np

from .outward import is_interval, round_interval, round_outward

Fields = Mapping[str, Any]

_WIDTH = 88
_MOST_ROWS = 6
_MOST_NUMBERS = 40
_LEADING = ("success", "status", "fun", "x", "lower_bound", "upper_bound", "enclosure", "boxes")
_RECORDS = ("samples", "sample_values", "labels", "history", "allvecs", "allfuns")


def as_text(result: Fields) -> str:
    """Return the verdict, a blank line, and one aligned entry for each field."""
    headline, *details = verdict(result)
    lines = [headline, *(textwrap.fill(line, _WIDTH, break_long_words=False) for line in details)]
    entries = _entries(result)
    width = max(map(len, entries), default=0)
    newline = "\n" + " " * (width + 2)
    rows = [f"{name:>{width}}: " + text.replace("\n", newline) for name, text in entries.items()]
    return "\n".join([*lines, "", *rows]).rstrip()


def as_html(result: Fields) -> str:
    """Return the same as `as_text`, in colours that suit light and dark notebooks."""
    headline, *details = map(escape, verdict(result))
    colour = {True: "#2e9e5b", False: "#d9822b", None: "#888888"}[_success(result)]
    cell = "padding:1px 8px;vertical-align:top"
    rows = "".join(
        f'<tr><th style="{cell};text-align:right;white-space:nowrap">{escape(name)}</th>'
        f'<td style="{cell};text-align:left;font-family:monospace;white-space:pre-wrap">'
        f"{escape(text)}</td></tr>"
        for name, text in _entries(result).items()
    )
    # The two classes stop Jupyter from typesetting text between dollar signs.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="overflow-wrap:anywhere">'
        f'<div style="border-left:4px solid {colour};background:{colour}22;padding:6px 10px">'
        f"<strong>{headline}</strong>{''.join(f'<br>{line}' for line in details)}</div>"
        f'<table style="margin:6px 0;color:inherit">{rows}</table></div>'
    )


def verdict(result: Fields) -> list[str]:
    """Return a headline and the sentences that explain it."""
    if "lower_bound" in result and "upper_bound" in result:
        lines = _proof_verdict(result)
    elif "funl" in result:
        lines = [_minima_verdict(result)]
    else:
        state = {True: "Converged", False: "Not converged", None: "In progress"}[_success(result)]
        lines = [f"{state}: f = {_value(result['fun'])}" if "fun" in result else state]
    return [*lines, str(result["message"])] if result.get("message") else lines


def _proof_verdict(result: Fields) -> list[str]:
    if result["lower_bound"] == math.inf:
        return ["Proven: there is no minimum, for no point is feasible"]
    lower, upper = _best_bounds(result)
    claim = f"{lower} <= global minimum <= {upper}"
    lines = [f"Proven: {claim}" if _success(result) else f"Not finished. Proven so far: {claim}"]
    count = 0 if result.get("boxes") is None else len(result["boxes"])
    if count:
        where = "one box" if count == 1 else f"one of {count} boxes"
        lines.append(f"Every global minimiser lies in {where}.")
    return lines


def _best_bounds(result: Fields) -> tuple[str, str]:
    """Prefer the enclosure where it holds more digits than floats can."""
    enclosure: Any = result.get("enclosure")
    if is_interval(enclosure) and max(end[3] for end in enclosure._mpi_) > 53:
        return round_interval(enclosure)
    return round_outward(result["lower_bound"], result["upper_bound"])


def _minima_verdict(result: Fields) -> str:
    count = len(result["funl"])
    found = f"{count} local {'minimum' if count == 1 else 'minima'}"
    best = f"; best f = {_value(result['fun'])}" if "fun" in result else ""
    return f"Found {found}{best}" if _success(result) else f"Not finished: {found} so far{best}"


def _success(result: Fields) -> bool | None:
    return None if result.get("success") is None else bool(result["success"])


def _entries(result: Fields) -> dict[str, str]:
    """Return the text of each field but the message, which the verdict has shown."""
    names = [name for name in _LEADING if name in result]
    names += [name for name in result if name not in (*_LEADING, "message")]
    return {str(name): _entry(result, name) for name in names if not str(name).startswith("_")}


def _entry(result: Fields, name: str) -> str:
    value = result[name]
    if name in ("lower_bound", "upper_bound"):
        ends = round_outward(result.get("lower_bound", value), result.get("upper_bound", value))
        return ends[name == "upper_bound"]
    if name == "fun" and isinstance(value, float):
        return repr(float(value))  # in full, or it could seem to lie outside the bounds
    if name == "boxes" and np.ndim(value) == 3 and len(value):
        return _boxes(value)
    if name in _RECORDS and isinstance(value, list | np.ndarray):
        return _summary(value)
    return _value(value)


def _boxes(boxes: np.ndarray) -> str:
    lines = []
    for box in boxes[:_MOST_ROWS]:
        sides = ["[{},\0{}]".format(*round_outward(*side)) for side in box[:_MOST_NUMBERS]]
        text = " x ".join(sides + ["..."] * (len(box) > _MOST_NUMBERS))
        lines.append(
            textwrap.fill(text, _WIDTH - 13, subsequent_indent="  ", break_on_hyphens=False)
        )
    if len(boxes) > _MOST_ROWS:
        lines.append(f"... and {len(boxes) - _MOST_ROWS} more")
    return "\n".join(lines).replace("\0", " ")  # a side is never broken across lines


def _value(value: Any) -> str:
    if is_interval(value):
        lower, upper = round_interval(value)
        # Long ends go one above the other, where the eye can find the digit at which they part.
        return f"[{lower},\n {upper}]" if len(lower + upper) > 60 else f"[{lower}, {upper}]"
    if isinstance(value, float | np.floating):
        return f"{value:.10g}"
    if isinstance(value, np.ndarray):
        return _array(value)
    if isinstance(value, Mapping) or (isinstance(value, list | tuple) and len(value) > _MOST_ROWS):
        return _summary(value)
    return str(value)


def _array(array: np.ndarray) -> str:
    if array.ndim > 2 or (array.ndim == 2 and array.shape[1] > _MOST_ROWS):
        return _summary(array)
    return np.array2string(
        array, max_line_width=_WIDTH - 15, precision=8, threshold=_MOST_NUMBERS, edgeitems=3
    )


def _summary(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"<array of shape {value.shape}>"
    return f"<{type(value).__name__} of {len(value)} items>"
