"""The core: the paths of least reduced cost, as a small network whose states include what is remembered."""

import numpy as np

from ...model.arrays import Floats
from ...model.bitsets import Words
from ...system.compiled import compiled, whole
from .completions import Completions, cheapest_avoiding
from .draft import MASK, Draft, state_for
from .memory import Memory, carried
from .network import Network


def expand(
    network: Network, prices: Floats, memory: Memory, ahead: Completions, limit: float, room: int
) -> Network | None:
    """All edges on paths whose reduced cost is at most `limit`, or None if they seem to be more than `room`."""
    draft, widest = Draft.of(network, room), int(np.diff(network.first).max())
    states = _expand(network, prices, memory, ahead, limit, draft, np.empty(widest, dtype=np.uint64))
    return draft.network(network, states) if states else None


@compiled
def _expand(
    network: Network, prices: Floats, memory: Memory, ahead: Completions, limit: float, draft: Draft, near: Words
) -> int:
    """The edges that are too dear for the cheapest way into a state are left out once for all its masks."""
    first, head, arc, _, node = network
    slot, member = memory
    end, cost, mask, cheapest = ahead
    newest, older, key, so_far, table, rank, origin, out, ends = draft
    discovered, ranked, edges = 1, 0, 0
    for state in range(len(node)):
        if edges > ends.shape[1] * (0.3 + 1.3 * (1 - end[state] / end[0])):
            return 0
        current, least, count = newest[state], np.inf, 0
        while current >= 0:
            current, least = older[current], min(least, so_far[current])
        for edge in range(np.uint64(first[state]), np.uint64(first[state + 1] if least < np.inf else 0)):
            near[count] = edge
            count += least + prices[np.uint32(arc[edge])] + cheapest[np.uint32(head[edge])] <= limit
        current = newest[state]
        while current >= 0:
            for place in range(count):
                edge = near[place]
                target, value = whole(np.uint32(head[edge])), so_far[current] + prices[np.uint32(arc[edge])]
                if value + cheapest[target] > limit:
                    continue
                remembered = carried(slot, member, key[current] & MASK, node[state], node[target])
                left = limit - value
                if remembered < 0 or cheapest_avoiding(end, cost, mask, target, remembered, left) > left:
                    continue
                if edges == ends.shape[1]:
                    return 0
                reached = state_for(newest, older, key, so_far, table, target, remembered, value, discovered)
                ends[0, edges], ends[1, edges] = reached, arc[edge]
                discovered, edges = discovered + (reached == discovered), edges + 1
            rank[current], origin[ranked], out[ranked + 1] = ranked, state, edges
            current, ranked = older[current], ranked + 1
    return ranked
