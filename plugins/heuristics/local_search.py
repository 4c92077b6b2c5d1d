"""Iterated local search."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from attrs.validators import ge
from numpy.random import Generator

from bucketcut import Problem, hookimpl
from bucketcut.plugins.heuristics.moves import descend
from bucketcut.toolkit import Bools, Ints, spread

LONGEST_BLOCK = 12
RESTART_AFTER = 400  # kicks that bring an infeasible tour no nearer to feasibility


@attrs.frozen
class LocalSearch:
    """Move and reverse stretches of the tour, with lateness allowed at a price; kick the result and do it again.

    It makes `kicks` kicks for each node, and up to `patience` times as many while it has no feasible tour.
    """

    kicks: int = attrs.field(default=4, validator=ge(0))
    patience: int = attrs.field(default=20, validator=ge(1))

    @hookimpl
    def find_tours(self, problem: Problem, best: Sequence[int] | None, rng: Generator) -> Iterator[list[int]]:
        search = _Search(problem, rng)
        tour = _by_deadline(problem) if best is None else np.array(best)
        record = np.inf if best is None else problem.tour_cost(best)
        cost, warp = search.settle(tour, np.ones(problem.size, dtype=bool))
        stalled = 0
        for kick in range(self.kicks * problem.size * self.patience + 1):
            if warp == 0 and cost < record:
                record = cost
                yield tour.tolist()
            if problem.size < 5 or (record < np.inf and kick >= self.kicks * problem.size):
                return
            trial, touched = search.kicked(tour, times=8 if stalled > RESTART_AFTER else 1)
            trial_cost, trial_warp = search.settle(trial, touched)
            stalled = 0 if trial_warp < warp or warp == 0 else stalled + 1
            tolerance = search.scale * rng.random() ** 4
            if (trial_warp, trial_cost) <= (warp, cost + tolerance) or stalled > RESTART_AFTER + 1:
                tour, cost, warp, stalled = trial, trial_cost, trial_warp, stalled % (RESTART_AFTER + 2)


class _Search:
    def __init__(self, problem: Problem, rng: Generator) -> None:
        self.problem, self.rng = problem, rng
        self.scale = spread(problem.cost, problem.allowed)
        time_scale = spread(problem.travel, problem.allowed)
        self.price = self.scale / time_scale
        missing = np.where(problem.allowed, 0, int(time_scale) + 1)  # the lateness that a missing arc counts as
        self.arcs = np.stack((problem.cost, problem.travel, missing), axis=-1)
        nodes = np.arange(problem.size)
        self.arcs[nodes, nodes, 0], self.arcs[nodes, nodes, 1] = problem.release, problem.deadline
        self.ends = np.empty((2, problem.size, 7), dtype=np.int64)

    def settle(self, tour: Ints, touched: Bools) -> tuple[int, int]:
        """Descend at a low price of lateness, then repair at a prohibitive one. Return the cost and the lateness."""
        moved, arrays = touched.copy(), (self.ends, self.arcs, self.problem.precedes)
        cost, warp = descend(tour, touched, moved, self.price * 3 * self.rng.random() ** 2, *arrays)
        if warp:
            cost, warp = descend(tour, moved, touched, self.scale * 1e3, *arrays)
        return cost, warp

    def kicked(self, tour: Ints, times: int) -> tuple[Ints, Bools]:
        """Shuffle a stretch by exchanging blocks, where no precedence stands against it."""
        trial, touched = tour.copy(), np.zeros(len(tour), dtype=bool)
        for _ in range(times):
            around = int(self.rng.integers(1, len(tour) - 2))
            for shift, left, right in self.rng.integers(1, LONGEST_BLOCK, size=(3, 3)).tolist():
                middle = min(max(around + shift - LONGEST_BLOCK // 2, 2), len(tour) - 2)
                low, high = max(middle - left, 1), min(middle + right, len(tour) - 1)
                while low < middle < high and self.problem.precedes[trial[low:middle, None], trial[middle:high]].any():
                    low, high = (low + middle + 1) // 2, (middle + high + 1) // 2
                trial[low:high] = np.concatenate((trial[middle:high], trial[low:middle]))
                touched[trial[low - 1 : high + 1]] = True
        return trial, touched


def _by_deadline(problem: Problem) -> Ints:
    """The most urgent node first, among those whose predecessors are placed."""
    waiting, urgency = problem.precedes.sum(axis=0), problem.deadline.astype(float)
    tour = []
    for _ in range(problem.size):
        node = int(np.where(waiting == waiting.min(), urgency, np.inf).argmin())
        tour.append(node)
        waiting -= problem.precedes[node]
        waiting[node] = 2 * problem.size
    return np.array(tour)
