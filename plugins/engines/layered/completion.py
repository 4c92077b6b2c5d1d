"""Bounds on what partial tours must still pay, for as many at once as a vector has lanes.

The rest of a tour is a path through all unvisited nodes. An edge is of no use if the shortest path through it costs
more than is left. Each node must be left and entered, so the cheapest useful edge on either side is paid at once and
taken off the others. What is of no use to a partial tour is of none to its extensions.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bucketcut.toolkit import compiled, inlined, simd

from ..lp.rows import Unsigned
from .pdhg import Singles

Marks = NDArray[np.uint16]  # a bit for each lane
load, store, larger, smaller, nonzero = simd.load, simd.store, simd.larger, simd.smaller, simd.nonzero

FAR, ZERO = np.float32(4), np.float32(0)  # the first is more than is ever left
OUT_OF_REACH = 3 * FAR  # even after the least costs on both sides are taken off
ONE = np.uint64(1)


class Tolls(NamedTuple):
    """Edge e has those from `first[e]` up to `first[e + 1]`. Whether an `amount` is due depends on its `node`."""

    first: Unsigned
    node: Unsigned
    amount: Singles


class Network(NamedTuple):
    """Most cheap edges lead to a later state, and none to an earlier `block`. `entering` has tolls for visited nodes.

    The edges are in the order of their tails. `by_head` lists them in that of their heads.
    """

    node: Unsigned
    block: Unsigned
    tail: Unsigned
    head: Unsigned
    by_head: Unsigned
    excess: Singles
    entering: Tolls


class Stars(NamedTuple):
    """Star p has the edges out of, or else into, `state[p]`: those from `first[p]` up to `first[p + 1]`.

    `other` is an edge's other end, and `slot` the place of its cost.
    """

    state: Unsigned
    first: Unsigned
    other: Unsigned
    slot: Unsigned

    @classmethod
    def for_network(cls, network: Network) -> "Stars":
        return cls(*np.zeros((2, len(network.node) + 1), np.uint32), *np.zeros((2, len(network.head) + 1), np.uint32))


class Batch(NamedTuple):
    """The caller fills in each lane's `state`, what it has `left`, and `barred`, which is FAR at visited nodes.

    Each edge that some lane may use has a `slot`, which holds the `edge` and its `cost`.
    """

    state: Unsigned
    left: Singles
    barred: Singles
    slot: Unsigned
    edge: Unsigned
    cost: Singles
    leaving: Stars
    entering: Stars
    behind: Singles
    ahead: Singles
    least_out: Singles
    least_in: Singles

    @classmethod
    def for_network(cls, network: Network) -> "Batch":
        states, edges, nodes = len(network.node), len(network.head) + 1, int(network.node[-1]) + 1
        (slot, edge), cost = np.zeros((2, edges), np.uint32), simd.empty(edges, simd.LANES)
        (barred, least_out, least_in), (behind, ahead) = (
            simd.empty(*shape, simd.LANES) for shape in ((3, nodes), (2, states))
        )
        state, left = np.zeros(simd.LANES, np.uint32), simd.empty(1, simd.LANES)
        leaving, entering = Stars.for_network(network), Stars.for_network(network)
        return cls(state, left, barred, slot, edge, cost, leaving, entering, behind, ahead, least_out, least_in)


@compiled
def complete(network: Network, batch: Batch, useful: Marks) -> tuple[int, int]:
    """Lower what each lane has left, and its edges' costs with it, and keep the marks of those still `useful`.

    Return the number of `leaving` stars, and that of the edges visited.
    """
    tails = _price(network, batch, useful)
    heads = _turn_round(network, batch, useful)
    visited = _shorten(network.block, batch, batch.entering, heads, batch.behind, batch.ahead, True)
    for state in range(len(network.node) - 1):
        store(batch.ahead, state, FAR)
    visited += _shorten(network.block, batch, batch.leaving, tails, batch.ahead, batch.behind, False)
    _pay_for_leaving(network.node, batch, tails)
    _pay_for_entering(network.node, batch, heads)
    _mark_useful(network.node, batch, tails, useful)
    return tails, visited + 12 * int(batch.leaving.first[tails]) + 2 * len(useful)


@inlined
def _price(network: Network, batch: Batch, useful: Marks) -> int:
    """Fill the slots and the `leaving` stars, and return the number of those."""
    node, _, tail, head, _, excess, tolls = network
    state, _, barred, slot, edge, cost, stars, _, behind, ahead = batch[:10]
    count, places, last = np.uint64(0), 0, -1
    for at in range(len(node)):
        store(behind, at, FAR)
        store(ahead, at, ZERO)
    for lane in range(len(state)):
        behind[state[lane], lane] = 0
    for own in range(len(useful)):
        edge[count] = own
        count += np.uint64(useful[own] != 0)
    for place in range(count):
        own = edge[place]
        i, j = tail[own], head[own]
        price = smaller(load(barred, node[i]), load(behind, i)) + load(barred, node[j]) + excess[own]
        for toll in range(np.uint64(tolls.first[own]), np.uint64(tolls.first[own + ONE])):
            price = price + smaller(load(barred, tolls.node[toll]), tolls.amount[toll])
        store(cost, place, simd.where(useful[own], price, FAR))
        slot[own], stars.other[place], stars.slot[place] = place, j, place
        stars.state[places], stars.first[places] = i, place
        places, last = places + (i != last), int(i)
    stars.first[places] = count
    return places


@inlined
def _turn_round(network: Network, batch: Batch, useful: Marks) -> int:
    """Fill the `entering` stars, and return their number."""
    stars, count, places, last = batch.entering, np.uint64(0), 0, -1
    for own in network.by_head:
        stars.slot[count] = own
        count += np.uint64(useful[own] != 0)
    for place in range(count):
        own = stars.slot[place]
        stars.other[place], stars.slot[place] = network.tail[own], batch.slot[own]
        stars.state[places], stars.first[places] = network.head[own], place
        places, last = places + (network.head[own] != last), int(network.head[own])
    stars.first[places] = count
    return places


@inlined
def _shorten(
    block: Unsigned, batch: Batch, stars: Stars, places: int, distances: Singles, rest: Singles, forwards: bool
) -> int:
    """Bellman and Ford's method, block by block in sweeps to and fro. Return the number of edges visited.

    A distance counts only where the lane can afford it together with the `rest` of the way.
    """
    (states, first, other, slot), cost, left = stars, batch.cost, load(batch.left, 0)
    step, begin, visited = 1 if forwards else -1, 0 if forwards else places - 1, 0
    while 0 <= begin < places:
        count = 1
        while 0 <= begin + step * count < places and block[states[begin + step * count]] == block[states[begin]]:
            count += 1
        at, way, is_falling = begin, step, True
        while is_falling:
            is_falling = False
            for _ in range(count):
                star = np.uint64(at)
                before = distance = load(distances, states[star])
                for edge in range(np.uint64(first[star]), np.uint64(first[star + ONE])):
                    distance = smaller(distance, load(cost, slot[edge]) + load(distances, other[edge]))
                is_falling |= _is_below(distance, smaller(before, left - load(rest, states[star])))
                store(distances, states[star], distance)
                at, visited = at + way, visited + 2 + int(first[star + ONE] - first[star])
            at, way = at - way, -way
        begin += step * count
    return visited


@inlined
def _pay_for_leaving(node: Unsigned, batch: Batch, places: int) -> None:
    """The useless edges are put out of reach first."""
    (states, first, head, _), cost, least = batch.leaving, batch.cost, batch.least_out
    _mark_unvisited(batch, least)
    for lane in range(len(batch.state)):
        least[node[batch.state[lane]], lane] = FAR
    store(least, len(least) - 1, ZERO)
    for star in range(places):
        room, lowest = load(batch.left, 0) - load(batch.behind, states[star]), load(least, node[states[star]])
        for edge in range(np.uint64(first[star]), np.uint64(first[star + 1])):
            fits = simd.marks(larger(room - load(cost, edge) - load(batch.ahead, head[edge]), ZERO))
            price = simd.where(fits, load(cost, edge), OUT_OF_REACH)
            store(cost, edge, price)
            lowest = smaller(lowest, price)
        store(least, node[states[star]], lowest)
    _pay(batch, least)


@inlined
def _pay_for_entering(node: Unsigned, batch: Batch, places: int) -> None:
    (states, first, tail, slot), least = batch.entering, batch.least_in
    _mark_unvisited(batch, least)
    for star in range(places):
        lowest = load(least, node[states[star]])
        for edge in range(np.uint64(first[star]), np.uint64(first[star + 1])):
            lowest = smaller(lowest, load(batch.cost, slot[edge]) - load(batch.least_out, node[tail[edge]]))
        store(least, node[states[star]], lowest)
    _pay(batch, least)


@inlined
def _mark_useful(node: Unsigned, batch: Batch, places: int, useful: Marks) -> None:
    (states, first, head, _), cost, left = batch.leaving, batch.cost, load(batch.left, 0)
    for star in range(places):
        paid = load(batch.least_out, node[states[star]])
        for edge in range(np.uint64(first[star]), np.uint64(first[star + 1])):
            price = load(cost, edge) - paid - load(batch.least_in, node[head[edge]])
            store(cost, edge, price)
            useful[batch.edge[edge]] = simd.marks(larger(left - price, ZERO))


@inlined
def _mark_unvisited(batch: Batch, least: Singles) -> None:
    for own in range(len(least)):
        store(least, own, FAR - load(batch.barred, own))


@inlined
def _pay(batch: Batch, least: Singles) -> None:
    rest = load(batch.left, 0)
    for own in range(len(least)):
        rest = rest - load(least, own)
    store(batch.left, 0, rest)


@inlined
def _is_below(one: Any, other: Any) -> bool:
    return bool(nonzero(larger(other - one, ZERO)))
