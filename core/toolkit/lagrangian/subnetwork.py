"""The ng-routes of least reduced cost, as a small network whose states include what is remembered.

The multipliers are improved on it, much as column generation solves a restricted master problem.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Indices, Ints
from ...model.bitsets import Words
from ...system.compiled import compiled, inlined, whole
from .completions import Completions, cheapest_avoiding
from .network import Network
from .ng_routes import Neighbourhoods, carried

MASK = 0xFFFFFFFF
NEARBY = 32  # places in the table for each refined state


class Builder(NamedTuple):
    """States are numbered as they are discovered, chained by the state that they refine, and ranked as they are left.

    `first` and `origin` go by rank, and `edges` holds the heads and the bucket arcs.
    """

    newest: Indices
    older: Indices
    key: Ints  # refined state × 2³² + mask
    so_far: Floats
    table: Indices
    rank: Indices
    origin: Indices
    first: Ints
    edges: Indices

    @classmethod
    def of(cls, network: Network, room: int) -> "Builder":
        """It holds the start, and has room for so many edges."""
        newest = np.full(len(network.node), -1, dtype=np.int32)
        table = np.full(1 << (room + 1).bit_length(), -1, dtype=np.int32)
        (older, rank, origin), edges = np.empty((3, room + 1), dtype=np.int32), np.empty((2, room), dtype=np.int32)
        key, so_far, first = np.empty(room + 1, dtype=np.int64), np.empty(room + 1), np.zeros(room + 2, dtype=np.int64)
        newest[0], older[0], key[0], so_far[0] = 0, -1, 0, 0.0
        return cls(newest, older, key, so_far, table, rank, origin, first, edges)

    def network(self, refined: Network, states: int) -> Network:
        origin, (head, arc) = self.origin[:states], self.edges[:, : self.first[states]]
        first = self.first[: states + 1].copy()
        return Network(first, self.rank[head], arc.copy(), refined.bucket[origin], refined.node[origin])


@inlined
def _state_for(
    newest: Indices,
    older: Indices,
    key: Ints,
    so_far: Floats,
    table: Indices,
    target: int,
    mask: int,
    value: float,
    new: int,
) -> int:
    """The state that refines `target` with this mask, now reached at `value`. If there is none yet, it is `new`.

    The first place tried lies with those of the neighbouring targets, and so is mostly in the processor's cache.
    """
    sought, scattered = (target << 32) | mask, ((target * 40_503 + mask) * 0x2545F4914F6CDD1D) >> 24
    place = np.uint64((target * NEARBY + scattered % NEARBY) & (len(table) - 1))
    while table[place] >= 0:
        found = np.uint32(table[place])
        if key[found] == sought:
            so_far[found] = min(so_far[found], value)
            return whole(found)
        scattered += 1
        place = np.uint64(scattered & (len(table) - 1))
    table[place], key[new], so_far[new] = new, sought, value
    older[new], newest[target] = newest[target], new
    return new


def cheap_paths(
    network: Network, reduced_costs: Floats, ng: Neighbourhoods, ahead: Completions, limit: float, room: int
) -> Network | None:
    """All edges on paths whose reduced cost is at most `limit`, or None if they seem to be more than `room`."""
    builder, widest = Builder.of(network, room), int(np.diff(network.first).max())
    states = _expand(network, reduced_costs, ng, ahead, limit, builder, np.empty(widest, dtype=np.uint64))
    return builder.network(network, states) if states else None


@compiled
def _expand(
    network: Network,
    reduced_costs: Floats,
    ng: Neighbourhoods,
    ahead: Completions,
    limit: float,
    builder: Builder,
    near: Words,
) -> int:
    """The edges that are too dear for the cheapest path into a state are left out once for all its masks."""
    first, head, arc, _, node = network
    slot, member = ng
    end, cost, mask, cheapest = ahead
    newest, older, key, so_far, table, rank, origin, out, ends = builder
    discovered, ranked, edges = 1, 0, 0
    for state in range(len(node)):
        if edges > ends.shape[1] * (0.3 + 1.3 * (1 - end[state] / end[0])):
            return 0
        current, least, count = newest[state], np.inf, 0
        while current >= 0:
            current, least = older[current], min(least, so_far[current])
        for edge in range(np.uint64(first[state]), np.uint64(first[state + 1] if least < np.inf else 0)):
            near[count] = edge
            count += least + reduced_costs[np.uint32(arc[edge])] + cheapest[np.uint32(head[edge])] <= limit
        current = newest[state]
        while current >= 0:
            for place in range(count):
                edge = near[place]
                target, value = whole(np.uint32(head[edge])), so_far[current] + reduced_costs[np.uint32(arc[edge])]
                if value + cheapest[target] > limit:
                    continue
                remembered = carried(slot, member, key[current] & MASK, node[state], node[target])
                left = limit - value
                if remembered < 0 or cheapest_avoiding(end, cost, mask, target, remembered, left) > left:
                    continue
                if edges == ends.shape[1]:
                    return 0
                reached = _state_for(newest, older, key, so_far, table, target, remembered, value, discovered)
                ends[0, edges], ends[1, edges] = reached, arc[edge]
                discovered, edges = discovered + (reached == discovered), edges + 1
            rank[current], origin[ranked], out[ranked + 1] = ranked, state, edges
            current, ranked = older[current], ranked + 1
    return ranked
