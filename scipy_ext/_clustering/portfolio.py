"""The default strategy: clustering multistart, beside moves that suit a rugged landscape.

Each move has an account of the evaluations that it has spent in vain. The move with the smallest
account for its share goes next, so one that keeps lowering the best value keeps its turn.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.stats import qmc

from .evolution import default_size, explore
from .local import LocalSearch
from .minima import Kind
from .multistart import Multistart
from .objective import Objective
from .problem import Point
from .scan import scan_axes

P = dict(
    first=2,
    s_cl=4,
    s_sa=1,
    s_sc=1.5,
    s_ho=1,
    s_ev=3,
    s_fi=1,
    a_sc=12,
    a_ho=20,
    a_ev=100,
    r=0.2,
    p0=40,
    p1=15,
    m=16,
    wave=6,
)
LOG = []


@dataclass
class _Move:
    make: Callable[[], None]
    share: float
    account: float = 0.0
    is_possible: Callable[[], bool] = lambda: True


class Portfolio(Multistart):
    """Shares the budget between the moves, and stops when none has gained for long enough."""

    def __init__(
        self,
        objective: Objective,
        local: LocalSearch,
        rng: np.random.Generator,
        first_sample: int | None,
        patience: float,
    ) -> None:
        super().__init__(objective, local, rng)
        n = objective.n
        self._first_sample = first_sample or int(P["first"] * (n + 1))
        self._patience = patience
        self._sobol = qmc.Sobol(n, seed=int(rng.integers(2**62)))
        self._starts: list[int] = []
        self._scans = self._evolutions = self._last_gain = 0
        self._moves = [
            _Move(self._search_clusters, P["s_cl"], 0, lambda: bool(self._starts)),
            _Move(self._grow_sample, P["s_sa"]),
            _Move(self._scan, P["s_sc"], P["a_sc"] * n, self._has_basin),
            _Move(self._hop, P["s_ho"], P["a_ho"] * (n + 1), self._has_basin),
            _Move(self._evolve, P["s_ev"], P["a_ev"] * (n + 1), self._has_basin),
            _Move(self._finish_next, P["s_fi"], 20 * (n + 1), self._has_unconfirmed),
        ]

    def iterations(self, x0: np.ndarray | None) -> Iterator[None]:
        if x0 is not None:
            self.search_from_guess(x0)
            yield
        while not self._is_stale():
            if self.objective.remaining < 2 * self._reserve:
                self.confirm_best()
            possible = (move for move in self._moves if move.is_possible())
            self._make(min(possible, key=lambda move: move.account / move.share))
            yield
        self.confirm_best()

    def _make(self, move: _Move) -> None:
        before, spent = self.best_basin, self.objective.nfev
        self.objective.require(1)
        move.make()
        if self.best_basin is None and self.objective.lowest < np.inf:
            self._search_from_best()
        after = self.best_basin
        LOG.append((move.make.__name__, self.objective.nfev, self.objective.lowest))
        if after and (not before or after.point.value < before.point.value - before.tolerance):
            self._last_gain = self.objective.nfev
            if before and abs(after.point.u - before.point.u).max() > 1e-4:
                return
        move.account += max(self.objective.nfev - spent, 1)

    def _is_stale(self) -> bool:
        """Tell whether the search has gone without gain for long, given how rugged the box is."""
        best, found = self.best_basin, len(self.catalogue.basins)
        if best is None or best.kind is Kind.PLATEAU:
            found = 60
        patience = (self.objective.n + 1) * (P["p0"] + P["p1"] * min(found, 60))
        return self.objective.nfev - self._last_gain > self._patience * patience

    @property
    def _reserve(self) -> int:
        """What a long move leaves of the budget, for the local search that follows it."""
        return min(150 * (self.objective.n + 1), self.objective.limit // 8)

    @property
    def _wave(self) -> int:
        """How many searches start together: few at first, when each teaches the next the most."""
        affordable = self.objective.remaining // (100 * (self.objective.n + 1))
        return max(min(1 + len(self.ends) // P["wave"], affordable, 32), 1)

    def _has_basin(self) -> bool:
        return bool(self.catalogue.basins)

    def _has_unconfirmed(self) -> bool:
        return bool(self.catalogue.of_kind(Kind.UNCONFIRMED))

    def _search_from_best(self) -> None:
        best = self.objective.best
        if self._starts and self.sample.values[self._starts[0]] == best.value:
            self._search_clusters()
        if self.best_basin is None:
            self.search_from([self.objective.best], [0.01])

    def _grow_sample(self) -> None:
        size = max(
            self._first_sample - len(self.sample), len(self.sample) // 2, self.objective.n + 1
        )
        size = min(
            size, max(self.objective.remaining - self._reserve, 1 + self.objective.remaining // 2)
        )
        # One point first, because Sobol warns of a first draw that is not a power of two.
        self.sample.add(np.vstack([self._sobol.random(1), self._sobol.random(size - 1)]))
        self._starts = self.sample.untried_starts(self.catalogue)
        self.untried = len(self._starts)

    def _search_clusters(self) -> None:
        chosen = self._starts[: self._wave]
        radius = min(P["r"], 0.5 * len(self.sample) ** (-1 / self.objective.n))
        starts = [self.sample.point(index) for index in chosen]
        basins = self.search_from(starts, [radius] * len(starts))
        self.sample.basin_of.update(zip(chosen, basins, strict=True))
        del self._starts[: len(chosen)]
        self.untried = len(self._starts)

    def _scan(self) -> None:
        """Scan the axes through the best point: in turn across the box, and close by."""
        width = (1.0, 0.1, 1.0, 0.02)[self._scans % 4]
        count = min(P["m"] + 8 * (self._scans // 2), 200)
        self._scans += 1
        with self.objective.allowing(self.objective.remaining - self._reserve):
            scan_axes(self.objective, self.objective.best, width, count, self.rng)

    def _hop(self) -> None:
        """Search from random points near the best one, at distances of all sizes."""
        radii = 10 ** self.rng.uniform(-2.3, -0.7, self._wave)
        radii = radii[: self.objective.remaining]
        jumps = radii[:, None] * self.rng.standard_normal((radii.size, self.objective.n))
        units = (self.objective.best.u + jumps).clip(0, 1)
        values = self.objective.many(units)
        finite = np.flatnonzero(values < np.inf)
        if finite.size:
            starts = [
                Point(units[i], self.objective.box.to_user(units[i]), values[i]) for i in finite
            ]
            self.search_from(starts, radii[finite].tolist())

    def _evolve(self) -> None:
        """Run the evolution strategy: in turn across the box, ever larger, and close by."""
        n, turn = self.objective.n, self._evolutions
        self._evolutions += 1
        if turn % 2 == 0:
            mean, sigma, size = (
                self.rng.uniform(0.3, 0.7, n),
                0.25,
                2 * default_size(n) << turn // 2,
            )
        else:
            mean, sigma, size = (
                self.objective.best.u,
                10 ** self.rng.uniform(-2, -1),
                2 * default_size(n),
            )
        with self.objective.allowing(self.objective.remaining - self._reserve):
            end = explore(self.objective, mean, sigma, min(size, 100 * n), self.rng)
            if end.value < math.inf:
                self.search_from([end], [1e-3])

    def _finish_next(self) -> None:
        with self.objective.allowing(self.objective.remaining - self._reserve):
            self.finish(self.catalogue.of_kind(Kind.UNCONFIRMED)[0])
