"""The tree. Subtours and late paths are cut off where the LP is whole, whichever separators are on."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bucketcut import Cut
from bucketcut.toolkit import exclusions

from ...branching.arc import ArcBranching
from ..lp.program import Start
from ..lp.relaxation import TOLERANCE, Relaxation, assignment
from ..lp.rows import Row
from .selection import OpenNodes

LEAST_GAIN = 0.02  # of the gap, for another round of cuts
DIVE = 0.35


class Node(NamedTuple):
    depth: int
    open: NDArray[np.uint8]  # packed
    rows: list[Row]
    start: Start


class Tree:
    def __init__(self, relaxation: Relaxation, rounds: int, fixes: bool, own_rule: ArcBranching) -> None:
        self.relaxation, self.search, self._rounds, self._own_rule = relaxation, relaxation.search, rounds, own_rule
        self._fixes, relaxation.tolerance = fixes, TOLERANCE
        self._root_through = relaxation.through if fixes else np.full(relaxation.arcs.count, -np.inf)

    @property
    def useful(self) -> NDArray[np.bool_]:
        """The arcs that neither the root nor another engine has ruled out by now."""
        arcs, search = self.relaxation.arcs, self.search
        cheap = self.relaxation.useful(self._root_through)
        return np.asarray(cheap & search.problem.allowed[arcs.tail, arcs.head])

    def nodes(self) -> Iterator[float]:
        """After each node, yield the least bound of those that are open."""
        waiting = OpenNodes[Node](self.search, DIVE)
        waiting.add(self.relaxation.bound, self._divided(0))
        for bound, node in waiting:
            yield min(bound, waiting.bound)
            self.search.count_node()
            self._enter(node)
            if self._stays_open(node.depth):
                waiting.add(max(bound, self.relaxation.bound), self._divided(node.depth))
        yield math.inf

    def _enter(self, node: Node) -> None:
        relaxation = self.relaxation
        relaxation.program.resume(node.start)
        relaxation.open = np.unpackbits(node.open, count=relaxation.arcs.count).view(bool) & self.useful
        relaxation.impose(node.rows)

    def _stays_open(self, depth: int) -> bool:
        relaxation, search, rounds, before = self.relaxation, self.search, 0, -math.inf
        while True:
            relaxation.solve()
            if relaxation.is_hopeless:
                return False
            if relaxation.cut_off_whole() or relaxation.add_waiting():
                continue
            gain, before = relaxation.bound - before, relaxation.bound
            if rounds == self._rounds or gain < LEAST_GAIN * min(search.cutoff + 1 - before, 10 * relaxation.scale):
                return True
            rounds += 1
            if not relaxation.add(relaxation.separate(depth)):
                return True

    def _divided(self, depth: int) -> list[Node]:
        relaxation, program, flow = self.relaxation, self.relaxation.program, self.relaxation.flow
        if self._fixes:
            relaxation.close_hopeless_arcs()
        program.keep_rows(~program.slack_rows() | np.array([row.local for row in program.rows], dtype=bool))
        start = program.start()
        children = (
            self.search.branch(flow, relaxation.probe, relaxation.duals, depth)
            or self._own_rule.branch(flow, relaxation.probe)
            or self._blindly()
        )
        is_open = np.packbits(relaxation.open)
        rows = [[relaxation.arcs.row(cut, local=True) for cut in child] for child in children]
        return [Node(depth + 1, is_open, own, start) for own in rows]

    def _blindly(self) -> list[list[Cut]]:
        """Where the LP is of no help, as after numerical trouble, plain enumeration still ends."""
        relaxation, arcs = self.relaxation, self.relaxation.arcs
        left = np.flatnonzero(relaxation.open)
        if len(rivals := left[np.bincount(arcs.tail[left])[arcs.tail[left]] > 1]):
            arc = [rivals[relaxation.solution.x[rivals].argmax()]]
            return [[Cut.at_least(1, bucket_arcs=arc)], [Cut.at_most(0, bucket_arcs=arc)]]
        successors = assignment(arcs.tail[left], arcs.head[left], len(arcs.first))
        if successors is not None and (tour := exclusions(arcs.graph.problem, successors)[0]):
            self.search.offer_tour(tour)
        return []
