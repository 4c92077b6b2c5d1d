"""When the heuristics get their turn."""

from typing import NamedTuple

from bucketcut import Duals, Flow, Search
from bucketcut.toolkit import spread


class Share(NamedTuple):
    """Of the work. Within its limits it is the gap's share of `wide`, in units of the costs' spread over the nodes."""

    least: float
    most: float
    wide: float


USUAL = Share(0.1, 0.6, 4000)
AFTER = 1.0  # work before the least share begins
GUIDED_WORK = 0.004  # for each node, between two calls with a flow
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
