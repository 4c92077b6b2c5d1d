"""The engine `layered-graph`."""

from collections.abc import Iterator
from contextlib import closing

import attrs

from bucketcut import Search, hookimpl

from ..tours import ToursBeside
from .layers import AMPLE, layered_graph
from .options import LayeredOptions
from .relaxation import Relaxation
from .root import Root
from .tasks import Scheduler
from .tree import Tree

FIRST_ROOM = 0.025  # of the size, for layers that may not matter
WIDE = 0.5  # of the costs' spread: a gap that is worth a look for tours before the tree
PATIENCE = 12  # times the root's work, in which a tree that is not slow closes half of the gap
WORK_PER_EDGE = 4e-7  # of a new graph


@attrs.frozen(kw_only=True)
class LayeredGraph(LayeredOptions):
    """Branch and cut on states that know the last release passed and the next deadline, by a first-order LP method.

    Separators, branching rules and heuristics see the flow summed over the deadlines, on buckets, and get no duals.
    """

    handles = ("several-windows", "time-dependent", "makespan", "duration")

    @hookimpl
    def solve(self, search: Search) -> Iterator[float]:
        tours = ToursBeside(search)
        for room in (FIRST_ROOM, AMPLE):
            with closing(Scheduler(search)) as scheduler:
                yield from self._steps(search, tours, scheduler, room * self.size * self.deadlines)
            if search.config.root_only:
                return

    def _steps(self, search: Search, tours: ToursBeside, scheduler: Scheduler, room: float) -> Iterator[float]:
        """Return once a late tour or a slow tree shows that layers may matter which would fit a larger graph."""
        graph, states, needs = layered_graph(search, self.size, room)
        root = Root(search, Relaxation(search, graph, states), self, scheduler)
        del states  # the root soon moves to fewer
        yield tours.after(patience := WORK_PER_EDGE * len(root.lp.states.head), root.lp.flow)
        for work in root.rounds():
            yield tours.after(work, root.lp.flow)
            patience += PATIENCE * work
        search.finish_root()
        yield tours.after((lp := root.lp).new_work(), lp.flow, is_eager=lp.gap > WIDE * lp.scale)
        if not search.config.root_only:
            for work in (tree := Tree(search, lp, self, scheduler)).nodes():
                yield tours.after(work, tree.latest.flow)
                patience -= work
                is_slow = patience < 0 and 2 * search.bound < lp.bound + search.cutoff
                if (tree.has_met_late_tour or is_slow) and room < needs <= AMPLE * self.size:
                    return
