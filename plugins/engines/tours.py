"""When the heuristics get their turn."""

from collections.abc import Callable
from typing import NamedTuple

from bucketcut import Duals, Flow, Search
from bucketcut.toolkit import spread


class Share(NamedTuple):
    """Of the work. Within its limits it is the gap's share of `wide`, in units of the costs' spread over the nodes."""

    least: float
    most: float
    wide: float


USUAL = Share(0.1, 0.6, 4000)
BESIDE = Share(0.02, 1.2, 1800)  # of a tree whose own flows guide well, but which gains nothing while the gap is wide
AFTER = 1.0  # work before the least share begins
GUIDED_WORK = 0.004  # for each node, between two calls with a flow
BESIDE_SPACING, BESIDE_GROWTH = 0.3, 1.07  # factors on that: from the start, and after a call in vain
WORK_PER_PAIR, OVERHEAD = 2e-6, 100  # of nodes in a call, and what any iteration costs, in nodes


class GuidedTours:
    """Calls with a flow, at intervals of work that grow after each call in vain."""

    def __init__(self, search: Search, spacing: float, growth: float = 1.25) -> None:
        self._search, self._since, self._growth = search, 0.0, growth
        self._interval = GUIDED_WORK * search.problem.size * spacing

    def are_due(self, work: float) -> bool:
        self._since += work
        return self._since > self._interval

    def find(self, flow: Flow, duals: Duals | None = None, *, brief: bool = False) -> None:
        self._since, cutoff = 0.0, self._search.cutoff
        self._search.find_tours(flow, duals, brief=brief)
        self._interval *= 1.0 if self._search.cutoff < cutoff else self._growth


class UnguidedTours:
    """A share of the work for calls without a flow. On many stops, much of a wide gap lies in the tour."""

    def __init__(self, search: Search, share: Share = USUAL) -> None:
        self._search, self._share, size, self._credit = search, share, search.problem.size, -USUAL.least * AFTER
        self._work_each = WORK_PER_PAIR * size * (size + OVERHEAD)
        self._wide = share.wide * spread(search.problem.cost, search.problem.allowed) / size

    def find(self, work: float) -> float:
        """Make the calls that so much work has earned, and return their own."""
        search, (least, most, _) = self._search, self._share
        self._credit += work * min(max((search.cutoff - search.bound) / self._wide, least), most)
        calls = max(int(self._credit / self._work_each), 0)
        self._credit -= calls * self._work_each
        if search.config.root_only or not search.config.heuristics:
            return 0.0
        for _ in range(calls):
            search.find_tours()
        return calls * self._work_each


class ToursBeside:
    """Calls of both kinds."""

    def __init__(self, search: Search) -> None:
        self._unguided, self._guided = UnguidedTours(search, BESIDE), GuidedTours(search, BESIDE_SPACING, BESIDE_GROWTH)

    def after(self, work: float, flow: Callable[[], Flow], *, is_eager: bool = False) -> float:
        """Make the calls that the work has earned, and add to it that of those without a flow.

        If the engine `is_eager`, one with a flow is due in any case.
        """
        unguided = self._unguided.find(work)
        if self._guided.are_due(work) or is_eager:
            self._guided.find(flow(), brief=True)
        return work + unguided
