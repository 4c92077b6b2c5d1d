"""When the heuristics get their turn."""

from collections.abc import Iterator

from bucketcut import Duals, Flow, Search
from bucketcut.toolkit import spread

SHARE, MOST_SHARE, AFTER = 0.1, 0.6, 1.0  # of the work beyond so much
WIDE_GAP = 4000  # in units of the costs' spread, times the nodes: the share is the gap's share of this
GUIDED_WORK = 0.004  # for each node, between two calls with a flow
IN_LAYERS = 2  # times that work: their flow guides little better than that in arcs, which mostly came before
WORK_PER_PAIR, OVERHEAD = 2e-6, 100  # of nodes in a call, and what any iteration costs, in nodes


class GuidedTours:
    """Calls with a flow, at intervals of work that grow after each call in vain."""

    def __init__(self, search: Search, *, in_layers: bool) -> None:
        self._search, self._since = search, 0.0
        self._interval = GUIDED_WORK * search.problem.size * (IN_LAYERS if in_layers else 1)

    def are_due(self, work: float) -> bool:
        self._since += work
        return self._since > self._interval

    def find(self, flow: Flow, duals: Duals | None = None) -> None:
        cutoff = self._search.cutoff
        self._search.find_tours(flow, duals)
        self._since, self._interval = 0.0, self._interval * (1.0 if self._search.cutoff < cutoff else 1.25)


def with_tours(search: Search, steps: Iterator[float]) -> Iterator[float]:
    """A share of the work for calls without a flow. On many stops, much of a wide gap lies in the tour."""
    size, credit = search.problem.size, -SHARE * AFTER
    call = WORK_PER_PAIR * size * (size + OVERHEAD)
    wide = WIDE_GAP * spread(search.problem.cost, search.problem.allowed) / size
    for work in steps:
        yield work
        credit += work * min(max((search.cutoff - search.bound) / wide, SHARE), MOST_SHARE)
        while credit > call and search.config.heuristics and not search.config.root_only:
            search.find_tours()
            credit -= call
            yield call
