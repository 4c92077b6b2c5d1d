"""The engine `layered-graph`."""

import math
from collections.abc import Iterator

import attrs

from bucketcut import Search, hookimpl

from ..tours import ToursBeside
from .layers import AMPLE, layered_graph
from .options import LayeredOptions
from .relaxation import Known, Relaxation
from .tree import Tree

STEPS, MOST_ROUNDS = 200, 150
TOLERANCE = 0.01  # of the flow
FEW_CUTS = 10  # of its own, and the separators get their turn
SLOW, NEAR = 0.02, 0.08  # shares of the gap: a gain that is not worth waiting for, and a bound near the estimate
WIDEST = 1.5  # of the costs' spread: the most that counts as the gap there, since more mostly lies in the tour
SLOW_ROUNDS, IDLE_ROUNDS = 4, 20  # over which the gains of the estimate and of the bound are judged
FIXING_ROUNDS, WORTH_DROPPING = 8, 0.7  # between two looks at what share of the edges is left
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
            yield from self._steps(search, tours, room * self.size * self.deadlines)
            if search.config.root_only:
                return

    def _steps(self, search: Search, tours: ToursBeside, room: float) -> Iterator[float]:
        """Return once a late tour or a slow tree shows that layers may matter which would fit a larger graph."""
        graph, states, needs = layered_graph(search, self.size, room)
        root = Relaxation(search, graph, states)
        del states  # the root soon moves to fewer
        yield tours.after(patience := WORK_PER_EDGE * len(root.states.head), root.flow)
        for _ in self._rounds(search, root):
            yield tours.after(work := root.new_work(), root.flow, is_eager=search.config.threads > 1)
            patience += PATIENCE * work
        search.finish_root()
        yield tours.after(root.new_work(), root.flow, is_eager=root.gap > WIDE * root.scale)
        if not search.config.root_only:
            for work in (tree := Tree(search, root, self)).nodes():
                yield tours.after(work, tree.latest.flow)
                patience -= work
                is_slow = patience < 0 and 2 * search.bound < root.bound + search.cutoff
                if (tree.has_met_late_tour or is_slow) and room < needs <= AMPLE * self.size:
                    return

    def _rounds(self, search: Search, root: Relaxation) -> Iterator[None]:
        values, bounds = [-math.inf] * SLOW_ROUNDS, [-math.inf] * IDLE_ROUNDS
        root.solve(STEPS)
        edges = len(root.states.head)
        for done in range(1, MOST_ROUNDS):
            search.checkpoint("root")
            root.known = Known.of(search)
            root.solve(STEPS)
            search.offer_bound(root.bound, at_root=True)
            search.checkpoint()
            values.append(root.value)
            bounds.append(root.bound)
            gap = 0.1 * root.scale if search.config.root_only else min(root.gap, WIDEST * root.scale)
            is_slow = abs(root.value - values[-1 - SLOW_ROUNDS]) < SLOW * gap
            if (is_slow and root.value - root.bound < NEAR * gap) or root.bound - bounds[-1 - IDLE_ROUNDS] < SLOW * gap:
                return
            if done % 2 == 0:
                root.drop_idle()
            if self.arc_fixing and done % FIXING_ROUNDS == 0:
                root.close_hopeless_edges()
                if len(root.states.head) < WORTH_DROPPING * edges:
                    root.renumber()
                    edges = len(root.states.head)
            root.add_time_rows()
            if not self.subtours or root.add_sets(TOLERANCE) < FEW_CUTS:
                root.add_cuts(search.separate(root.flow()))
            yield
