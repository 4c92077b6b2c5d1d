"""Generalised subtour elimination among states, kept as sets and never written out for all edges.

A path that serves node j in a set S of states without the end leaves S afterwards:

    flow leaving S >= flow through the states of j in S.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bucketcut.toolkit import Bools, Floats, Indices, Ints, compiled, inlined

from ..lp.rows import Unsigned
from .pdhg import Singles
from .rows import Count
from .states import States

LEAVING, VISITS = -1, -2


def sums(values: NDArray[Any], first: Ints) -> NDArray[Any]:
    """Those of the stretches from each of `first` up to the next. Unlike `reduceat`, it allows empty ones."""
    return np.diff(np.append(0, np.cumsum(values))[first])


class Sets(NamedTuple):
    """Set k has the states from `first[k]` up to `first[k + 1]` of `members`, and its j is `node[k]`.

    A branch's set has `LEAVING` or `VISITS` for its node. That flow, times `sign[k]`, is at least `lower[k]`.
    """

    first: Ints
    members: Unsigned
    node: Ints
    sign: Ints
    lower: Ints

    @classmethod
    def of(cls, first: Ints, members: Unsigned, node: Ints) -> "Sets":
        return cls(first, members, node, np.ones_like(node), np.zeros_like(node))

    @classmethod
    def none(cls) -> "Sets":
        return cls.of(np.zeros(1, dtype=np.int64), np.empty(0, dtype=np.uint32), np.empty(0, dtype=np.int64))

    @classmethod
    def counting(cls, count: Count) -> "Sets":
        members = np.flatnonzero(count.inside).astype(np.uint32)
        return cls(
            np.array([0, len(members)]),
            members,
            *np.array([[VISITS if count.visits else LEAVING], [count.sign], [count.lower]]),
        )

    def count_at(self, place: int, states: States) -> Count:
        inside = np.zeros(len(states.node), dtype=bool)
        inside[self.members[self.first[place] : self.first[place + 1]]] = True
        return Count(inside, self.sign[place], self.lower[place], self.node[place] == VISITS)

    def take(self, kept: Bools) -> "Sets":
        sizes = self.first[1:] - self.first[:-1]
        first = np.concatenate(([0], sizes[kept].cumsum()))
        return Sets(first, self.members[kept.repeat(sizes)], self.node[kept], self.sign[kept], self.lower[kept])

    def joined(self, other: "Sets") -> "Sets":
        pairs: Iterable[Any] = zip(self, other._replace(first=self.first[-1] + other.first[1:]), strict=True)
        return Sets(*(np.concatenate(pair) for pair in pairs))

    def without(self, known: "Sets") -> "Sets":
        """Each set once, unless it is known. A flow that is only near the optimum still violates some of those."""
        first = np.unique(np.append(known._hashes(), self._hashes()), return_index=True)[1] - len(known.node)
        return self.take(np.isin(np.arange(len(self.node)), first))

    def _hashes(self) -> Ints:
        mixed = (self.members.astype(np.int64) + 1) * 0x2545F4914F6CDD1D
        return np.asarray(sums(mixed ^ (mixed >> 29), self.first) + self.node)

    def within(self, marked: Bools) -> "Sets":
        stays = marked[self.members]
        return self._replace(first=np.append(0, np.cumsum(stays))[self.first], members=self.members[stays])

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

    def entries(self, states: States, first_row: int = 0) -> tuple[Indices, Unsigned, Singles]:
        """The row, the edge and the weight of each."""
        room = (states.first[1:] - states.first[:-1]).take(self.members).sum() + 1
        rows, edges, weights = np.empty(room, np.int32), np.empty(room, np.uint32), np.empty(room, np.float32)
        inside = np.zeros(len(states.node), dtype=bool)
        count = _write(self, states.node, states.first, states.head, first_row, rows, edges, weights, inside)
        return rows[:count], edges[:count], weights[:count]


@inlined
def _mark(sets: Sets, row: int, inside: Bools, value: bool) -> None:
    for member in range(sets.first[row], sets.first[row + 1]):
        inside[sets.members[member]] = value and sets.node[row] != VISITS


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
                price = -multipliers[row] if is_own else multipliers[row] * sets.sign[row]
                for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
                    costs[edge] -= price * (inside[head[edge]] == is_own)
            _mark(sets, row, inside, False)


@compiled
def _write(
    sets: Sets,
    node: Unsigned,
    first: Ints,
    head: Unsigned,
    first_row: int,
    rows: Indices,
    edges: Unsigned,
    weights: Singles,
    inside: Bools,
) -> int:
    """An edge out of j's states weighs -1 if it stays in the set, and any other 1 if it leaves."""
    count = np.uint64(0)
    for row in range(len(sets.node)):
        _mark(sets, row, inside, True)
        for member in range(sets.first[row], sets.first[row + 1]):
            state = sets.members[member]
            is_own = node[state] == sets.node[row]
            for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
                rows[count], edges[count], weights[count] = first_row + row, edge, -1 if is_own else sets.sign[row]
                count += np.uint64(inside[head[edge]] == is_own)
        _mark(sets, row, inside, False)
    return int(count)
