"""When the heuristics get their turn."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from bucketcut import Duals, Flow, Search
from bucketcut.toolkit import spread

Value = TypeVar("Value")

SHARE, MOST_SHARE, AFTER = 0.1, 0.6, 1.0  # of the work beyond so much
WIDE_GAP = 4000  # in units of the costs' spread, times the nodes: the share is the gap's share of this
GUIDED_WORK = 0.004  # for each node, between two calls with a flow
BESIDE_SPACING, BESIDE_SHARE = 0.8, 0.02  # flows of tree nodes in a layered graph guide well, so other calls matter little
WORK_PER_PAIR, OVERHEAD = 2e-6, 100  # of nodes in a call, and what any iteration costs, in nodes


class GuidedTours:
    """Calls with a flow, at intervals of work that grow after each call in vain."""

    def __init__(self, search: Search, spacing: float) -> None:
        self._search, self._since = search, 0.0
        self._interval = GUIDED_WORK * search.problem.size * spacing

    def are_due(self, work: float) -> bool:
        self._since += work
        return self._since > self._interval

    def find(self, flow: Flow, duals: Duals | None = None) -> None:
        cutoff = self._search.cutoff
        self._search.find_tours(flow, duals)
        self._since, self._interval = 0.0, self._interval * (1.0 if self._search.cutoff < cutoff else 1.25)


class UnguidedTours:
    """A share of the work for calls without a flow. On many stops, much of a wide gap lies in the tour."""

    def __init__(self, search: Search, least: float = SHARE) -> None:
        self._search, self._least, size, self._credit = search, least, search.problem.size, -SHARE * AFTER
        self.work_each = WORK_PER_PAIR * size * (size + OVERHEAD)
        self._wide = WIDE_GAP * spread(search.problem.cost, search.problem.allowed) / size

    def calls_due(self, work: float) -> int:
        search = self._search
        self._credit += work * min(max((search.cutoff - search.bound) / self._wide, self._least), MOST_SHARE)
        calls = max(int(self._credit / self.work_each), 0)
        self._credit -= calls * self.work_each
        return calls if search.config.heuristics and not search.config.root_only else 0

    def find(self, work: float) -> float:
        """Make the calls that so much work has earned, and return their own."""
        for _ in range(calls := self.calls_due(work)):
            self._search.find_tours()
        return calls * self.work_each


class ToursBeside:
    """Calls of both kinds, which wait for an engine's next tasks so that other threads can do those meanwhile."""

    def __init__(self, search: Search) -> None:
        self._search, self._guided, self._unguided = search, GuidedTours(search, BESIDE_SPACING), UnguidedTours(search, BESIDE_SHARE)
        self._calls: list[Callable[[], None]] = []

    def plan(self, work: float, flow: Callable[[], Flow]) -> float:
        """Return the work of the calls without a flow that so much work has earned."""
        if self._guided.are_due(work):
            self._calls.append(partial(self._guided.find, flow()))
        self._calls += [self._search.find_tours] * (calls := self._unguided.calls_due(work))
        return calls * self._unguided.work_each

    def beside(self, tasks: Sequence[Callable[[], Value]]) -> list[Value]:
        """The results of tasks that neither call plugins nor look at the search."""
        calls, self._calls = self._calls, []
        if not calls:
            return self._search.in_parallel(tasks)
        everything: list[Callable[[], Any]] = [lambda: [call() for call in calls], *tasks]
        return self._search.in_parallel(everything)[1:]
