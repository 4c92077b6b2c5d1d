"""The tree. It hands out batches of nodes, and then asks the plugins about each in turn, so that runs repeat."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import partial
from itertools import islice

import numpy as np

from bucketcut import Cut, Search
from bucketcut.toolkit import Bools, Ints, exclusions

from ..branch_and_cut.selection import OpenNodes
from ..lp.relaxation import assignment
from ..tours import ToursBeside
from .branching import ClusterBranching, rows_of
from .enumeration import Reach, timings_of
from .nodes import DUAL_WEIGHT, STEPS, Node, NodeSolver, Solved
from .options import LayeredOptions
from .relaxation import Child, Known, Relaxation

DIVE, DIVING = 0.6, 0.35  # dives end in labels, which find good tours
WHOLE = 0.9  # flow on an arc
FLATTERED = 0.05  # of the costs' spread: a tour that the LP puts so far too low has a wait that it does not see
NODES_PER_THREAD = 6  # in a batch, beyond the first thread
BYTES_PER_NODE = 2**21


class Tree:
    """Subtours and late tours are cut off where the flow is nearly whole, whichever cuts are on."""

    def __init__(self, search: Search, root: Relaxation, options: LayeredOptions, tours: ToursBeside) -> None:
        self._search, self._options, self._tours, self._root, self.latest = search, options, tours, root, root
        self._rule, self._reach = ClusterBranching(clusters=options.clusters), Reach(root.scale)
        self._waiting, self.has_met_late_tour = OpenNodes[Node](search, DIVE, DIVING), False
        root.known, root.has_relative_slack = Known.of(search), options.relative_slack
        self._timings = timings_of(search.problem) if options.labels else ()
        if root.relief().any():
            self._solver().settle(root)
        if options.arc_fixing:
            root.close_hopeless_edges()
        root.renumber()
        root.solve(STEPS, DUAL_WEIGHT)
        self._through = root.through() if options.arc_fixing else np.full(len(root.states.head), -np.inf)
        self._useful = self._useful_edges()

    def nodes(self) -> Iterator[float]:
        """Yield the work of each batch of nodes, until the solve ends."""
        search, count = self._search, 1 + NODES_PER_THREAD * (self._search.config.threads - 1)
        solved = [self._solver().concluded(copy(self._root), 0)]
        while True:
            for each in solved:
                self._divide(each)
            search.offer_bound(self._waiting.bound)
            search.checkpoint("branch and cut")
            yield sum(each.lp.new_work() for each in solved)
            if (search.cutoff, search.problem) != self._root.known[:2]:
                self._root.known, self._timings = Known.of(search), self._timings and timings_of(search.problem)
                self._useful = self._useful_edges()
            search.reserve(BYTES_PER_NODE * count)
            batch, solver = [node for _, node in islice(self._waiting, count)], self._solver()
            for _ in batch:
                search.count_node()
            solved = self._tours.beside([partial(solver.solved, node, self._useful) for node in batch])

    def _solver(self) -> NodeSolver:
        return NodeSolver(self._search, self._options, self._rule, self._root.known, self._timings, self._reach.gap)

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
            self._rule.learn(choice := choice or self._rule.choose(lp))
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
