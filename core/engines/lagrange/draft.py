"""A network in the making, whose states are those of another with a mask each."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Indices, Ints
from ...system.compiled import compiled, whole
from .network import Network

MASK = 0xFFFFFFFF
NEARBY = 32  # places in the table for each refined state


class Draft(NamedTuple):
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
    def of(cls, network: Network, room: int) -> "Draft":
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


@compiled
def state_for(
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
    wanted, scattered = (target << 32) | mask, ((target * 40_503 + mask) * 0x2545F4914F6CDD1D) >> 24
    place = np.uint64((target * NEARBY + scattered % NEARBY) & (len(table) - 1))
    while table[place] >= 0:
        found = np.uint32(table[place])
        if key[found] == wanted:
            so_far[found] = min(so_far[found], value)
            return whole(found)
        scattered += 1
        place = np.uint64(scattered & (len(table) - 1))
    table[place], key[new], so_far[new] = new, wanted, value
    older[new], newest[target] = newest[target], new
    return new
