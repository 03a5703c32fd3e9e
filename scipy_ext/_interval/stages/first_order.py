"""The cut-off test, the monotonicity test and the mean-value form."""

from __future__ import annotations

from ..._tape import ANYTHING, Node
from ..._tape.operations import ABS, HULL, LOWER, LT, MEET, SELECT, UPPER
from ..model import Model
from .stage import TapeStage, dot, narrow_linear, on_grid


def natural_bound(model: Model) -> TapeStage:
    """Evaluate the objective as it is written, which is enough to discard many boxes."""
    value = MEET(model.objective, model.value)
    return TapeStage(model.load([*model.x, value, *model.slopes], _must_be_feasible(model)))


def first_order(model: Model) -> TapeStage:
    """Narrow the box with an enclosure of the gradient, and probe its centre."""
    gradient = model.guarded(model.gradient)
    sides = [downhill(model, i, slope) for i, slope in enumerate(gradient)]
    centre = model.centre(sides)
    at_centre, feasible = model.at(centre, [model.objective, model.feasible])

    steps = [x - c for x, c in zip(sides, centre, strict=True)]
    value, steps = narrow_linear(at_centre, gradient, steps, MEET(model.objective, model.value))
    sides = [MEET(x, c + step) for x, c, step in zip(sides, centre, steps, strict=True)]

    slopes = _relative_smear(model, gradient) if model.constraints else gradient
    probe = [*centre, SELECT(feasible, at_centre, ANYTHING)]
    outputs = [*on_grid(sides, model.integers), value, *slopes, *probe]
    return TapeStage(model.load(outputs, _must_be_feasible(model)))


def _must_be_feasible(model: Model) -> list[Node]:
    return [] if model.feasible.rational == 1 else [MEET(model.feasible, 1)]


def downhill(model: Model, i: int, slope: Node) -> Node:
    """Where the objective is strictly monotone, keep only the lower face of side `i`.

    If the slope goes on beyond the face, then even that is kept only where it is a bound.
    """
    x, goes_on = model.x[i], model.stationary_inside[i]
    left = SELECT(goes_on, model.bound(i, upper=False), LOWER(x))
    right = SELECT(goes_on, model.bound(i, upper=True), UPPER(x))
    face = SELECT(LT(0, LOWER(slope)), left, SELECT(LT(UPPER(slope), 0), right, x))
    return MEET(x, SELECT(model.unhindered[i], face, x))


def _relative_smear(model: Model, gradient: list[Node]) -> list[Node]:
    """Sum each variable's share in the variation of the objective and of each open constraint."""
    zero = model.graph.constant(0)
    widths = [UPPER(x) - LOWER(x) for x in model.x]
    weights = [model.graph.constant(1)] + [UPPER(~c.holds()) for c in model.constraints]
    total = [zero] * model.n
    for weight, row in zip(weights, [gradient, *model.jacobian], strict=True):
        sizes = [g if g.rational == 0 else UPPER(ABS(g)) for g in row]
        share = weight / (dot(sizes, widths, zero) + 1e-300)
        total = [dot([share], [size], t) for t, size in zip(total, sizes, strict=True)]
    return [HULL(0, t) for t in total]
