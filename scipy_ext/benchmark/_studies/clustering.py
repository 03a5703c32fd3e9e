"""Clustering against five global solvers on the black-box set, and its cost with large samples."""

import time
import tracemalloc
from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import minimize_clustering
from ...problems import Problem, collection, get
from .. import Table
from ._global_peers import DETERMINISTIC, PEERS, Solver, first_hit, ours


def run(quick: bool = False) -> list[Table]:
    """Run every solver five times on each function, and then time ever larger samples."""
    problems = [p for p in collection("black-box") if not quick or p.name == "forrester"]
    seeds = 1 if quick else 5
    peers = {name: hits(solve, problems, seeds) for name, solve in PEERS.items()}
    sizes = (100, 1000) if quick else (1000, 10_000, 100_000)
    return [
        *comparison(problems, hits(ours, problems, seeds), peers),
        scaling(sizes),
        spread(quick),
    ]


def hits(solve: Solver, problems: list[Problem], seeds: int) -> np.ndarray:
    """Return the evaluations to reach the minimum, for each problem and seed."""
    runs = range(1 if solve in DETERMINISTIC else seeds)
    counts = [[first_hit(solve, problem, seed) for seed in runs] for problem in problems]
    return np.broadcast_to(counts, (len(problems), seeds))


def comparison(
    problems: list[Problem], mine: np.ndarray, peers: dict[str, np.ndarray]
) -> list[Table]:
    """Return the totals, and the functions on which a peer does much better."""
    budgets = np.array([[2000 * problem.n] for problem in problems])

    def cost(counts: np.ndarray) -> np.ndarray:
        return np.exp(np.log(np.minimum(counts, budgets)).mean(axis=1))

    rows = []
    for name, theirs in {"minimize_clustering": mine, **peers}.items():
        both = np.isfinite(mine) & np.isfinite(theirs)
        ratios = _geometric(cost(mine) / cost(theirs)), _geometric(mine[both] / theirs[both])
        rows.append([name, np.isfinite(theirs).mean(), _geometric(cost(theirs)), *ratios])
    formats = {
        "solved": ".1%",
        "evaluations": ",.0f",
        "ours / theirs": ".2f",
        "where both solve": ".2f",
    }
    note = (
        f"{len(problems)} functions, {mine.shape[1]} seeds. Evaluations are the geometric mean of "
        "those until the minimum is first reached; a failure counts as its budget."
    )
    totals = Table("Reaching the global minimum", ["solver", *formats], rows, note, formats)

    losses: list[list[Any]] = []
    for i, problem in enumerate(problems):
        rival = min(peers, key=lambda name: cost(peers[name])[i])
        solved, theirs = np.isfinite(mine[i]).mean(), cost(peers[rival])[i]
        if solved < 1 or cost(mine)[i] > 3 * theirs:
            row = [problem.name, solved, cost(mine)[i], rival, np.isfinite(peers[rival][i]).mean()]
            losses.append([*row, theirs])
    columns = ["function", "we solve", "our cost", "cheapest peer", "it solves", "its cost"]
    formats = {"we solve": ".0%", "our cost": ",.0f", "it solves": ".0%", "its cost": ",.0f"}
    title = "Functions on which a run fails, or a peer needs under a third of the evaluations"
    return [totals, Table(title, columns, losses, formats=formats)]


def scaling(sizes: tuple[int, ...]) -> Table:
    """Return our own time and memory for each size of the sample."""
    rows = []
    for n in (2, 6, 10):
        for size in sizes:
            started = time.process_time()
            _cluster(n, size)
            seconds = time.process_time() - started
            tracemalloc.start()
            _cluster(n, size)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            rows.append([n, size, seconds, 1e6 * seconds / (size * np.log2(size)), peak / size])
    formats = {"seconds": ".2f", "microseconds / (N log2 N)": ".2f", "bytes / N": ",.0f"}
    note = "Processor time and peak traced memory of a whole call, with a vectorized quadratic."
    return Table(
        "The cost of a sample of N points", ["variables", "N", *formats], rows, note, formats
    )


def spread(quick: bool) -> Table:
    """Return how much sooner workers would end a run whose evaluations take all the time."""
    budgets = (300,) if quick else (3000, 15_000)
    rows = [
        [name, maxfun, *_speedups(get(f"black-box/{name}"), maxfun, (2, 8))]
        for name in ("S7", "H6", "shifted-rastrigin-5")
        for maxfun in budgets
    ]
    formats = {"2 workers": ".2f", "8 workers": ".2f"}
    note = "Counted, not timed: each task goes to the worker that is free first."
    return Table("Speed-up from workers", ["function", "maxfun", *formats], rows, note, formats)


def _speedups(problem: Problem, maxfun: int, counts: tuple[int, ...]) -> np.ndarray:
    calls, saved = [], np.zeros(len(counts))

    def func(x: np.ndarray) -> float:
        calls.append(x)
        return problem.fun(x)

    def scheduling(task: Any, items: list[Any]) -> Iterator[Any]:
        loads = [np.zeros(count) for count in counts]
        for item in items:
            before = len(calls)
            yield task(item)
            for load in loads:
                load[load.argmin()] += len(calls) - before
        saved[:] += [load.sum() - load.max() for load in loads]

    minimize_clustering(func, problem.bounds, maxfun=maxfun, rng=0, workers=scheduling)
    return maxfun / (maxfun - saved)


def _cluster(n: int, size: int) -> None:
    def bowl(x: np.ndarray) -> np.ndarray:
        return np.sum((x - 0.3) ** 2, axis=0)

    minimize_clustering(
        bowl, [(-1, 1)] * n, vectorized=True, n_samples=size, maxfun=size + size // 6, rng=0
    )


def _geometric(values: np.ndarray) -> float:
    return float(np.exp(np.log(values).mean()))
