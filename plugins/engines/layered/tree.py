"""The tree. Its nodes share nothing that changes, so each thread can take one."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from bucketcut import Cut, Problem, Search
from bucketcut.toolkit import Bools, Ints, exclusions

from ..branch_and_cut.selection import OpenNodes
from ..lp.relaxation import assignment
from .branching import ClusterBranching, on_arc
from .options import LayeredOptions
from .relaxation import Relaxation
from .rows import Row

STEPS, MOST_ROUNDS = 200, 12
LEAST_GAIN = 0.03  # of the gap, for another round
LEAST_MISS = 0.3  # of the gap, for another round on account of a row on time
DIVE = 0.0  # a child is no quicker to solve than any other node
TOLERANCE = 0.03  # of the flow
WHOLE = 0.9  # flow on an arc
FLATTERED = 0.05  # of the costs' spread: a tour that the LP puts so far too low has a wait that it does not see
LAGGING = 0.3  # an estimate that is past the cutoff by this share of the bound's lag needs no more cuts
BYTES_PER_BATCH = 2**21


class Node(NamedTuple):
    parent: Relaxation
    rows: list[Row]
    depth: int


class Tree:
    """Subtours and late tours are cut off where the flow is nearly whole, whichever cuts are on."""

    def __init__(self, search: Search, root: Relaxation, options: LayeredOptions) -> None:
        self._search, self._options, self.latest = search, options, root
        root.follow(search)
        if options.arc_fixing:
            root.close_hopeless_edges()
            root.drop_closed_edges()
        root.solve(STEPS)
        self._root, self._through = root, root.through() if options.arc_fixing else np.full(len(root.open), -np.inf)
        self._rule = ClusterBranching(root, clusters=options.clusters)
        self._waiting = OpenNodes[Node](search, DIVE)
        self._seen: tuple[int, Problem] | None = None
        self.has_met_late_tour = False

    def nodes(self) -> Iterator[float]:
        """Yield the work of each batch of nodes, until the solve ends."""
        search, solved, work = self._search, [(self._root, 0)], 0.0
        while True:
            work += self._divide([(lp, depth) for lp, depth in solved if self._stays_open(lp, depth)])
            search.offer_bound(self._waiting.bound)
            search.checkpoint("branch and cut")
            useful = self._useful()
            yield work + sum(lp.new_work() for lp, _ in solved)
            search.reserve(BYTES_PER_BATCH)
            batch, work = [node for _, node in islice(self._waiting, search.config.threads)], 0.0
            for _ in batch:
                search.count_node()
            lps = search.in_parallel([partial(self._solved, node, useful) for node in batch])
            solved = [(lp, node.depth) for lp, node in zip(lps, batch, strict=True)]

    def _useful(self) -> Bools:
        """The edges that neither the root nor another engine has ruled out by now."""
        search, root = self._search, self._root
        if self._seen != (search.cutoff, search.problem):
            root.follow(search)
            size, cheap = search.problem.size, root.useful(self._through)
            pairs = root.states.pairs(size)
            search.offer_arcs(np.bincount(pairs[cheap], minlength=size * size).reshape(size, size) > 0)
            self._open: Bools = cheap & search.problem.allowed.ravel()[pairs]
            self._seen = search.cutoff, search.problem
        return self._open

    def _solved(self, node: Node, useful: Bools) -> Relaxation:
        lp = node.parent.resumed(node.rows, useful)
        lp.follow(self._search)
        self._settle(lp)
        return lp

    def _settle(self, lp: Relaxation) -> None:
        """Solve and cut while that pays. An estimate above the cutoff is worth waiting for the bound to follow."""
        before = -math.inf
        for done in range(1, MOST_ROUNDS + 1):
            if lp.is_hopeless:
                return
            self._search.checkpoint()
            lp.solve(STEPS)
            if self._options.arc_fixing and done > 1:
                lp.close_hopeless_edges()
            has_stalled = lp.gap > 0 and lp.value - before < LEAST_GAIN * min(lp.gap, 10 * lp.scale)
            tolerance = LEAST_MISS * lp.gap if has_stalled else 0
            if done == MOST_ROUNDS or lp.is_hopeless or (not lp.add_time_rows(tolerance) and has_stalled):
                return
            before = lp.value
            if self._options.subtours and lp.gap > -LAGGING * (lp.value - lp.bound):
                lp.add_sets(TOLERANCE)

    def _stays_open(self, lp: Relaxation, depth: int) -> bool:
        for _ in range(self._options.tree_rounds if depth else 0):
            if lp.is_hopeless or not lp.add_cuts(self._search.separate(lp.flow(), None, depth)):
                break
            self._settle(lp)
        return not lp.is_hopeless

    def _divide(self, solved: list[tuple[Relaxation, int]]) -> float:
        """Add the children of each, and return the work of probing."""
        chosen = [self._without_probes(lp, depth) for lp, depth in solved]
        left = [lp for (lp, _), children in zip(solved, chosen, strict=True) if children is None]
        own, work = self._rule.branch(self._search, left)
        for (lp, depth), children in zip(solved, chosen, strict=True):
            children = own.pop(0) or self._blindly(lp) if children is None else children
            self.latest, parent = lp, lp.stored()
            self._waiting.add(lp.bound, [Node(parent, rows, depth + 1) for rows in children])
        return work

    def _without_probes(self, lp: Relaxation, depth: int) -> list[list[Row]] | None:
        """The children from a whole flow, from a selected rule, or from where the LP may make no progress."""
        flow = lp.flow()
        cuts = self._excluding(lp, *np.nonzero(flow.x > WHOLE))
        if depth >= lp.graph.problem.size or not lp.meets_its_rows():
            return self._blindly(lp)
        if any(cut.violation(flow) > 1 - WHOLE for cut in cuts):
            return [[lp.rows_of.cut(cut) for cut in cuts]]
        children = self._search.branch(flow, partial(_probe, lp), None, depth)
        return [[lp.rows_of.cut(cut, local=True) for cut in child] for child in children or ()] or None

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

    def _blindly(self, lp: Relaxation) -> list[list[Row]]:
        """Where the LP is of no help, plain enumeration still ends."""
        size = lp.graph.problem.size
        tails, heads = np.divmod(np.unique(lp.states.pairs(size)[lp.open]), size)
        if len(rivals := np.flatnonzero((np.bincount(tails)[tails] > 1) | (np.bincount(heads)[heads] > 1))):
            arc = rivals[lp.flow().x[tails, heads][rivals].argmax()]
            return [[row] for row in on_arc(lp.states, tails[arc], heads[arc])]
        self._excluding(lp, tails, heads)
        return []


def _probe(lp: Relaxation, cuts: Sequence[Cut]) -> float:
    value, work = lp.probe([lp.rows_of.cut(cut) for cut in cuts])
    lp.work += work
    return value


def _is_one_path(successors: Ints) -> bool:
    node, count = 0, 0
    while node < len(successors):
        node, count = int(successors[node]), count + 1
    return count == len(successors)
