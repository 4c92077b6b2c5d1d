"""Closing a tree node by labels, which pay the prices of its LP."""

from typing import NamedTuple

import numpy as np

from bucketcut import Problem
from bucketcut.toolkit import Bools, Floats, Ints, compiled

from ..labels.extension import Rules
from ..lp.rows import Unsigned
from .completion import FAR, Batch, Network, Tolls
from .labelling import Room, Timing, Tracked, best_tour
from .relaxation import Relaxation
from .rows import Row
from .states import States
from .subtours import Sets

FULL_LEVELS = 25  # room for the labels of all levels together
EDGES_PER_LABEL = 15  # of the width: with more, labels would give up, and slowly
FIRST_REACH = 0.17  # of the costs' spread
GROWTH = 10  # the labels grow with about this power of the gap
WIDENING, NARROWING = 1.2, 0.88  # of the reach: at most after a success, and after a failure
DRIFT = 1.02  # of the reach, at a node without a try
FAINT = 0.003  # of the gap: a toll that is not worth a look
FAINT_PRICE = 1e-3  # of time
ROUNDING = 1e-6  # of the gap for each node, which covers the errors of single precision
TOLERANCE = 1e-9  # of a row's terms


class Outcome(NamedTuple):
    """Each improving tour of the tree node takes at least `bound`. The `tour` may lie outside the node."""

    bound: float
    tour: list[int] | None
    labels: int
    work: float


class Reach:
    """How wide a gap labels can close, as far as earlier tries tell."""

    def __init__(self, scale: float, width: int) -> None:
        self.gap, self._room = FIRST_REACH * scale, FULL_LEVELS * width

    def learn(self, reach: float, gap: float, outcome: Outcome | None) -> None:
        """`reach` is what the node went by, so that the failures of one batch count once."""
        if not (outcome and gap < reach):
            self.gap = min(self.gap * DRIFT, max(self.gap, gap))
        elif outcome.bound == -np.inf:
            self.gap = min(self.gap, NARROWING * reach)
        else:
            self.gap = max(self.gap, min(gap * (self._room / outcome.labels) ** (1 / GROWTH), WIDENING * self.gap))


def timing_of(problem: Problem) -> Timing | None:
    """None where a label would need more than one window a stop and constant travel."""
    if len(problem.closed_periods) or problem.profiles:
        return None
    rules = Rules.of(problem)._replace(departures=None)  # so that one kernel serves all objectives
    return Timing(rules, problem.latest_departure, problem.longest, problem.objective == "cost")


def enumerated(lp: Relaxation, timing: Timing, width: int) -> Outcome:
    """It gives up, with no bound, once a level has more than `width` labels. Costs count in units of the gap."""
    states, prices, sets, nodes = lp.states, lp.prices, lp.rows.sets, lp.graph.problem.size
    if len(states.head) > EDGES_PER_LABEL * width + nodes:
        return Outcome(-np.inf, None, 0, 0.0)
    unit = lp.cutoff - prices.bound + 0.5
    excess = (prices.reduced - prices.least.take(states.node.take(states.tail))) / unit
    order = np.lexsort((excess, states.tail))
    states = states._replace(head=states.head.take(order), arc=states.arc.take(order), cost=states.cost.take(order))
    of_sets = lp.rows.split(prices.multipliers)[1] / unit
    kept = (sets.node >= 0) & (of_sets > FAINT)
    (entering, leaving), rows = _tolls(states, sets.take(kept), of_sets[kept]), _tracked(lp, states, unit)
    first, singles = states.first.astype(np.uint32), excess.take(order).clip(0, FAR).astype(np.float32)
    network = Network(states.node, first, states.head, singles, entering, _depth_first(states))
    batch, room = (
        Batch.for_network(network),
        Room.for_labels(width, FULL_LEVELS * width + nodes, nodes, len(rows.lower)),
    )
    budget = 1 - 0.5 / unit + ROUNDING * (nodes + 10)
    is_done, value, labels, visited = best_tour(network, leaving, rows, timing, batch, room, budget)
    tour, work = room.tour.tolist() if value <= lp.cutoff else None, 1e-3 + 2e-7 * len(order) + 4e-9 * visited
    return Outcome(min(value, lp.cutoff + 1) if is_done else -np.inf, tour, labels, work)


def _depth_first(states: States) -> Unsigned:
    """The reverse of the order in which a search from the start is done with the states, and then all others."""
    order, (stack, onward) = np.empty(len(states.node), np.uint32), np.full((2, len(states.node)), -1)
    reached = order[_search(states.first, states.head, stack, onward, order) :]
    return np.append(reached, np.flatnonzero(onward < 0)).astype(np.uint32)


def _tolls(states: States, sets: Sets, prices: Floats) -> tuple[Tolls, Tolls]:
    """Each stay in a set that does not serve the set's node is slack.

    That is certain on entering after the node is visited, and on leaving before.
    """
    order = np.argsort(sets.members, kind="stable")
    of_state = np.arange(len(prices), dtype=np.uint32).repeat(np.diff(sets.first)).take(order)
    first, tolls = sets.members.take(order).searchsorted(np.arange(len(states.node) + 1, dtype=np.uint32)), []
    for inner, outer in (states.head, states.tail), (states.tail, states.head):
        room = np.diff(first).take(inner).sum() + 1
        own = Tolls(np.zeros(len(inner) + 1, np.uint32), np.empty(room, np.uint32), np.empty(room, np.float32))
        scratch = np.full(len(prices), -1), np.full(len(states.node), -1)
        _write_tolls(inner, outer, first, of_state, sets.node, prices, own, *scratch)
        tolls.append(own)
    return tolls[0], tolls[1]


def _tracked(lp: Relaxation, states: States, unit: float) -> Tracked:
    """The rows on time that have a price, and the branches that have one or can rule a label out."""
    (times, sets, cuts, _), (of_times, of_sets, of_cuts) = lp.rows, lp.rows.split(lp.prices.multipliers)
    timed, local = np.flatnonzero(of_times > FAINT_PRICE), [place for place, cut in enumerate(cuts) if cut.local]
    counted = np.flatnonzero((sets.node < 0) & ((of_sets > 0) | (sets.sign < 0)))
    branches: list[Row] = [*(sets.count_at(place, states) for place in counted.tolist()), *(cuts[at] for at in local)]
    on_time = times.signs[timed].take(times.classes(states), axis=1) * lp.travel.take(states.arc)
    weights = np.vstack([on_time, *(row.weights(states) for row in branches)]).T.copy()
    lower = np.append(times.lower[timed], [row.lower for row in branches])
    error = TOLERANCE * (np.abs(lower) + np.abs(weights).max(axis=0, initial=0))
    waits, is_local = np.append(times.waits[timed], np.zeros(len(branches))) > 0, np.arange(len(lower)) >= len(timed)
    follows = np.zeros((len(states.node), 2 * len(lower)), dtype=bool)
    _spread_back(states.tail, states.head, np.concatenate((weights < 0, weights > 0), axis=1), follows)
    may_fall, may_rise = follows[:, : len(lower)].copy(), follows[:, len(lower) :] | waits
    prices = np.concatenate((of_times[timed], of_sets[counted], of_cuts[local])) / unit
    of_waiting = max(1 - float((of_times * times.waits).sum()), 0.0) / unit
    return Tracked(weights, lower, error, prices, waits, is_local, may_fall, may_rise, of_waiting)


@compiled
def _search(first: Ints, head: Unsigned, stack: Ints, onward: Ints, order: Unsigned) -> int:
    stack[0], onward[0], height, place = 0, 0, 1, len(order)
    while height:
        state = stack[height - 1]
        if onward[state] == first[state + 1]:
            order[place - 1], place, height = state, place - 1, height - 1
        else:
            target, onward[state] = head[onward[state]], onward[state] + 1
            if onward[target] < 0:
                stack[height], onward[target], height = target, first[target], height + 1
    return place


@compiled
def _write_tolls(
    inner: Unsigned,
    outer: Unsigned,
    first: Ints,
    of_state: Unsigned,
    node: Ints,
    prices: Floats,
    tolls: Tolls,
    last_edge: Ints,
    last_toll: Ints,
) -> None:
    """For the sets that hold an edge's `inner` end and not its `outer` one. Those of one node share a toll."""
    count = 0
    for edge in range(len(inner)):
        for place in range(first[outer[edge]], first[outer[edge] + 1]):
            last_edge[of_state[place]] = edge
        for place in range(first[inner[edge]], first[inner[edge] + 1]):
            own = of_state[place]
            if last_edge[own] != edge:
                if last_toll[node[own]] < tolls.first[edge]:
                    tolls.node[count], tolls.amount[count], last_toll[node[own]], count = node[own], 0, count, count + 1
                tolls.amount[last_toll[node[own]]] += min(prices[own], FAR)
        tolls.first[edge + 1] = count


@compiled
def _spread_back(tail: Unsigned, head: Unsigned, marks: Bools, follows: Bools) -> None:
    """Mark each state from which an edge with a mark can be reached."""
    has_changed = True
    while has_changed:
        has_changed = False
        for edge in range(len(tail)):
            for mark in range(marks.shape[1]):
                is_marked = marks[edge, mark] | follows[head[edge], mark]
                has_changed |= is_marked > follows[tail[edge], mark]
                follows[tail[edge], mark] |= is_marked
