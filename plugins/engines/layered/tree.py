"""The tree. Spare threads work ahead on the next nodes, but results count in a fixed order, so that runs repeat."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import partial

import numpy as np

from bucketcut import Cut, Search
from bucketcut.toolkit import Bools, Ints, exclusions

from ..branch_and_cut.selection import OpenNodes
from ..lp.relaxation import assignment
from .branching import ClusterBranching, rows_of
from .enumeration import Reach, timings_of
from .nodes import DUAL_WEIGHT, STEPS, Node, NodeSolver, Solved
from .options import LayeredOptions
from .relaxation import Child, Known, Relaxation

DIVE, DIVING = 0.6, 0.35  # dives end in labels, which find good tours
WHOLE = 0.9  # flow on an arc
FLATTERED = 0.05  # of the costs' spread: a tour that the LP puts so far too low has a wait that it does not see
AHEAD = 4  # nodes that are handed out before their turn, for each spare thread
BACKLOG = 4  # times as many may be out, since others can overtake them
STALE = 0.5  # of the labels' reach: a fall of the cutoff that is worth solving those nodes again
BYTES_PER_NODE = 2**21


class Tree:
    """Subtours and late tours are cut off where the flow is nearly whole, whichever cuts are on."""

    def __init__(self, search: Search, root: Relaxation, options: LayeredOptions) -> None:
        self._search, self._options, self._root, self.latest = search, options, root, root
        self._rule, self._reach = ClusterBranching(options.clusters), Reach(root.scale)
        self._waiting, self.has_met_late_tour = OpenNodes[Node](search, DIVE, DIVING), False
        self._begun: dict[Node, Callable[[], Solved]] = {}
        root.known, root.has_relative_slack = Known.of(search), options.relative_slack
        self._timings, self._useful = timings_of(search.problem) if options.labels else (), np.empty(0, dtype=bool)
        if root.relief().any():
            self._solver().settle(root)
        if options.arc_fixing:
            root.close_hopeless_edges()
        root.renumber()
        root.solve(STEPS, DUAL_WEIGHT)
        self._through = root.through() if options.arc_fixing else np.full(len(root.states.head), -np.inf)
        self._useful = self._useful_edges()

    def nodes(self) -> Iterator[float]:
        """Yield the work of each node, until the solve ends."""
        search, solved = self._search, self._solver().concluded(copy(self._root), 0)
        while True:
            self._divide(solved)
            search.offer_bound(self._waiting.bound)
            search.checkpoint("branch and cut")
            self._look_ahead()
            yield solved.lp.new_work()
            search.checkpoint()
            self._look_ahead()
            search.reserve(BYTES_PER_NODE * (1 + len(self._begun)))
            _, node = next(iter(self._waiting))
            search.count_node()
            solved = self._begun.pop(node, partial(self._solver().solved, node))()

    def _look_ahead(self) -> None:
        """Hand out the next nodes, with what has been learnt so far. A far lower cutoff withdraws them all."""
        search, count = self._search, AHEAD * (self._search.config.threads - 1)
        if (search.cutoff, search.problem) != self._root.known[:2]:
            is_near = self._root.cutoff - search.cutoff < STALE * self._reach.gap
            self._begun = {
                node: own for node, own in self._begun.items() if is_near and node.parent.bound <= search.cutoff
            }
            self._root.known, self._timings = Known.of(search), self._timings and timings_of(search.problem)
            self._useful = self._useful_edges()
        for node in self._waiting.upcoming(count):
            if node not in self._begun and len(self._begun) < BACKLOG * count:
                self._begun[node] = search.in_background(partial(self._solver().solved, node))

    def _solver(self) -> NodeSolver:
        known, useful = self._root.known, self._useful
        return NodeSolver(self._search, self._options, self._rule, known, self._timings, useful, self._reach.gap)

    def _useful_edges(self) -> Bools:
        """Those that neither the root nor another engine has ruled out by now."""
        search, root, size = self._search, self._root, self._search.problem.size
        cheap, pairs = root.useful(self._through), root.states.pairs(size)
        search.offer_arcs(np.bincount(pairs[cheap], minlength=size * size).reshape(size, size) > 0)
        return np.asarray(cheap & search.problem.allowed.ravel()[pairs])

    def _divide(self, solved: Solved) -> None:
        search, (lp, depth, choice, reach, gap, outcome) = self._search, solved
        if outcome or not lp.is_hopeless:
            self._reach.learn(reach, gap, outcome)
        if outcome and outcome.tour:
            search.offer_tour(outcome.tour)
        for _ in range(self._options.tree_rounds if depth else 0):
            if lp.bound > search.cutoff or not lp.add_cuts(search.separate(lp.flow(), None, depth)):
                break
            self._solver().settle(lp)
        if lp.bound > search.cutoff:
            return
        if (children := self._without_probes(lp, depth)) is None:
            self._rule = self._rule.taught(choice := choice or self._rule.choose(lp))
            children = choice.children or self._blindly(lp)
        self.latest, parent = lp, lp.stored()
        self._waiting.add(lp.bound, [Node(parent, child, depth + 1) for child in children])

    def _without_probes(self, lp: Relaxation, depth: int) -> list[Child] | None:
        """The children from a whole flow, from a selected rule, or from where the LP may make no progress."""
        flow = lp.flow()
        cuts = self._excluding(lp, *np.nonzero(flow.x > WHOLE))
        if depth >= lp.graph.problem.size or not lp.meets_its_rows():
            return self._blindly(lp)
        if any(cut.violation(flow) > 1 - WHOLE for cut in cuts):
            return [Child([*map(lp.row_of, cuts)])]
        children = self._search.branch(flow, partial(_probe, lp), None, depth)
        return [Child([lp.row_of(cut, local=True) for cut in child]) for child in children or ()] or None

    def _excluding(self, lp: Relaxation, tails: Ints, heads: Ints) -> list[Cut]:
        """If the arcs are an assignment, offer it if it is a tour, and cut it off in any case."""
        problem = self._root.graph.problem
        if (successors := assignment(tails, heads, problem.end)) is None:
            return []
        tour, cuts = exclusions(problem, successors)
        is_better = bool(tour and self._search.offer_tour(tour))
        is_flattered = not is_better and lp.gap > FLATTERED * lp.scale
        self.has_met_late_tour |= is_flattered if tour else _is_one_path(successors)
        return cuts

    def _blindly(self, lp: Relaxation) -> list[Child]:
        """Where the LP is of no help, plain enumeration still ends."""
        size = lp.graph.problem.size
        tails, heads = np.divmod(np.unique(lp.states.pairs(size)), size)
        if len(rivals := np.flatnonzero((np.bincount(tails)[tails] > 1) | (np.bincount(heads)[heads] > 1))):
            arc = rivals[lp.flow().x[tails, heads][rivals].argmax()]
            return [Child([row]) for row in rows_of(lp, ("arc", tails[arc], heads[arc], 0))]
        self._excluding(lp, tails, heads)
        return []


def _probe(lp: Relaxation, cuts: Sequence[Cut]) -> float:
    return lp.probe([[*map(lp.row_of, cuts)]])[0].value


def _is_one_path(successors: Ints) -> bool:
    node, count = 0, 0
    while node < len(successors):
        node, count = int(successors[node]), count + 1
    return count == len(successors)
