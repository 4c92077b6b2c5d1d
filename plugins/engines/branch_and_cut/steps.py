"""The root, fixing by reduced cost, then the tree."""

from collections.abc import Callable, Iterator
from copy import copy

import numpy as np

from bucketcut import Buckets, Cut, Problem, Search
from bucketcut.toolkit import Bools

from ...branching.arc import ArcBranching
from ..lp.relaxation import Relaxation
from ..lp.rounds import cutting_rounds
from ..tours import GuidedTours
from .tree import Tree

IN_LAYERS = 2  # times the work between heuristics, for this flow guides little better than that in arcs
NODES_PER_OFFERED_CUT = 3  # more cuts slow the multipliers of labels down
WORTH_A_NEW_ROOT = 0.5  # of the arcs are left after fixing
SLOW_ROUNDS, SLOW = 6, 0.2  # a root is slow once so many rounds close less than this share of the gap
FEW_ARCS = 170  # bucket arcs for each node, in a formulation that is worth offering
ON_A_PLATEAU = 0.5  # a slow bound that rests on waiting by this share may yet rise


class Steps:
    """Without `buckets_of` the root's cuts are in arcs, and hold on any buckets. With it, the graph is offered too."""

    def __init__(
        self, search: Search, tree_rounds: int, fixes: bool, buckets_of: Callable[[Problem], Buckets] | None
    ) -> None:
        self.search, self._buckets_of, self._tree_rounds = search, buckets_of, tree_rounds
        self._rule, self._fixes = ArcBranching(), fixes
        self._tours = GuidedTours(search, 1 if buckets_of is None else IN_LAYERS)
        self._root_cuts: Callable[[], list[Cut]] = list
        self.relaxation = self._new_relaxation()

    def _new_relaxation(self) -> Relaxation:
        buckets = (self._buckets_of or Buckets.whole)(self.search.problem)
        relaxation = Relaxation(self.search, self.search.graph_of(buckets))
        relaxation.add(self._root_cuts())
        return relaxation

    def steps(self) -> Iterator[float]:
        search = self.search
        yield from self._root()
        search.finish_root(self.relaxation.duals())
        if search.config.root_only:
            yield self._work()
            return
        if not (self._buckets_of and search.incumbent):
            self._find_tours()
        while True:
            tree = Tree(self.relaxation, self._tree_rounds, self._fixes, self._rule)
            self._offer_arcs(tree.useful)
            yield self._work()
            if not self._has_shrunk(tree):
                yield from self._tree(tree)
            self.relaxation = self._new_relaxation()
            yield from self._root()

    def _root(self) -> Iterator[float]:
        relaxation, bounds, offered = self.relaxation, list[float](), self._buckets_of is None
        for _ in cutting_rounds(relaxation):
            bounds.append(relaxation.bound)
            if not offered and len(bounds) > SLOW_ROUNDS:
                is_slow = bounds[-1] - bounds[-1 - SLOW_ROUNDS] < SLOW * relaxation.gap
                offered = is_slow and relaxation.share_of_waiting < ON_A_PLATEAU and self._offer_formulation()
            yield self._work()
        if relaxation.is_hopeless:
            return
        if self._buckets_of:
            self._offer_formulation()
        else:
            self._offer_multipliers()

    def _tree(self, tree: Tree) -> Iterator[float]:
        """Return if a new root pays; otherwise end the solve."""
        search, cutoff = self.search, self.search.cutoff
        for bound in tree.nodes():
            search.offer_bound(bound)
            search.checkpoint("branch and cut")
            yield self._work()
            if search.cutoff < cutoff:
                cutoff = search.cutoff
                self._offer_arcs(tree.useful)
                if self._has_shrunk(tree):
                    return

    def _has_shrunk(self, tree: Tree) -> bool:
        """Cuts in bucket arcs do not carry over to a new graph, and finding them again costs more than it saves."""
        return self._buckets_of is None and bool(tree.useful.mean() < WORTH_A_NEW_ROOT)

    def _offer_arcs(self, bucket_arcs: Bools) -> None:
        arcs, useful = self.relaxation.arcs, np.zeros_like(self.search.problem.allowed)
        useful[arcs.tail[bucket_arcs], arcs.head[bucket_arcs]] = True
        self.search.checkpoint("fixing")
        self.search.offer_arcs(useful)

    def _offer_formulation(self) -> bool:
        """Only once few bucket arcs are left."""
        relaxation, search = self.relaxation, self.search
        useful = relaxation.useful(relaxation.through) if self._fixes else np.ones(relaxation.arcs.count, dtype=bool)
        is_small = useful.sum() <= FEW_ARCS * search.problem.size
        if not is_small or search.config.root_only:
            return False
        search.offer_formulation(relaxation.arcs.graph, *relaxation.without_waiting()).restrict(useful)
        self._offer_arcs(useful)
        return True

    def _offer_multipliers(self) -> None:
        """Cuts go as they were found: shortened, they nearly repeat the nodes' rows, which slows a dual ascent."""
        root = copy(self.relaxation)
        self._root_cuts = lambda: root.binding_cuts()[0]
        strongest = root.binding_cuts(self.search.problem.size // NODES_PER_OFFERED_CUT)
        self.search.offer_multipliers(root.node_multipliers(), *strongest)

    def _work(self) -> float:
        work, self.relaxation.program.work = self.relaxation.program.work, 0.0
        if self._tours.are_due(work) and not self.relaxation.is_hopeless:
            self._find_tours()
        return work

    def _find_tours(self) -> None:
        """The duals of a layered graph take as long to work out as the heuristics to run."""
        self._tours.find(self.relaxation.flow, None if self._buckets_of else self.relaxation.duals())
