"""Directed rounding on single floats, for use inside a `kernel`.

Each result is the nearest float on the stated side of the exact one. Zero times infinity is zero.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba import float64
from numba.extending import intrinsic

from .compiled import lanes, rounding


def _on_scalars(operation: Callable[..., lanes.Real]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        with lanes.emitting(context, builder, width=1):
            return builder.extract_element(operation(*map(lanes.splat, args)).value, lanes.index(0))

    return intrinsic(lambda typing, a, b: (float64(float64, float64), generate))


add_down = _on_scalars(rounding.add_down)
add_up = _on_scalars(rounding.add_up)
sub_down = _on_scalars(lambda a, b: rounding.add_down(a, -b))
sub_up = _on_scalars(lambda a, b: rounding.add_up(a, -b))
mul_down = _on_scalars(rounding.mul_down)
mul_up = _on_scalars(rounding.mul_up)
div_down = _on_scalars(rounding.div_down)
div_up = _on_scalars(rounding.div_up)
