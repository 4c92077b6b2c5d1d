"""The tree. Spare threads work ahead on the next nodes."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import partial
from typing import Any

import numpy as np

from bucketcut import Cut, Search
from bucketcut.toolkit import Ints, exclusions

from ..branch_and_cut.selection import OpenNodes
from ..lp.relaxation import assignment
from .branching import ClusterBranching, rows_of
from .enumeration import Reach, timings_of
from .nodes import DUAL_WEIGHT, STEPS, Node, NodeSolver, Solved, Stage
from .options import LayeredOptions
from .relaxation import Child, Known, Relaxation
from .tasks import Scheduler, Task

DIVE, DIVING = 0.6, 0.35  # dives end in labels, which find good tours
WHOLE = 0.9  # flow on an arc
FLATTERED = 0.05  # of the costs' spread: a tour that the LP puts so far too low has a wait that it does not see
AHEAD, NEAR = 12, 2  # nodes that spare threads work on, and those of them whose labels do not come last
EDGES_AHEAD = 3_000_000  # in all such nodes together, for the sake of memory
BYTES_PER_NODE = 2**21


class Tree:
    """Subtours and late tours are cut off where the flow is nearly whole, whichever cuts are on."""

    def __init__(self, search: Search, root: Relaxation, options: LayeredOptions, scheduler: Scheduler) -> None:
        self._search, self._options, self._root, self.latest = search, options, root, root
        self._rule, self._reach = ClusterBranching(options.clusters), Reach(root.scale)
        self._waiting, self.has_met_late_tour = OpenNodes[Node](search, DIVE, DIVING), False
        self._scheduler, self._begun = scheduler, dict[Node, Task[Stage]]()
        root.known, root.has_relative_slack = Known.of(search), options.relative_slack
        self._timings, self._useful = timings_of(search.problem) if options.labels else (), np.empty(0, dtype=bool)
        if root.relief().any():
            self._settle(root)
        if options.arc_fixing:
            root.close_hopeless_edges()
        root.renumber()
        root.solve(STEPS, DUAL_WEIGHT)
        self._through = root.through() if options.arc_fixing else np.full(len(root.states.head), -np.inf)

    def nodes(self) -> Iterator[float]:
        """Yield the work of each node, until the solve ends."""
        search, begun, depth = self._search, Task.of(self._solver().stage, copy(self._root)), 0
        self._scheduler.plan([self._concluding(begun, chooses=True)])
        self._close_edges()
        while True:
            solved = self._scheduler.result(self._concluding(begun, chooses=True), self._following(choosing=0))
            self._divide(solved, depth)
            search.offer_bound(self._waiting.bound)
            search.checkpoint("branch and cut")
            self._catch_up()
            self._scheduler.plan(self._following(choosing=1))
            yield solved.lp.new_work()
            search.checkpoint()
            self._catch_up()
            search.reserve(BYTES_PER_NODE * (1 + len(self._begun)))
            _, node = next(iter(self._waiting))
            search.count_node()
            begun, depth = self._begun.pop(node, Task(self._solver().begun(node))), node.depth

    def _catch_up(self) -> None:
        if (self._search.cutoff, self._search.problem) != self._root.known[:2]:
            self._root.known = Known.of(self._search)
            self._close_edges()

    def _close_edges(self) -> None:
        """Those that the root or another engine has ruled out by now. The work that was done ahead no longer counts."""
        search, root, size = self._search, self._root, self._search.problem.size
        cheap, pairs = root.useful(self._through), root.states.pairs(size)
        search.offer_arcs(np.bincount(pairs[cheap], minlength=size * size).reshape(size, size) > 0)
        self._useful, self._begun = cheap & search.problem.allowed.ravel()[pairs], {}
        root.known, self._timings = Known.of(search), self._timings and timings_of(search.problem)

    def _following(self, choosing: int) -> list[Task[Any]]:
        """Work on the next nodes, of which so many are `choosing` their children.

        The rule changes at any branching, and the labels' reach may do so before the later nodes have their turn.
        """
        most = min(AHEAD, 1 + EDGES_AHEAD // max(len(self._useful), 1)) * (self._search.config.threads > 1)
        solver, nodes = self._solver(), self._waiting.upcoming(2 * most)  # some are overtaken, and come back
        self._begun = {node: self._begun.get(node) or Task(solver.begun(node)) for node in nodes}
        begun = [*self._begun.values()][:most]
        whole = [self._concluding(task, chooses=place < choosing) for place, task in enumerate(begun)]
        return [*whole[:NEAR], *begun[NEAR:], *whole[NEAR:]]

    def _concluding(self, begun: Task[Stage], *, chooses: bool) -> Task[Solved]:
        """A plugin may make the choice needless."""
        chooses &= not (self._search.config.branching or self._options.tree_rounds)
        return Task(self._solver().concluded(begun, self._reach.gap, self._rule if chooses else None))

    def _solver(self) -> NodeSolver:
        return NodeSolver(self._options, self._root.known, self._timings, self._useful)

    def _settle(self, lp: Relaxation) -> None:
        for _ in self._solver().settled(lp):
            self._search.checkpoint()

    def _divide(self, solved: Solved, depth: int) -> None:
        search, (lp, choice, gap, outcome) = self._search, solved
        if outcome or not lp.is_hopeless:
            self._reach.learn(gap, outcome)
        if outcome and outcome.tour:
            search.offer_tour(outcome.tour)
        for _ in range(self._options.tree_rounds if depth else 0):
            if lp.bound > search.cutoff or not lp.add_cuts(search.separate(lp.flow(), None, depth)):
                break
            self._settle(lp)
        if lp.bound > search.cutoff:
            return
        if (children := self._without_probes(lp, depth)) is None:
            if not choice:
                lp.work += (choice := self._rule.choose(lp)).work
            self._rule = self._rule.taught(choice)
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
    (child,), work = lp.probe([[*map(lp.row_of, cuts)]])
    lp.work += work
    return child.value


def _is_one_path(successors: Ints) -> bool:
    node, count = 0, 0
    while node < len(successors):
        node, count = int(successors[node]), count + 1
    return count == len(successors)
