"""Closing a tree node by labels, which pay the prices of its LP."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from bucketcut import Problem
from bucketcut.toolkit import Bools, Floats, Ints, compiled

from ..labels.bidirectional import mirrored
from ..lp.rows import Unsigned
from .completion import FAR, Batch, Network, Tolls
from .labelling import Progress, Room, Timing, Tracked, advanced
from .relaxation import Relaxation
from .rows import Row
from .states import States
from .subtours import Sets

FULL_LEVELS = 25  # room for the labels of all levels together
EDGES_PER_LABEL = 8  # of the width: with more, labels would give up, and slowly
LEAD = 1.5  # times the prospect of the other side, at which a side pauses
WORK_PER_VISIT = 2e-9
AIM = 1.0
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
    used: float
    work: float


class Reach:
    """How wide a gap labels can close, as far as earlier tries tell."""

    def __init__(self, scale: float) -> None:
        self.gap = FIRST_REACH * scale

    def learn(self, reach: float, gap: float, outcome: Outcome | None) -> None:
        """`reach` is what the node went by, so that the failures of one batch count once."""
        if not (outcome and gap < reach):
            self.gap = min(self.gap * DRIFT, max(self.gap, gap))
        elif outcome.bound == -np.inf:
            self.gap = min(self.gap, NARROWING * reach)
        else:
            self.gap = max(self.gap, min(gap * (AIM / (outcome.used + 1e-9)) ** (1 / GROWTH), WIDENING * self.gap))


def timings_of(problem: Problem) -> tuple[Timing, ...]:
    """Forwards and backwards, or none where a label would need more than one window a stop and constant travel."""
    if len(problem.closed_periods) or problem.profiles:
        return ()
    return tuple(Timing.of(each, problem.objective == "cost") for each in (problem, mirrored(problem)))


def enumerated(lp: Relaxation, timings: Sequence[Timing], width: int, effort: float) -> Outcome:
    """Labels from the start race those from the end, and the side that seems to have less to do goes on.

    A side gives up once a level has more than `width` labels. If both do, there is no bound.
    """
    if len(lp.states.head) > EDGES_PER_LABEL * width + lp.graph.problem.size:
        return Outcome(-np.inf, None, 1.0, 0.0)
    sides = [_Side(lp, timing, width, backwards=bool(place)) for place, timing in enumerate(timings)]
    while (order := sorted(sides, key=lambda side: side.prospect))[0].prospect not in (0, np.inf):
        order[0].advance(LEAD * order[-1].prospect, effort / WORK_PER_VISIT - order[-1].progress.work)
        if sum(side.progress.work for side in sides) * WORK_PER_VISIT > effort:
            break
    work = sum(side.progress.work for side in sides) * WORK_PER_VISIT
    return Outcome(*min(sides, key=lambda side: side.prospect).result(), work / effort, work + 2e-3 + 4e-7 * len(lp.states.head))


class _Side:
    """The labels of one direction. Costs count in units of the gap."""

    def __init__(self, lp: Relaxation, timing: Timing, width: int, *, backwards: bool) -> None:
        self._cutoff, self._timing, self._backwards = lp.cutoff, timing, backwards
        states, prices, nodes = lp.states, lp.prices, lp.graph.problem.size
        unit = lp.cutoff - prices.bound + 0.5
        excess = (prices.reduced - prices.least.take(states.node.take(states.tail))) / unit
        of_sets = lp.rows.split(prices.multipliers)[1] / unit
        sets = lp.rows.sets.take(kept := (lp.rows.sets.node >= 0) & (of_sets > FAINT))
        node, tail, head = states.node, states.tail, states.head
        if backwards:
            node, tail, head, sets = node[-1] - node, head, tail, sets._replace(node=nodes - 1 - sets.node)
        layer = states.layer[0] * (states.layer[1].max() + 1) + states.layer[1]
        layer[0], layer[-1] = -1, layer.max() + 1
        layer = -layer if backwards else layer
        listed = np.lexsort((-_done_at(len(node), tail, head, excess, int(layer.argmin())), layer))
        number = np.argsort(listed).astype(np.uint32)
        node, tail, head = node.take(listed), number.take(tail), number.take(head)
        order, sets = np.argsort(tail, kind="stable"), sets._replace(members=number.take(sets.members))
        tail, head, singles = tail.take(order), head.take(order), excess.take(order).clip(0, FAR).astype(np.float32)
        first = tail.searchsorted(np.arange(len(node) + 1, dtype=np.uint32))
        states = states._replace(node=node, first=first, tail=tail, head=head)
        (entering, leaving), rows = _tolls(states, sets, of_sets[kept]), _tracked(lp, states, order, unit, backwards)
        network = Network(node, _blocks(len(node), tail, head), tail, head, np.argsort(head, kind="stable").astype(np.uint32), singles, entering)
        self._room = Room.for_labels(width, FULL_LEVELS * width + nodes, timing, len(rows.lower), len(tail))
        budget = 1 - 0.5 / unit + ROUNDING * (nodes + 10)
        self._advanced = partial(advanced, network, leaving, rows, timing, Batch.for_network(network), self._room, budget)
        self.progress = Progress(nodes - 1)

    @property
    def prospect(self) -> float:
        """The labels still to come, if their width stays."""
        return np.inf if self.progress.width < 0 else float(self.progress.width * self.progress.to_go)

    def advance(self, most: float, work: float) -> None:
        self.progress = self._advanced(self.progress, most, work)

    def result(self) -> tuple[float, list[int] | None]:
        if self.prospect or not self.progress.width:
            return -np.inf if self.progress.width else self._cutoff + 1, None
        value, tour = self._room.best(self.progress, self._timing.is_cost)
        if value > self._cutoff:
            return self._cutoff + 1, None
        return value, [tour[-1] - node for node in tour[::-1]] if self._backwards else tour


def _done_at(count: int, tail: Unsigned, head: Unsigned, excess: Floats, start: int) -> Ints:
    """For each state, when a depth-first search along the cheapest edges is done with it."""
    edges, (stack, onward, done_at) = np.lexsort((excess, tail)), np.full((3, count), -1)
    first = tail.take(edges).searchsorted(np.arange(count + 1, dtype=np.uint32))
    stack[0], onward[start] = start, first[start]
    _search(first, head.take(edges), stack, onward, done_at)
    return np.asarray(done_at)


def _blocks(count: int, tail: Unsigned, head: Unsigned) -> Unsigned:
    """Number the shortest runs of states such that no edge leads back into an earlier one."""
    back = tail > head
    crossing = np.bincount(head[back] + 1, minlength=count + 1) - np.bincount(tail[back] + 1, minlength=count + 1)
    return np.cumsum(crossing.cumsum()[:-1] == 0, dtype=np.uint32)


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


def _tracked(lp: Relaxation, states: States, order: Ints, unit: float, backwards: bool) -> Tracked:
    """The rows on time that have a price, and the branches that have one or can rule a label out."""
    (times, sets, cuts, _), (of_times, of_sets, of_cuts) = lp.rows, lp.rows.split(lp.prices.multipliers)
    timed, local = np.flatnonzero(of_times > FAINT_PRICE), [place for place, cut in enumerate(cuts) if cut.local]
    counted = np.flatnonzero((sets.node < 0) & ((of_sets > 0) | (sets.sign < 0)))
    branches: list[Row] = [*(sets.count_at(place, lp.states) for place in counted.tolist()), *(cuts[at] for at in local)]
    begin, end, waits = np.array(times.intervals, dtype=np.int64).reshape(-1, 3)[timed].T
    padded = waits * (end < lp.states.due[lp.states.head].min() if backwards else begin > lp.states.opens[lp.states.tail].max())
    on_time = (times.signs[timed] - padded[:, None]).take(times.classes(lp.states), axis=1) * lp.travel.take(lp.states.arc)
    weights = np.vstack([on_time, *(row.weights(lp.states) for row in branches)]).T.take(order, axis=0)
    lower = np.append(times.lower[timed] - padded * lp.cutoff, [row.lower for row in branches])
    error = TOLERANCE * (np.abs(lower) + np.abs(weights).max(axis=0, initial=0))
    waits, is_local = np.append(waits - padded, np.zeros(len(branches))) > 0, np.arange(len(lower)) >= len(timed)
    follows = np.zeros((len(states.node), 2 * len(lower)), dtype=bool)
    _spread_back(states.tail, states.head, np.concatenate((weights < 0, weights > 0), axis=1), follows)
    may_fall, may_rise = follows[:, : len(lower)].copy(), follows[:, len(lower) :] | waits
    prices = np.concatenate((of_times[timed], of_sets[counted], of_cuts[local])) / unit
    of_waiting = max(1 - float((of_times * times.waits).sum()), 0.0) / unit
    return Tracked(weights, lower, error, prices, waits, is_local, may_fall, may_rise, of_waiting)


@compiled
def _search(first: Ints, head: Unsigned, stack: Ints, onward: Ints, done_at: Ints) -> None:
    height, done = 1, 0
    while height:
        state = stack[height - 1]
        if onward[state] == first[state + 1]:
            done_at[state], done, height = done + 1, done + 1, height - 1
        else:
            target, onward[state] = head[onward[state]], onward[state] + 1
            if onward[target] < 0:
                stack[height], onward[target], height = target, first[target], height + 1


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
