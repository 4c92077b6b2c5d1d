"""Completion bounds by node: what a path to the end must pay to visit a given node once, or to avoid it.

A tour has each node either before a state or from there on. So for any one node, the cheapest such pair of paths bounds
all tours through that state. The nodes are followed side by side, a byte each, which a processor does many at a time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bucketcut.toolkit import Bools, Floats, Network, compiled, inlined

from .dominance import Words

Bytes = NDArray[np.uint8]
LANES = 64  # nodes in a block
FAR = 255  # stands for this or more
_FULL_BYTES = (np.unpackbits(np.arange(256, dtype=np.uint8), bitorder="little") * np.uint8(FAR)).view(np.uint64)


class NodeBounds(NamedTuple):
    """From state s on, an improving tour pays `least[s]`, and `unit` times an entry of `extra[s]` for any node k.

    In block k // 64, that is entry k % 64 if k is behind it, and the entry 64 places on if not.
    """

    least: Floats
    extra: Bytes
    unit: float

    @classmethod
    def unknown(cls, least: Floats | None = None, unit: float = 0.0) -> "NodeBounds":
        return cls(np.empty(0) if least is None else least, np.empty((0, 0, 2 * LANES), dtype=np.uint8), unit)


def blocks_for(nodes: int) -> int:
    return -(-nodes // LANES)


def sweep(
    network: Network, reduced_costs: Floats, limit: float, rest: NodeBounds, blocks: int
) -> tuple[NodeBounds, Bools]:
    """Those of a network, and the edges that an improving tour might take. `rest` are those of the reversed network.

    With no `blocks`, no node is followed and the bounds are plain shortest paths.
    """
    states, end = len(network.node), int(network.node.max())
    found = NodeBounds(np.empty(states), np.empty((states, blocks, 2 * LANES), dtype=np.uint8), rest.unit)
    # All that is no customer counts as lying at the tour's end.
    behind = np.full(blocks * LANES, FAR if network.node[-1] == end else 0, dtype=np.uint8)
    behind[1:end] = 0
    found.least[-1], found.extra[-1] = 0.0, np.hstack((behind.reshape(-1, LANES), ~behind.reshape(-1, LANES)))
    kept = np.zeros(len(network.head), dtype=bool)
    _sweep(network, reduced_costs, limit, rest, found, kept)
    return found, kept


@inlined
def mark_visited(visited: Words, label: int, marks: Words) -> None:
    """Fill a byte for each customer that the label has visited."""
    for place in range(len(marks)):
        eight = visited[label, place >> 3] >> np.uint64(8 * (place & 7))
        marks[place] = _FULL_BYTES[eight & np.uint64(255 - (place == 0))]


@inlined
def dearest(extra: Bytes, state: int, marks: Bytes) -> np.uint8:
    """The most that any one node adds, where the marked ones are behind."""
    most = np.uint8(0)
    for block in range(extra.shape[1]):
        for lane in range(LANES):
            mark = marks[np.uint64(block * LANES + lane)]
            most = max(most, np.uint8(extra[state, block, lane] & mark | extra[state, block, LANES + lane] & ~mark))
    return most


@inlined
def _plus(one: np.uint8, other: np.uint8) -> np.uint8:
    return np.uint8(min(one, np.uint8(FAR - other)) + other)


@compiled
def _sweep(
    network: Network, reduced_costs: Floats, limit: float, rest: NodeBounds, found: NodeBounds, kept: Bools
) -> None:
    """Loops of a fixed length without slices are what the compiler turns into vector code. Extras round down."""
    first, head, arc, _, node = network
    least, extra, unit = found
    rest_least, rest_extra, _ = rest
    blocks, paired, far = extra.shape[1], rest_extra.shape[1], np.uint8(FAR)
    for state in range(len(node) - 2, -1, -1):
        mirror = np.uint64(len(node) - 1 - state)
        room, best = limit - rest_least[mirror], np.inf
        for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
            target, most = np.uint32(head[edge]), np.uint8(0)
            value = reduced_costs[np.uint32(arc[edge])] + least[target]
            for block in range(paired if value <= room else 0):
                for lane in range(LANES):
                    before = _plus(rest_extra[mirror, block, LANES + lane], extra[target, block, lane])
                    after = _plus(rest_extra[mirror, block, lane], extra[target, block, LANES + lane])
                    most = max(most, min(before, after))
            if value + most * unit <= room:
                kept[edge], best = True, min(best, value)
        least[state] = best
        if best == np.inf:
            continue
        for block in range(blocks):
            for lane in range(2 * LANES):
                extra[state, block, lane] = far
        for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
            if kept[edge]:
                target = np.uint32(head[edge])
                step = np.uint8(min((reduced_costs[np.uint32(arc[edge])] + least[target] - best) / unit, FAR))
                for block in range(blocks):
                    for lane in range(2 * LANES):
                        onward = _plus(extra[target, block, lane], step)
                        extra[state, block, lane] = min(extra[state, block, lane], onward)
        spare = np.uint8(min((room - best) / unit, FAR))
        for block in range(paired):
            for lane in range(LANES):
                without, within = extra[state, block, lane], extra[state, block, LANES + lane]
                before = _plus(without, rest_extra[mirror, block, LANES + lane])
                after = _plus(within, rest_extra[mirror, block, lane])
                extra[state, block, lane] = without if before <= spare else far
                extra[state, block, LANES + lane] = within if after <= spare else far
        if state and blocks:
            block, lane = node[state] // LANES, node[state] % LANES
            extra[state, block, LANES + lane], extra[state, block, lane] = extra[state, block, lane], far
        # What some node adds either way, every tour pays. So the extras for distant nodes add up.
        most = np.uint8(0)
        for block in range(blocks):
            for lane in range(LANES):
                most = max(most, min(extra[state, block, lane], extra[state, block, LANES + lane]))
        least[state] = best + most * unit if most <= spare else np.inf
        for block in range(blocks if most else 0):
            for lane in range(2 * LANES):
                own = extra[state, block, lane]
                extra[state, block, lane] = np.uint8(max(own, most) - most) if own <= spare else far
