"""The work at one tree node. It calls no plugin and changes nothing that others share, so any thread can do it."""

import math
from copy import copy
from typing import NamedTuple

import attrs

from bucketcut.toolkit import Bools

from .branching import Choice, ClusterBranching
from .enumeration import Outcome, enumerated
from .labelling import Timing
from .options import LayeredOptions
from .relaxation import Child, Known, Relaxation
from .tasks import Steps, Task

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
    choice: Choice | None
    gap: float
    outcome: Outcome | None


class Stage(NamedTuple):
    """A node's LP, which stays as it is, and the tasks that may follow. Their turn decides which of them count."""

    lp: Relaxation
    polished: "Task[Stage]"
    labelled: Task[Outcome]
    choices: dict[ClusterBranching, Task[Choice]]


@attrs.frozen
class NodeSolver:
    """Labels are tried where the gap is within their reach or the graph is small, if there are `timings` for them."""

    options: LayeredOptions
    known: Known
    timings: tuple[Timing, ...]
    useful: Bools

    def begun(self, node: Node) -> Steps[Stage]:
        lp = node.parent.resumed(node.child, self.useful, self.known)
        if not lp.is_hopeless:
            self._separate(lp)
            lp.add_time_rows()
            yield from self.settled(lp, lp.value)
        return self.stage(lp)

    def settled(self, lp: Relaxation, before: float = -math.inf) -> Steps[None]:
        """Solve and cut while that pays. An estimate above the cutoff is worth waiting for the bound to follow."""
        for done in range(1, MOST_ROUNDS + 1):
            self._solve(lp)
            has_stalled = lp.gap > 0 and lp.value - before < LEAST_GAIN * min(lp.gap, 10 * lp.scale)
            if done == MOST_ROUNDS or lp.is_hopeless:
                return
            if not lp.add_time_rows(LEAST_MISS * lp.gap if has_stalled else 0) and has_stalled and lp.meets_its_rows():
                return
            before = lp.value
            yield ()
            self._separate(lp)

    def stage(self, lp: Relaxation) -> Stage:
        labelled = Task(enumerated(lp, self.timings, self.options.labels, EFFORT * lp.work_of_solve))
        return Stage(lp, Task.of(self._polished, lp), labelled, {})

    def concluded(self, begun: Task[Stage], reach: float, rule: ClusterBranching | None) -> Steps[Solved]:
        """Try labels, and choose the children if there is a `rule`."""
        stage = yield from begun.result()
        for _ in range(POLISHING if self.timings else 0):
            if not stage.lp.is_hopeless and stage.lp.gap < reach and stage.lp.lag > SLIGHT * reach:
                stage = yield from stage.polished.result()
        lp, choice, outcome = copy(stage.lp), None, None
        gap = max(lp.gap, 0) + OF_LAG * (lp.lag + min(lp.gap, 0))
        choosing = [stage.choices.setdefault(rule, Task.of(rule.choose, stage.lp))] if rule else []
        is_small = len(lp.states.head) <= FEW_EDGES * self.options.labels
        if self.timings and not lp.is_hopeless and (gap < reach or is_small):
            outcome = yield from stage.labelled.result(*choosing)
            lp.bound, lp.work = max(lp.bound, outcome.bound), lp.work + outcome.work
        if choosing and not lp.is_hopeless:
            choice = yield from choosing[0].result()
            lp.work += choice.work
        return Solved(lp, choice, gap, outcome)

    def _polished(self, lp: Relaxation) -> Stage:
        self._solve(lp := copy(lp))
        return self.stage(lp)

    def _solve(self, lp: Relaxation) -> None:
        lp.solve(STEPS, DUAL_WEIGHT)
        if self.options.arc_fixing and not lp.is_hopeless:
            lp.close_hopeless_edges()

    def _separate(self, lp: Relaxation) -> None:
        if self.options.subtours and lp.gap > -LAGGING * lp.lag:
            lp.add_sets(lp.violated_sets(TOLERANCE))
