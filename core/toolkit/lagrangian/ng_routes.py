"""ng-neighbourhoods (Baldacci, Mingozzi and Roberti, 2012), grown where the relaxation's paths have cycles.

A path remembers a node for as long as it stays among nodes that have it as a neighbour, and may not return to it.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import ArrayLike, NDArray

from ...model.arrays import Bools, Indices, Ints
from ...system.compiled import inlined

LONGEST_CYCLE = 14


class Neighbourhoods(NamedTuple):
    """What is remembered at node i is a mask in which bit `slot[i, k]` stands for k, and `member[i, bit]` is that k."""

    slot: NDArray[np.int8]
    member: Indices

    @classmethod
    def empty(cls, nodes: int, neighbours: int) -> "Neighbourhoods":
        return cls(np.full((nodes, nodes), -1, dtype=np.int8), np.full((nodes, neighbours), -1, dtype=np.int32))

    def remember_nearest(self, cost: Ints, allowed: Bools, count: int) -> None:
        """Begin with the cheapest round trips, which the first rounds would otherwise be spent on."""
        extra = np.where(allowed, cost - np.where(allowed, cost, cost.max()).min(axis=1, keepdims=True), np.inf)
        trips = extra + extra.T
        for bit in range(count):
            nodes = np.flatnonzero(trips.min(axis=1) < np.inf)
            nearest = trips.argmin(axis=1)[nodes]
            self.slot[nodes, nearest], self.member[nodes, bit], trips[nodes, nearest] = bit, nearest, np.inf

    def forbid_cycles(self, paths: list[list[int]], least_share: float, room: ArrayLike = 31) -> int:
        """Add the neighbours that rule out the paths' common cycles, short ones first, and `room` at most to each node.

        Return how many were added.
        """
        walked: Counter[tuple[int, ...]] = Counter()
        for path in paths:
            last_seen: dict[int, int] = {}
            for place, node in enumerate(path):
                if node in last_seen and place - last_seen[node] <= LONGEST_CYCLE:
                    walked[tuple(path[last_seen[node] : place])] += 1
                last_seen[node] = place
        known, cycles = self.member.tolist(), Counter[tuple[int, tuple[int, ...]]]()
        for (node, *inner), count in walked.items():
            cycles[node, tuple(sorted({k for k in inner if node not in known[k]}))] += count
        used = (self.member >= 0).sum(axis=1)
        before, most = used.sum(), np.minimum(used + np.asarray(room), self.member.shape[1])
        for (node, between), count in sorted(cycles.items(), key=lambda item: len(item[0][1]) / item[1]):
            forgetful = [k for k in between if node not in known[k]]
            if (
                forgetful
                and count >= least_share * len(paths) * len(forgetful)
                and (used[forgetful] < most[forgetful]).all()
            ):
                self.slot[forgetful, node] = used[forgetful]
                self.member[forgetful, used[forgetful]] = node
                used[forgetful] += 1
                for k in forgetful:
                    known[k].append(node)
        return int(used.sum() - before)


@inlined
def carried(slot: NDArray[np.int8], member: Indices, mask: int, origin: int, target: int) -> int:
    """The mask at `target` after a step from `origin`, or -1 if the mask forbids that step."""
    bit = slot[origin, target]
    if bit >= 0 and (mask >> bit) & 1:
        return -1
    bit = slot[target, origin]
    result = 1 << bit if bit >= 0 else 0
    while mask:
        bit = slot[target, member[origin, trailing_zeros(mask)]]
        if bit >= 0:
            result |= 1 << bit
        mask &= mask - 1
    return result
