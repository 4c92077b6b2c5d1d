"""When the heuristics get their turn."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from bucketcut import Duals, Flow, Search
from bucketcut.toolkit import spread

Value = TypeVar("Value")


class Share(NamedTuple):
    """Of the work. Within its limits it is the gap's share of `wide`, in units of the costs' spread over the nodes."""

    least: float
    most: float
    wide: float


USUAL = Share(0.1, 0.6, 4000)
BESIDE = Share(0.02, 1.2, 1800)  # of a tree whose own flows guide well, but which gains nothing while the gap is wide
AFTER = 1.0  # work before the least share begins
GUIDED_WORK, BESIDE_SPACING = 0.004, 0.8  # for each node, between two calls with a flow; and a factor on that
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

    def __init__(self, search: Search, share: Share = USUAL) -> None:
        self._search, self._share, size, self._credit = search, share, search.problem.size, -USUAL.least * AFTER
        self.work_each = WORK_PER_PAIR * size * (size + OVERHEAD)
        self._wide = share.wide * spread(search.problem.cost, search.problem.allowed) / size

    def calls_due(self, work: float) -> int:
        search = self._search
        self._credit += work * min(
            max((search.cutoff - search.bound) / self._wide, self._share.least), self._share.most
        )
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
        self._search, self._guided, self._unguided = (
            search,
            GuidedTours(search, BESIDE_SPACING),
            UnguidedTours(search, BESIDE),
        )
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
