"""The work at one tree node. It calls no plugin and changes nothing that others share, so any thread can do it."""

import math
from typing import NamedTuple

import attrs

from bucketcut import Search
from bucketcut.toolkit import Bools

from .branching import Choice, ClusterBranching
from .enumeration import Outcome, enumerated
from .labelling import Timing
from .options import LayeredOptions
from .relaxation import Child, Known, Relaxation

STEPS, MOST_ROUNDS = 200, 12
DUAL_WEIGHT = 0.08
LEAST_GAIN = 0.03  # of the gap, for another round
LEAST_MISS = 0.3  # of the gap, for another round on account of a row on time
TOLERANCE = 0.03  # of the flow
LAGGING = 0.3  # an estimate that is past the cutoff by this share of the bound's lag needs no more cuts
POLISHING, SLIGHT = 5, 0.2  # the most rounds that bring the lag down to this share of the reach
FEW_EDGES = 0.15  # for each label of a level: in so small a graph, labels are tried whatever the gap
EFFORT = 25  # times the work of one solve of the LP, after which labels give up
OF_LAG = 0.5  # the share that labels do not soon pay back


@attrs.frozen(eq=False)
class Node:
    parent: Relaxation
    child: Child
    depth: int


class Solved(NamedTuple):
    """`outcome` is that of labels, if they were tried, and `gap` what they had to close."""

    lp: Relaxation
    depth: int
    choice: Choice | None
    reach: float
    gap: float
    outcome: Outcome | None


@attrs.frozen
class NodeSolver:
    """Labels are tried where the gap is within `reach` or the graph is small, if there are `timings` for them."""

    search: Search
    options: LayeredOptions
    rule: ClusterBranching
    known: Known
    timings: tuple[Timing, ...]
    useful: Bools
    reach: float

    def solved(self, node: Node) -> Solved:
        lp = node.parent.resumed(node.child, self.useful, self.known)
        if not lp.is_hopeless:
            self._separate(lp)
            lp.add_time_rows()
            self.settle(lp, lp.value)
        return self.concluded(lp, node.depth)

    def settle(self, lp: Relaxation, before: float = -math.inf) -> None:
        """Solve and cut while that pays. An estimate above the cutoff is worth waiting for the bound to follow."""
        for done in range(1, MOST_ROUNDS + 1):
            self._solve(lp)
            has_stalled = lp.gap > 0 and lp.value - before < LEAST_GAIN * min(lp.gap, 10 * lp.scale)
            if done == MOST_ROUNDS or lp.is_hopeless:
                return
            if not lp.add_time_rows(LEAST_MISS * lp.gap if has_stalled else 0) and has_stalled and lp.meets_its_rows():
                return
            before = lp.value
            self._separate(lp)

    def concluded(self, lp: Relaxation, depth: int) -> Solved:
        """Try labels, and choose the children unless a plugin may make that needless."""
        for _ in range(POLISHING if self.timings else 0):
            if not lp.is_hopeless and lp.gap < self.reach and lp.lag > SLIGHT * self.reach:
                self._solve(lp)
        gap, outcome = max(lp.gap, 0) + OF_LAG * (lp.lag + min(lp.gap, 0)), None
        is_small = len(lp.states.head) <= FEW_EDGES * self.options.labels
        if self.timings and not lp.is_hopeless and (gap < self.reach or is_small):
            outcome = enumerated(lp, self.timings, self.options.labels, EFFORT * lp.work_of_solve)
            lp.bound, lp.work = max(lp.bound, outcome.bound), lp.work + outcome.work
        is_needless = lp.is_hopeless or self.search.config.branching or self.options.tree_rounds
        return Solved(lp, depth, None if is_needless else self.rule.choose(lp), self.reach, gap, outcome)

    def _solve(self, lp: Relaxation) -> None:
        self.search.checkpoint()
        lp.solve(STEPS, DUAL_WEIGHT)
        if self.options.arc_fixing and not lp.is_hopeless:
            lp.close_hopeless_edges()

    def _separate(self, lp: Relaxation) -> None:
        if self.options.subtours and lp.gap > -LAGGING * lp.lag:
            lp.add_sets(TOLERANCE)
