"""Hand a problem to SCIP."""

import math
from typing import Any

from ..._protocol.optional import require
from ..._tape import ops
from ...problems import Problem
from .formulation import ARITHMETIC, Answer, Formulation, Rules, formulate
from .stopwatch import Stopwatch

PACKAGE = "pyscipopt"
# SCIP multiplies out squares of sums by default, which costs it the knowledge that they are
# positive. Some quadratic problems gain from it all the same.
SETTINGS: dict[str, dict[str, Any]] = {
    "squares kept": {"expr/pow/expandmaxexponent": 1},
    "default": {},
}
_ALWAYS = {"lp/threads": 1, "timing/statistictiming": False}


def solve(problem: Problem, setting: str, gap: float, limit: float, watch: Stopwatch) -> Answer:
    scip = require(PACKAGE, "The comparison with SCIP")
    model = _model(scip, formulate(problem))
    model.setParams({**_ALWAYS, "limits/gap": gap, "limits/absgap": gap, **SETTINGS[setting]})
    # Reading a CPU clock can double SCIP's time. So it keeps to the wall clock, and on a busy
    # machine is resumed until it has had its share.
    while model.getStatus() in ("unknown", "timelimit") and watch.cpu < 0.99 * limit:
        model.setParam("limits/time", model.getSolvingTime() + limit - watch.cpu)
        with watch.running():
            model.optimize()
    finished = model.getStatus() in ("optimal", "gaplimit", "infeasible")
    return Answer(finished, model.getDualbound(), model.getPrimalbound())


def _model(scip: Any, formulation: Formulation) -> Any:
    formulation.check(_rules(scip))
    model = scip.Model()
    model.hideOutput()
    variables = [
        model.addVar(lb=low, ub=high, vtype="I" if integer else "C")
        for (low, high), integer in zip(formulation.bounds, formulation.integrality, strict=True)
    ]
    objective, *rows = formulation.translate(variables, _rules(scip))
    for row, (low, high) in zip(rows, formulation.ranges, strict=True):
        ends = (end if math.isfinite(end) else None for end in (low, high))
        model.addCons(scip.scip.ExprCons(row, *ends))
    if not (isinstance(objective, scip.Expr) and objective.degree() <= 1):
        level = model.addVar(lb=None)  # SCIP takes only linear objectives.
        model.addCons(objective - level <= 0)
        objective = level
    model.setObjective(objective)
    return model


def _rules(scip: Any) -> Rules:
    # PySCIPOpt itself multiplies out products and powers, unless they are general expressions.
    general = scip.scip.buildGenExprObj

    def times(a: Any, b: Any) -> Any:
        return a * b if isinstance(a, float) or isinstance(b, float) else general(a) * general(b)

    def power(a: Any, b: Any) -> Any:
        if isinstance(b, float):
            return general(a) ** b
        return scip.exp(b * (math.log(a) if isinstance(a, float) else scip.log(a)))

    return {
        **ARITHMETIC,
        ops.MUL: times,
        ops.SQR: lambda a: power(a, 2.0),
        ops.POWI: power,
        ops.POW: power,
        ops.ABS: abs,
        ops.MIN: lambda a, b: (a + b - abs(a - b)) / 2,
        ops.MAX: lambda a, b: (a + b + abs(a - b)) / 2,
        **{op: getattr(scip, op.name) for op in (ops.SQRT, ops.EXP, ops.LOG, ops.SIN, ops.COS)},
    }
