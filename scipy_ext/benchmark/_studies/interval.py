"""Time to a proven global minimum: minimize_interval against SCIP and MAiNGO."""

import importlib.util
from collections.abc import Callable, Iterable, Sequence
from statistics import geometric_mean

from ...problems import Problem, collection
from .._peers import GAP, OURS, PEERS, Timing, time_solver
from .._table import Table

LIMIT = 10.0
# Below this many seconds, a peer's time is mostly set-up.
EASY = 0.1
COLLECTIONS = ("csendes-ratz", "hard", "constrained")
_QUICK = ("RCOS", "L8", "kocis-grossmann")

Row = dict[str, Timing]  # by solver


def run(quick: bool = False) -> list[Table]:
    problems = [p for p in all_problems() if not quick or p.name in _QUICK]
    return tables(problems, [*our_times(problems), *peer_times(problems)])


def all_problems() -> list[Problem]:
    return [problem for name in COLLECTIONS for problem in collection(name)]


def our_times(problems: Sequence[Problem]) -> list[Timing]:
    # The first problem may have to wait for the kernels to be compiled.
    return list(time_solver(OURS, problems, LIMIT, patience=30 * LIMIT))


def peer_times(problems: Sequence[Problem]) -> list[Timing]:
    """Return the times of those peers that are installed."""
    installed = [name for name, peer in PEERS.items() if importlib.util.find_spec(peer.PACKAGE)]
    return [timing for name in installed for timing in time_solver(name, problems, LIMIT)]


def tables(problems: Sequence[Problem], timings: Iterable[Timing]) -> list[Table]:
    """Return the summary, and the times on the box-constrained and the constrained problems."""
    rows: dict[str, Row] = {problem.name: {} for problem in problems}
    for timing in timings:
        if timing.problem in rows:
            rows[timing.problem][timing.solver] = timing
    boxed = [problem for problem in problems if not problem.constraints]
    constrained = [problem for problem in problems if problem.constraints]
    return [
        _summary([rows[p.name] for p in boxed], [rows[p.name] for p in constrained]),
        _times("Seconds on the box-constrained problems", boxed, rows),
        _times("Seconds on the constrained problems", constrained, rows),
    ]


def _solved(row: Row, solvers: Iterable[str]) -> list[float]:
    return [row[name].cpu for name in solvers if name in row and row[name].solved]


def _fastest(row: Row, solvers: Iterable[str]) -> float:
    return min(_solved(row, solvers), default=LIMIT)


def _ratio(row: Row) -> float | None:
    """Return our time over the faster peer's, with the limit for a side that has none."""
    if OURS not in row or len(row) == 1 or not _solved(row, row):
        return None
    return _fastest(row, [OURS]) / _fastest(row, PEERS)


def _mean_ratio(rows: Sequence[Row], counts: Callable[[Row], object] = bool) -> float | None:
    ratios = [ratio for row in rows if counts(row) and (ratio := _ratio(row))]
    return geometric_mean(ratios) if ratios else None


def _summary(boxed: Sequence[Row], constrained: Sequence[Row]) -> Table:
    groups = {
        f"box, peers over {EASY} s": [row for row in boxed if _fastest(row, PEERS) > EASY],
        "box, the rest": [row for row in boxed if _fastest(row, PEERS) <= EASY],
        "constrained": constrained,
    }
    solvers = [OURS, *PEERS]
    absent = [name for name in PEERS if not any(name in row for row in (*boxed, *constrained))]
    lines = [
        [
            label,
            len(rows),
            *(None if s in absent else sum(len(_solved(r, [s])) for r in rows) for s in solvers),
            sum(1 for row in rows if _solved(row, PEERS) and not _solved(row, [OURS])),
            _mean_ratio(rows),
            _mean_ratio(rows, lambda row: _solved(row, [OURS]) and _solved(row, PEERS)),
        ]
        for label, rows in groups.items()
    ]
    note = (
        f"Problems solved to an absolute or relative gap of {GAP:g} within {LIMIT:g} s of CPU on "
        "one thread. The ratio is the geometric mean of our time, tracing included, over the "
        f"faster peer's; a side that does not solve a problem is charged {LIMIT:g} s, and a "
        "problem that none solves is left out. Each peer has its best setting for each problem, "
        "and building its model is not charged."
    )
    note += "".join(f" {name} was not run: it needs {PEERS[name].PACKAGE}." for name in absent)
    columns = ["problems", "count", *solvers, "peers only", "ratio", "ratio, both solve"]
    return Table(
        "Problems solved, and time ratio", columns, lines, note, _three_digits(columns[-2:])
    )


def _times(title: str, problems: Sequence[Problem], rows: dict[str, Row]) -> Table:
    def cell(timing: Timing | None) -> float | str | None:
        if timing is None:
            return None
        return timing.cpu if timing.solved else timing.status

    solvers = [OURS, *PEERS]
    lines = [
        [p.name, p.n, *(cell(rows[p.name].get(name)) for name in solvers), _ratio(rows[p.name])]
        for p in problems
    ]
    note = (
        "time: the gap was still open at the limit. wrong: the solver's bounds miss the known "
        "minimum. failed: it refused the problem, or crashed."
    )
    columns = ["problem", "n", *solvers, "ratio"]
    return Table(title, columns, lines, note, _three_digits(columns[2:]))


def _three_digits(columns: Iterable[str]) -> dict[str, str]:
    return dict.fromkeys(columns, ".3g")
