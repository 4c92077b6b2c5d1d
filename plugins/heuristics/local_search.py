"""Iterated local search."""

import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from attrs.validators import ge
from numpy.random import Generator

from bucketcut import Duals, Flow, Problem, hookimpl
from bucketcut.toolkit import Ints

from .annealing import Annealing
from .starts import along, arc_weights, at_random, by_deadline, stretch

LOW, HIGH = 0.3, 1.5  # temperatures, in units of the spread of a node's best arcs
HIGH_FOR_TIMES = 4.0  # a small change can make a tour wait for long, so its optima lie deeper
REPAIR_TEMPERATURES = 0.03, 0.3, 0.1, 1.0
GUIDED_WORK = 2_000  # the rounds of a call with a flow, times the nodes that an iteration handles
ITERATION_OVERHEAD = 30  # what any iteration costs, in nodes
NODES_PER_ROUND, MOST_ROUNDS = 30, 3  # of a call without a flow
RESTARTS = 0.7  # the share of hot runs that start afresh, for no run changes the order of whole districts
CONTESTANTS = 4  # random orders, of which a fresh run goes on with the most promising
SHORTEST_STRETCH = 80


@attrs.define
class _State:
    """What one call leaves to the next."""

    rng: Generator  # tells the solves apart, should one object serve several
    annealing: Annealing | None = None
    other_start: Ints | None = None  # where the last hot run ended, which may be far from the best tour


@attrs.frozen
class LocalSearch:
    """Ruin and rebuild parts of the tour, then exchange and reverse stretches, with lateness allowed at a price.

    A call makes one to three rounds, and many more when a flow guides it. A brief call stops after a quarter of
    those, unless the flow has led to a better tour.

    Args:
        kicks: the iterations of ruin and recreate in a round, for each node.
        patience: without a feasible tour, it gives up after so many iterations in vain.
    """

    kicks: int = attrs.field(default=4, validator=ge(0))
    patience: int = attrs.field(default=1_000, validator=ge(0))
    _states: list[_State] = attrs.field(factory=list, init=False, repr=False, eq=False)

    @hookimpl
    def find_tours(
        self,
        problem: Problem,
        best: Sequence[int] | None,
        rng: Generator,
        flow: Flow | None,
        duals: Duals | None,
        brief: bool,
    ) -> Iterator[list[int]]:
        state = next((state for state in self._states if state.rng is rng), _State(rng))
        self._states[:] = [state]
        if state.annealing is None or state.annealing.problem is not problem:
            state.annealing = Annealing(problem, rng)
        annealing, incumbent = state.annealing, _Incumbent(problem, best)
        annealing.prefer(weights := arc_weights(problem, flow, duals) if flow is not None and self.kicks else None)
        guide = None if weights is None else along(weights - (weights < 0) * rng.random(weights.shape) / 2)
        if incumbent.tour is None:
            start = next(tour for tour in (guide, best, state.other_start, by_deadline(problem)) if tour is not None)
            yield from self._repair(annealing, incumbent, np.array(start))
            state.other_start = annealing.best if incumbent.tour is None else None
        if incumbent.tour is None or problem.size < 4 or not self.kicks:
            return
        width, iterations = _width(problem), self.kicks * problem.size
        if guide is None:
            iterations *= min(1 + problem.size // NODES_PER_ROUND, MOST_ROUNDS)
        else:
            iterations *= max(min(GUIDED_WORK // (width + ITERATION_OVERHEAD), problem.size // 2), 2)
            before = incumbent.value
            yield from incumbent.improve(annealing, guide, iterations // 4 * width // problem.size, LOW)
            if brief and incumbent.value == before:
                return
            iterations -= iterations // 4
        if width < problem.size:
            yield from _by_stretches(incumbent, width, iterations, rng)
        elif guide is None and state.other_start is None:
            yield from incumbent.improve(annealing, incumbent.tour, iterations, LOW)
            state.other_start = annealing.best
        else:
            other = incumbent.tour if state.other_start is None else state.other_start
            hot, third = HIGH if problem.objective == "cost" else HIGH_FOR_TIMES, iterations // 3
            if is_fresh := rng.random() < RESTARTS:
                ends = []
                for _ in range(CONTESTANTS):
                    yield from incumbent.improve(annealing, at_random(problem, rng), third // CONTESTANTS, hot)
                    ends.append((annealing.least, annealing.best))
                other = min(ends, key=lambda end: end[0])[1]
            yield from incumbent.improve(annealing, other, third if is_fresh else 2 * third, hot)
            state.other_start = annealing.best
            yield from incumbent.improve(annealing, incumbent.tour, third, LOW * (HIGH / LOW) ** rng.random())

    def _repair(self, annealing: Annealing, incumbent: "_Incumbent", tour: Ints) -> Iterator[list[int]]:
        """Look for any feasible tour, at several temperatures by turns."""
        size, least, in_vain, turn = len(tour), math.inf, 0, 0
        patience = min(self.patience, size**2) if size > 3 else 0
        while True:
            iterations = min(patience, 2 * size + 50)
            for _ in annealing.run(
                tour, iterations, REPAIR_TEMPERATURES[turn % len(REPAIR_TEMPERATURES)], until_on_time=True
            ):
                if not annealing.warp:
                    yield from incumbent.offer(annealing.best)
            tour, turn = annealing.best, turn + 1
            least, in_vain = (annealing.warp, 0) if annealing.warp < least else (least, in_vain + iterations)
            if incumbent.tour is not None or in_vain >= patience:
                break


class _Incumbent:
    """The best feasible tour, as the problem itself judges it."""

    def __init__(self, problem: Problem, best: Sequence[int] | None) -> None:
        self.problem = problem
        self.value = None if best is None else self._value_of(best)
        self.tour = None if self.value is None else np.array(best)

    def offer(self, tour: Ints) -> Iterator[list[int]]:
        nodes = tour.tolist()
        value = self._value_of(nodes)
        if value is not None and (self.value is None or value <= self.value):
            self.tour, better, self.value = tour.copy(), value != self.value, value
            if better:
                yield nodes

    def improve(self, annealing: Annealing, start: Ints, iterations: int, temperature: float) -> Iterator[list[int]]:
        for batch, _ in enumerate(annealing.run(start, iterations, temperature)):
            yield from self.offer(annealing.best)
            if batch and self.tour is not None:
                yield self.tour.tolist()  # a solve can only be stopped at a tour

    def _value_of(self, tour: Sequence[int]) -> int | None:
        problem = self.problem
        if problem.is_plain:
            return problem.tour_cost(tour) if problem.is_feasible(tour) else None
        return problem.value(tour)


def _width(problem: Problem) -> int:
    """How many places to work on at once: all, unless precedences keep every node within a small part of the tour."""
    freedom = problem.size - 2 * np.count_nonzero(problem.precedes) // problem.size
    width = max(4 * int(freedom), SHORTEST_STRETCH)
    return width if problem.is_plain and 2 * width < problem.size else problem.size


def _by_stretches(incumbent: _Incumbent, width: int, iterations: int, rng: Generator) -> Iterator[list[int]]:
    """Improve overlapping stretches one by one, which keeps the work linear and their luck apart."""
    assert incumbent.tour is not None
    problem, tour, step = incumbent.problem, incumbent.tour.copy(), 2 * width // 3
    lows = range(-int(rng.integers(step)), problem.size - 4, step)
    for low in lows:
        low, high = max(low, 0), min(low + width, problem.size)
        part, order = stretch(problem, tour, low, high), np.arange(high - low)
        annealing = Annealing(part, rng)
        for _ in annealing.run(order, iterations // len(lows), LOW):
            if iterations > len(lows) * 10 * width:
                yield tour.tolist()  # a solve can only be stopped at a tour
        found = annealing.best.tolist()
        if part.is_feasible(found) and part.tour_cost(found) <= part.tour_cost(order.tolist()):
            tour[low:high] = tour[low:high][found]
    yield from incumbent.offer(tour)
