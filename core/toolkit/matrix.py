"""The priced-out rows as one sparse matrix."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats, Indices, Ints
from ..system.compiled import compiled


class Matrix(NamedTuple):
    """Rows "at least `lower`" over the x of some arcs, followed by the y of some bucket arcs.

    `cost` belongs to the arcs, and `arc_of` gives each bucket arc's. To that come the graph's `delays`, if it has any.
    """

    first: Ints
    column: Indices
    weight: Floats
    lower: Floats
    cost: Floats
    arc_of: Indices
    delays: Floats

    def reduced_costs(self, multipliers: Floats) -> Floats:
        """The reduced cost of each bucket arc."""
        reduced_costs = np.zeros(len(self.cost) + len(self.arc_of))
        _price(self.first, self.column, self.weight, self.cost, self.arc_of, multipliers, reduced_costs)
        return reduced_costs[len(self.cost) :] + self.delays if len(self.delays) else reduced_costs[len(self.cost) :]

    def shortfalls(self, y: Floats) -> Floats:
        """How far a flow falls short of each row."""
        shortfalls = self.lower.copy()
        values = np.concatenate((np.zeros(len(self.cost)), y))
        _subtract_activity(self.first, self.column, self.weight, self.arc_of, values, shortfalls)
        return shortfalls

    def stand_ins(self) -> Indices:
        """For each bucket arc, one that has the same column: those in no row's y are all alike on their arc."""
        plain = np.ones(len(self.cost) + len(self.arc_of), dtype=bool)
        plain[self.column] = plain[len(self.cost) + np.flatnonzero(self.delays)] = False
        plain, numbers = plain[len(self.cost) :], np.arange(len(self.arc_of), dtype=np.int32)
        chosen = np.zeros(len(self.cost), dtype=np.int32)
        chosen[self.arc_of[plain]] = numbers[plain]
        return np.where(plain, chosen[self.arc_of], numbers)

    def restricted(self, bucket_arcs: Ints) -> "Matrix":
        """The same rows over the given bucket arcs alone, numbered in the order given."""
        arcs, arc_of = np.unique(self.arc_of[bucket_arcs], return_inverse=True)
        renamed = np.full(len(self.cost) + len(self.arc_of), -1, dtype=np.int32)
        renamed[np.concatenate((arcs, len(self.cost) + bucket_arcs))] = np.arange(len(arcs) + len(bucket_arcs))
        column = renamed[self.column]
        kept = np.flatnonzero(column >= 0)
        first = np.searchsorted(kept, self.first)
        columns = (
            self.cost[arcs],
            arc_of.astype(np.int32),
            self.delays[bucket_arcs] if len(self.delays) else self.delays,
        )
        return Matrix(first, column[kept], self.weight[kept], self.lower, *columns)


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The numbers of several ranges, one range after another."""
    ends = np.cumsum(lengths)
    return np.asarray(np.repeat(starts - ends + lengths, lengths) + np.arange(ends[-1] if len(ends) else 0))


@compiled
def _price(
    first: Ints,
    column: Indices,
    weight: Floats,
    cost: Floats,
    arc_of: Indices,
    multipliers: Floats,
    reduced_costs: Floats,
) -> None:
    for row in range(len(multipliers)):
        multiplier = multipliers[row]
        if multiplier != 0.0:
            for entry in range(first[row], first[row + 1]):
                reduced_costs[np.uint32(column[entry])] -= multiplier * weight[entry]
    arcs = len(cost)
    for arc in range(arcs):
        reduced_costs[arc] += cost[arc]
    for bucket_arc in range(len(arc_of)):
        reduced_costs[arcs + bucket_arc] += reduced_costs[np.uint32(arc_of[bucket_arc])]


@compiled
def _subtract_activity(
    first: Ints, column: Indices, weight: Floats, arc_of: Indices, values: Floats, lower: Floats
) -> None:
    arcs = len(values) - len(arc_of)
    for bucket_arc in range(len(arc_of)):
        if values[arcs + bucket_arc] != 0.0:
            values[arc_of[bucket_arc]] += values[arcs + bucket_arc]
    for row in range(len(lower)):
        activity = 0.0
        for entry in range(first[row], first[row + 1]):
            activity += weight[entry] * values[np.uint32(column[entry])]
        lower[row] -= activity


@compiled
def sort_by_line(
    lines: Indices, places: Indices, values: NDArray[Any], first: NDArray[Any], place: NDArray[Any], value: NDArray[Any]
) -> None:
    """A counting sort of entries into `place` and `value`. `first` has a zero for each line, and two more."""
    for line in lines:
        first[np.uint32(line) + 2] += 1
    for line in range(2, len(first)):
        first[line] += first[line - 1]
    for entry in range(len(lines)):
        at = np.uint64(first[np.uint32(lines[entry]) + 1])
        place[at], value[at] = places[entry], values[entry]
        first[np.uint32(lines[entry]) + 1] += 1
