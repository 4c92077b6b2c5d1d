"""Generalised subtour elimination among states, kept as sets and never written out for all edges.

A path that serves node j in a set S of states without the end leaves S afterwards:

    flow leaving S >= flow through the states of j in S.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bucketcut.toolkit import Bools, Floats, Ints, compiled, inlined

from ..lp.rows import Unsigned
from .pdhg import Singles
from .states import States


def sums(values: NDArray[Any], first: Ints) -> NDArray[Any]:
    """Those of the stretches from each of `first` up to the next. Unlike `reduceat`, it allows empty ones."""
    return np.diff(np.append(0, np.cumsum(values))[first])


class Sets(NamedTuple):
    """Set k has the states from `first[k]` up to `first[k + 1]` of `members`, and its j is `node[k]`."""

    first: Ints
    members: Unsigned
    node: Ints

    @classmethod
    def none(cls) -> "Sets":
        return cls(np.zeros(1, dtype=np.int64), np.empty(0, dtype=np.uint32), np.empty(0, dtype=np.int64))

    def take(self, kept: Bools) -> "Sets":
        sizes = np.diff(self.first)
        return Sets(np.append(0, np.cumsum(sizes[kept])), self.members[np.repeat(kept, sizes)], self.node[kept])

    def joined(self, other: "Sets") -> "Sets":
        first = np.append(self.first, self.first[-1] + other.first[1:])
        return Sets(first, np.append(self.members, other.members), np.append(self.node, other.node))

    def without(self, known: "Sets") -> "Sets":
        """Each set once, unless it is known. A flow that is only near the optimum still violates some of those."""
        first = np.unique(np.append(known._hashes(), self._hashes()), return_index=True)[1] - len(known.node)
        return self.take(np.isin(np.arange(len(self.node)), first))

    def _hashes(self) -> Ints:
        mixed = (self.members.astype(np.int64) + 1) * 0x2545F4914F6CDD1D
        return np.asarray(sums(mixed ^ (mixed >> 29), self.first) + self.node)

    def within(self, marked: Bools) -> "Sets":
        stays = marked[self.members]
        return Sets(np.append(0, np.cumsum(stays))[self.first], self.members[stays], self.node)

    def renamed(self, used: Bools) -> "Sets":
        """For the graph that has the marked states only."""
        part = self.within(used)
        return part._replace(members=(np.cumsum(used) - 1).astype(np.uint32)[part.members])

    def can_bind(self, states: States) -> Bools:
        """Marks the sets that have states both of their own node and of another."""
        sizes = np.diff(self.first)
        own = sums(states.node[self.members] == np.repeat(self.node, sizes), self.first)
        return np.asarray((own > 0) & (own < sizes))

    def price(self, states: States, multipliers: Floats, costs: Floats) -> None:
        _price(self, states.node, states.first, states.head, multipliers, costs, np.zeros(len(states.node), dtype=bool))

    def entries(self, node: Unsigned, first: Ints, head: Unsigned) -> tuple[Ints, Unsigned, Singles]:
        """The rows over some edges, which are in the order of their tails: where each begins, its edges and weights."""
        room, starts = np.diff(first)[self.members].sum() + 1, np.zeros(len(self.first), dtype=np.int64)
        edges, weights = np.empty(room, dtype=np.uint32), np.empty(room, dtype=np.float32)
        _write(self, node, first, head, starts, edges, weights, np.zeros(len(node), dtype=bool))
        return starts, edges[: starts[-1]], weights[: starts[-1]]


@inlined
def _mark(sets: Sets, row: int, inside: Bools, value: bool) -> None:
    for member in range(sets.first[row], sets.first[row + 1]):
        inside[sets.members[member]] = value


@compiled
def _price(
    sets: Sets, node: Unsigned, first: Ints, head: Unsigned, multipliers: Floats, costs: Floats, inside: Bools
) -> None:
    for row in range(len(multipliers)):
        if multipliers[row] > 0:
            _mark(sets, row, inside, True)
            for member in range(sets.first[row], sets.first[row + 1]):
                state = sets.members[member]
                is_own = node[state] == sets.node[row]
                price = -multipliers[row] if is_own else multipliers[row]
                for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
                    costs[edge] -= price * (inside[head[edge]] == is_own)
            _mark(sets, row, inside, False)


@compiled
def _write(
    sets: Sets,
    node: Unsigned,
    first: Ints,
    head: Unsigned,
    starts: Ints,
    edges: Unsigned,
    weights: Singles,
    inside: Bools,
) -> None:
    """An edge out of j's states weighs -1 if it stays in the set, and any other 1 if it leaves."""
    count = 0
    for row in range(len(sets.node)):
        _mark(sets, row, inside, True)
        for member in range(sets.first[row], sets.first[row + 1]):
            state = sets.members[member]
            is_own = node[state] == sets.node[row]
            for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
                edges[np.uint64(count)], weights[np.uint64(count)] = edge, -1.0 if is_own else 1.0
                count += inside[head[edge]] == is_own
        _mark(sets, row, inside, False)
        starts[row + 1] = count
