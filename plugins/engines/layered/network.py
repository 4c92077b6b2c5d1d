"""A tree node's graph as labels see it, in one direction and with the prices of its LP."""

import numpy as np

from bucketcut.toolkit import Bools, Floats, Ints, compiled

from ..lp.rows import Unsigned
from .completion import FAR, Network, Tolls
from .labelling import Tracked
from .relaxation import Relaxation
from .rows import Row
from .states import States
from .subtours import Sets

FAINT = 0.003  # of the unit: a toll that is not worth a look
FAINT_PRICE = 1e-3  # of time
TOLERANCE = 1e-9  # of a row's terms


def network_of(lp: Relaxation, unit: float, *, backwards: bool) -> tuple[Network, Tolls, Tracked]:
    """With the tolls on leaving, and the rows to track. `backwards`, the nodes are those of the mirrored problem."""
    states, prices = lp.states, lp.prices
    excess = prices.excess(states) / unit
    of_sets = lp.rows.split(prices.multipliers)[1] / unit
    sets = lp.rows.sets.take(kept := (lp.rows.sets.node >= 0) & (of_sets > FAINT))
    node, tail, head, layer = states.node, states.tail, states.head, _layer_of(states)
    if backwards:
        node, tail, head, layer, sets = node[-1] - node, head, tail, -layer, sets._replace(node=node[-1] - sets.node)
    listed = np.lexsort((-_done_at(len(node), tail, head, excess, int(layer.argmin())), layer))
    number = np.argsort(listed).astype(np.uint32)
    order, sets = np.argsort(number.take(tail), kind="stable"), sets._replace(members=number.take(sets.members))
    tail, head, count = number.take(tail.take(order)), number.take(head.take(order)), len(node)
    entering, leaving = _tolls(count, tail, head, sets, of_sets[kept])
    by_head, singles = np.argsort(head, kind="stable").astype(np.uint32), excess.take(order).clip(0, FAR)
    edges = tail, head, by_head, singles.astype(np.float32)
    network = Network(node.take(listed), _blocks(count, tail, head), *edges, entering)
    return network, leaving, _tracked(lp, network, order, unit, backwards=backwards)


def _layer_of(states: States) -> Ints:
    """The start and the end each have one to themselves."""
    layer = states.layer_numbers()
    return np.concatenate(([-1], layer[1:-1], [layer.max() + 1]))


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


def _tolls(count: int, tail: Unsigned, head: Unsigned, sets: Sets, prices: Floats) -> tuple[Tolls, Tolls]:
    """Each stay in a set that does not serve the set's node is slack.

    That is certain on entering after the node is visited, and on leaving before.
    """
    order = np.argsort(sets.members, kind="stable")
    of_state = np.arange(len(prices), dtype=np.uint32).repeat(np.diff(sets.first)).take(order)
    first, tolls = sets.members.take(order).searchsorted(np.arange(count + 1, dtype=np.uint32)), []
    for inner, outer in (head, tail), (tail, head):
        room = np.diff(first).take(inner).sum() + 1
        own = Tolls(np.zeros(len(inner) + 1, np.uint32), np.empty(room, np.uint32), np.empty(room, np.float32))
        scratch = np.full(len(prices), -1), np.full(count, -1)
        _write_tolls(inner, outer, first, of_state, sets.node, prices, own, *scratch)
        tolls.append(own)
    return tolls[0], tolls[1]


def _tracked(lp: Relaxation, network: Network, order: Ints, unit: float, *, backwards: bool) -> Tracked:
    """The rows on time that have a price, and the branches that have one or can rule a label out.

    Labels would learn the slack of some rows of waiting only at their last step. A tour that is padded with waiting up
    to the cutoff pays just the gap, and then those rows can be stated in the travel that the labels meet first.
    """
    states, (times, sets, cuts, _) = lp.states, lp.rows
    of_times, of_sets, of_cuts = lp.rows.split(lp.prices.multipliers)
    timed, local = np.flatnonzero(of_times > FAINT_PRICE), [place for place, cut in enumerate(cuts) if cut.local]
    counted = np.flatnonzero((sets.node < 0) & ((of_sets > 0) | (sets.sign < 0)))
    branches: list[Row] = [*(sets.count_at(place, states) for place in counted.tolist()), *(cuts[at] for at in local)]
    begin, end, waits = np.array(times.intervals, dtype=np.int64).reshape(-1, 3)[timed].T
    padded = waits * (end < states.due[states.head].min() if backwards else begin > states.opens[states.tail].max())
    on_time = (times.signs[timed] - padded[:, None]).take(times.classes(states), axis=1) * lp.travel.take(states.arc)
    weights = np.vstack([on_time, *(row.weights(states) for row in branches)]).T.take(order, axis=0)
    lower = np.append(times.lower[timed] - padded * lp.cutoff, [row.lower for row in branches])
    error = TOLERANCE * (np.abs(lower) + np.abs(weights).max(axis=0, initial=0))
    waits, is_local = np.append(waits > padded, np.zeros(len(branches), bool)), np.arange(len(lower)) >= len(timed)
    follows = np.zeros((len(states.node), 2 * len(lower)), dtype=bool)
    _spread_back(network.tail, network.head, np.concatenate((weights < 0, weights > 0), axis=1), follows)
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
        for edge in range(len(tail) - 1, -1, -1):
            for mark in range(marks.shape[1]):
                is_marked = marks[edge, mark] | follows[head[edge], mark]
                has_changed |= is_marked > follows[tail[edge], mark]
                follows[tail[edge], mark] |= is_marked
