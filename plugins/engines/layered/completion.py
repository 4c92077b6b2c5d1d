"""Bounds on what partial tours must still pay, for as many at once as a vector has lanes.

The rest of a tour is a path through all unvisited nodes. An edge is of no use if the shortest path through it costs
more than is left. Each node must be left and entered, so the cheapest useful edge on either side is paid at once and
taken off the others.
"""

from typing import Any, NamedTuple

import numpy as np

from bucketcut.toolkit import compiled, inlined, simd

from ..lp.rows import Unsigned
from .pdhg import Singles

load, store, larger, smaller, nonzero = simd.load, simd.store, simd.larger, simd.smaller, simd.nonzero

FAR = np.float32(4)  # more than is ever left
STEEP = np.float32(1e12)  # turns any amount that is lacking into a far one


class Tolls(NamedTuple):
    """Edge e has those from `first[e]` up to `first[e + 1]`. Whether an `amount` is due depends on its `node`."""

    first: Unsigned
    node: Unsigned
    amount: Singles


class Network(NamedTuple):
    """The edges out of each state are in the order of their `excess`. `entering` has the tolls for visited nodes.

    `order` lists the states such that most cheap edges go forwards.
    """

    node: Unsigned
    first: Unsigned
    head: Unsigned
    excess: Singles
    entering: Tolls
    order: Unsigned


class Batch(NamedTuple):
    """The caller fills in each lane's `state`, what it has `left`, and `barred`, which is FAR at visited nodes.

    The states that are reached get places, in the order of `states`. The edges out of place p are those from `first[p]`
    up to `first[p + 1]` of `edge`, `head` and `cost`.
    """

    state: Unsigned
    left: Singles
    barred: Singles
    place: Unsigned
    states: Unsigned
    first: Unsigned
    edge: Unsigned
    head: Unsigned
    cost: Singles
    start: Singles
    behind: Singles
    ahead: Singles
    least: Singles
    needed: Singles
    sweep: Unsigned

    @classmethod
    def for_network(cls, network: Network) -> "Batch":
        states, edges, nodes = len(network.node) + 1, len(network.head) + 1, int(network.node[-1]) + 1
        state, (place, order, sweep, first) = np.zeros(simd.LANES, np.uint32), np.zeros((4, states), np.uint32)
        (edge, head), cost = np.zeros((2, edges), np.uint32), simd.empty(edges, simd.LANES)
        (barred, least, needed), distances = simd.empty(3, nodes, simd.LANES), simd.empty(3, states, simd.LANES)
        start, behind, ahead, left = *distances, simd.empty(1, simd.LANES)
        return cls(
            state, left, barred, place, order, first, edge, head, cost, start, behind, ahead, least, needed, sweep
        )


@compiled
def complete(network: Network, batch: Batch) -> int:
    """Lower what each lane has left, and its edges' costs with it. Return the number of edges visited."""
    places, count = _explore(network, batch), 0
    for state in network.order:
        batch.sweep[count] = at = batch.place[state]
        count += (at < places) & (batch.states[at] == state)
    visited = _forwards(batch, places) + _backwards(batch, places, batch.place[len(network.node) - 1])
    visited += 6 * int(batch.first[places])
    _drop_useless(batch, places)
    _pay_least(network.node, batch, places)
    return visited


@inlined
def _explore(network: Network, batch: Batch) -> int:
    """List the edges that some lane can afford, and return the number of places. The end always has one."""
    (node, all_first, all_head, excess, tolls, _), zero = network, np.float32(0)
    state, _, barred, place, states, first, edge, head, cost, start = batch[:10]
    left, most, places, count = load(batch.left, 0), zero, 0, np.uint64(0)
    for lane in range(len(state)):
        places, most = _placed(batch, state[lane], places), max(most, batch.left[0, lane])
        start[place[state[lane]], lane] = 0
    places, at = _placed(batch, np.uint32(len(node) - 1), places), 0
    while at < places:
        first[at], closed = count, smaller(load(barred, node[states[at]]), load(start, at))
        for own in range(np.uint64(all_first[states[at]]), np.uint64(all_first[states[at] + np.uint32(1)])):
            if excess[own] > most:
                break
            price = closed + load(barred, node[all_head[own]]) + excess[own]
            for toll in range(np.uint64(tolls.first[own]), np.uint64(tolls.first[own + np.uint64(1)])):
                price = price + smaller(load(barred, tolls.node[toll]), tolls.amount[toll])
            if nonzero(larger(left - price, zero)):
                places = _placed(batch, all_head[own], places)
                store(cost, count, price)
                edge[count], head[count], count = own, place[all_head[own]], count + np.uint64(1)
        at += 1
    first[places] = count
    return places


@inlined
def _placed(batch: Batch, state: np.uint32, places: int) -> int:
    """A place is known by pointing back to its state, so none is ever cleared."""
    if batch.place[state] < places and batch.states[batch.place[state]] == state:
        return places
    batch.place[state], batch.states[places] = places, state
    store(batch.start, places, FAR)
    return places + 1


@inlined
def _forwards(batch: Batch, places: int) -> int:
    """Bellman and Ford's method, in sweeps to and fro. `ahead` holds the distances as they were when last passed on."""
    first, head, cost, behind, scanned = batch.first, batch.head, batch.cost, batch.behind, batch.ahead
    left, visited, is_falling, sweeps = load(batch.left, 0), 0, True, 0
    for at in range(places):
        store(behind, at, load(batch.start, at))
        store(scanned, at, left)
    while is_falling:
        is_falling, visited, sweeps = False, visited + places, sweeps + 1
        for turn in range(places):
            at = batch.sweep[np.uint64(turn if sweeps % 2 else places - 1 - turn)]
            distance = load(behind, at)
            if _is_below(distance, load(scanned, at)):
                store(scanned, at, smaller(distance, left))
                is_falling, visited = True, visited + first[at + np.uint32(1)] - first[at]
                for edge in range(np.uint64(first[at]), np.uint64(first[at + np.uint32(1)])):
                    store(behind, head[edge], smaller(load(behind, head[edge]), distance + load(cost, edge)))
    return visited


@inlined
def _backwards(batch: Batch, places: int, end: np.uint32) -> int:
    """A distance counts only where the lane can afford it after the way there."""
    first, head, cost, ahead = batch.first, batch.head, batch.cost, batch.ahead
    left, visited, is_falling, sweeps = load(batch.left, 0), 0, True, 0
    for at in range(places):
        store(ahead, at, np.float32(0) if at == end else FAR)
    while is_falling:
        is_falling, visited, sweeps = False, visited + places + first[places], sweeps + 1
        for turn in range(places):
            at = batch.sweep[np.uint64(places - 1 - turn if sweeps % 2 else turn)]
            before = distance = load(ahead, at)
            for edge in range(np.uint64(first[at]), np.uint64(first[at + np.uint32(1)])):
                distance = smaller(distance, load(cost, edge) + load(ahead, head[edge]))
            is_falling |= _is_below(distance, smaller(before, left - load(batch.behind, at)))
            store(ahead, at, distance)
    return visited


@inlined
def _drop_useless(batch: Batch, places: int) -> None:
    first, edge, head, cost, count = batch.first, batch.edge, batch.head, batch.cost, np.uint64(0)
    for at in range(places):
        room, begin, first[at] = load(batch.left, 0) - load(batch.behind, at), first[at], count
        for own in range(np.uint64(begin), np.uint64(first[at + 1])):
            lacking = load(cost, own) + load(batch.ahead, head[own]) - room
            store(cost, count, smaller(load(cost, own) + larger(lacking, np.float32(0)) * STEEP, FAR))
            edge[count], head[count] = edge[own], head[own]
            count += np.uint64(nonzero(smaller(lacking, np.float32(0))))
    first[places] = count


@inlined
def _pay_least(node: Unsigned, batch: Batch, places: int) -> None:
    """First out of each node, and then into it. `needed` is FAR where a lane must still take such an edge."""
    state, left, barred, _, states, first, _, head, cost, _, _, _, least, needed = batch[:14]
    for side in range(2):
        for own in range(len(least)):
            store(needed, own, FAR - load(barred, own))
        for lane in range(0 if side else len(state)):
            needed[node[state[lane]], lane], needed[len(least) - 1, lane] = FAR, 0
        for own in range(len(least)):
            store(least, own, load(needed, own))
        for at in range(places):
            for edge in range(np.uint64(first[at]), np.uint64(first[at + 1])):
                end = node[states[head[edge] if side else at]]
                store(least, end, smaller(load(least, end), load(cost, edge)))
        for at in range(places):
            for edge in range(np.uint64(first[at]), np.uint64(first[at + 1])):
                store(cost, edge, load(cost, edge) - load(least, node[states[head[edge] if side else at]]))
        rest = load(left, 0)
        for own in range(len(least)):
            rest = rest - load(least, own)
        store(left, 0, rest)


@inlined
def _is_below(one: Any, other: Any) -> bool:
    return bool(nonzero(larger(other - one, np.float32(0))))
