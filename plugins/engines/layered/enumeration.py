"""Closing a tree node by labels, which pay the prices of its LP."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from bucketcut import Problem

from ..labels.bidirectional import mirrored
from .completion import Batch
from .labelling import Progress, Room, Timing, advanced
from .network import network_of
from .relaxation import Relaxation
from .tasks import Steps, Task

FULL_LEVELS = 25  # room for the labels of all levels together
EDGES_PER_LABEL = 8  # of the width: with more, labels would give up, and slowly
WIDER, LEAST_WIDTH = 1.5, 8  # a side pauses once its prospect has grown by this factor, from at least so many labels
LAP = 3e-3  # of work, after which it pauses in any case
UNTRIED = 0.5  # the prospect of a side that has not begun: it goes first, unless the other has finished
WORK_PER_VISIT = 2e-9  # of an edge
FIRST_REACH = 0.17  # of the costs' spread
GROWTH = 10  # the work grows with about this power of the gap
WIDENING, NARROWING = 1.2, 0.88  # of the reach: at most after a success, and after a failure
DRIFT = 1.02  # of the reach, at a node without a try
ROUNDING = 1e-6  # of the gap for each node, which covers the errors of single precision


class Outcome(NamedTuple):
    """Each improving tour of the tree node takes at least `bound`. The `tour` may lie outside the node.

    `used` is the share of the effort allowed.
    """

    bound: float
    tour: list[int] | None
    used: float
    work: float


class Reach:
    """How wide a gap labels can close, as far as earlier tries tell."""

    def __init__(self, scale: float) -> None:
        self.gap = FIRST_REACH * scale

    def learn(self, gap: float, outcome: Outcome | None) -> None:
        if not (outcome and gap < self.gap):
            self.gap = min(self.gap * DRIFT, max(self.gap, gap))
        elif outcome.bound == -np.inf:
            self.gap *= NARROWING
        else:
            self.gap = max(self.gap, min(gap * outcome.used ** (-1 / GROWTH), WIDENING * self.gap))


def timings_of(problem: Problem) -> tuple[Timing, ...]:
    """Forwards and backwards, or none where a label would need more than one window a stop and constant travel."""
    if len(problem.closed_periods) or problem.profiles:
        return ()
    return Timing.of(problem, problem, backwards=False), Timing.of(problem, mirrored(problem), backwards=True)


def enumerated(lp: Relaxation, timings: Sequence[Timing], width: int, effort: float) -> Steps[Outcome]:
    """Labels from the start race those from the end, and the side that seems to have less to do goes on.

    A side gives up once a level has more than `width` labels. If both do, or spend the `effort`, there is no bound.
    """
    if len(lp.states.head) > EDGES_PER_LABEL * width + lp.graph.problem.size:
        return Outcome(-np.inf, None, 0.0, 0.0)
    sides, work = [_Lap(UNTRIED, 0.0, Task.of(_first_lap, lp, timing, width)) for timing in timings], 0.0
    while True:
        sides.sort(key=lambda side: side.prospect)
        if not (best := sides[0]).following or work >= effort:
            return Outcome(best.bound, best.tour, work / effort, work + 2e-3 + 4e-7 * len(lp.states.head))
        sides[0] = yield from best.following.result(*(side.following for side in sides[1:] if side.following))
        work += sides[0].work


class _Lap(NamedTuple):
    """Some levels of one side. The `prospect` is the number of labels still to come, if their width stays."""

    prospect: float
    work: float
    following: "Task[_Lap] | None"
    bound: float = -np.inf
    tour: list[int] | None = None


def _first_lap(lp: Relaxation, timing: Timing, width: int) -> _Lap:
    return _Side(lp, timing, width).lap(Progress(lp.graph.problem.size - 1))


class _Side:
    """The labels of one direction. Costs count in units of the gap."""

    def __init__(self, lp: Relaxation, timing: Timing, width: int) -> None:
        nodes, unit = lp.graph.problem.size, lp.cutoff - lp.prices.bound + 0.5
        network, leaving, rows = network_of(lp, unit, backwards=timing.backwards)
        self._room = Room.for_labels(width, FULL_LEVELS * width + nodes, timing, len(rows.lower), len(network.tail))
        batch, budget = Batch.for_network(network), 1 - 0.5 / unit + ROUNDING * (nodes + 10)
        self._advanced = partial(advanced, network, leaving, rows, timing, batch, self._room, budget)
        self._cutoff, self._timing = lp.cutoff, timing

    def lap(self, progress: Progress) -> _Lap:
        most = WIDER * max(progress.width, LEAST_WIDTH) * progress.to_go
        progress, visited = self._advanced(progress, most, LAP / WORK_PER_VISIT)
        work = float(visited * WORK_PER_VISIT)
        if progress.width < 0:
            return _Lap(np.inf, work, None)
        if prospect := progress.width * progress.to_go:
            return _Lap(prospect, work, Task.of(self.lap, progress))
        value, tour = self._room.best(progress, self._timing.is_cost) if progress.width else (np.inf, [])
        if value > self._cutoff:
            return _Lap(0, work, None, self._cutoff + 1)
        return _Lap(0, work, None, value, [tour[-1] - node for node in tour[::-1]] if self._timing.backwards else tour)
