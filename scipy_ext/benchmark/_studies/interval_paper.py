"""Csendes and Ratz's comparison of the four direction rules, on their 39 problems."""

from statistics import mean

from scipy.optimize import OptimizeResult

from ..._interval import minimize_interval
from ...problems import collection
from ...problems._csendes import RULE_COUNTS
from .._table import Table

RULES = "ABCD"
LIMIT = 1_000_000  # evaluations of one run
# The paper's totals, and its averages of percentages, for rules B, C and D over rule A.
PUBLISHED = {
    "nfev": ((0.28, 0.26, 5.26), (0.93, 0.93, 2.02)),
    "njev": ((0.25, 0.23, 3.20), (0.93, 0.93, 1.98)),
    "max_list_length": ((0.31, 0.30, 7.59), (1.01, 1.03, 2.34)),
}
LABELS = {"nfev": "function", "njev": "derivative", "max_list_length": "list length"}

Runs = dict[str, list[OptimizeResult]]  # for each problem, one for each rule


def run(quick: bool = False) -> list[Table]:
    runs = {
        p.name: [
            minimize_interval(p.fun, p.bounds, preset="paper", rule=rule, maxfun=LIMIT)
            for rule in RULES
        ]
        for p in collection("csendes-ratz")[: 3 if quick else None]
    }
    return [_ranking(runs), _counts(runs)]


def _ranking(runs: Runs) -> Table:
    rows = []
    for field, (totals, averages) in PUBLISHED.items():
        for i, (total, average) in enumerate(zip(totals, averages, strict=True), start=1):
            pairs = [(results[i][field], results[0][field]) for results in runs.values()]
            ours = sum(new for new, _ in pairs) / sum(base for _, base in pairs)
            shares = mean(new / base for new, base in pairs)
            rows.append([LABELS[field], RULES[i], ours, total, shares, average])
    columns = ["measure", "rule", "total", "total, paper", "average", "average, paper"]
    note = "total: the ratio of the sums over all problems. average: the mean of the ratios."
    return Table("Cost over rule A", columns, rows, note, dict.fromkeys(columns[2:], ".2f"))


def _counts(runs: Runs) -> Table:
    def cells(name: str, results: list[OptimizeResult]) -> list[str]:
        pairs = zip(results, RULE_COUNTS[name], strict=True)
        return [f"{'' if r.success else 'over '}{r.nfev} ({paper})" for r, paper in pairs]

    rows = [
        [name, *cells(name, results), results[2].njev, results[2].max_list_length]
        for name, results in runs.items()
    ]
    columns = ["problem", *RULES, "derivatives, C", "list, C"]
    note = f"The paper's counts are in brackets. A run is stopped at {LIMIT:,} evaluations."
    return Table("Function evaluations under each rule", columns, rows, note)
