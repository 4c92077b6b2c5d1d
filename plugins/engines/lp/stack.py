"""The rows of an LP over all arcs, also those that have no column."""

from collections.abc import Sequence

import numpy as np

from bucketcut.toolkit import Bools, Floats, Ints, compiled

from .rows import Row, Unsigned


class Stack:
    """Row r has the entries from `spans[r, 0]` up to `spans[r, 1]`. They are moved only when the arrays are full."""

    def __init__(self) -> None:
        self.lower, self.waiting = np.empty(0), np.empty(0)
        self._spans = np.empty((0, 2), dtype=np.int64)
        self._arcs, self._weights = np.empty(0, dtype=np.uint32), np.empty(0)

    @property
    def size(self) -> int:
        return int(np.diff(self._spans).sum())

    def add(self, rows: Sequence[Row]) -> None:
        lengths = np.array([len(row.arcs) for row in rows])
        if self._spans.max(initial=0) + lengths.sum() > len(self._arcs):
            self._move(2 * (self.size + int(lengths.sum())))
        ends = self._spans.max(initial=0) + np.cumsum(lengths)
        for row, end in zip(rows, ends.tolist(), strict=True):
            self._arcs[end - len(row.arcs) : end], self._weights[end - len(row.arcs) : end] = row.arcs, row.weights
        self._spans = np.vstack((self._spans, np.column_stack((ends - lengths, ends))))
        self.lower = np.append(self.lower, [row.lower for row in rows])
        self.waiting = np.append(self.waiting, [row.waiting for row in rows])

    def keep(self, kept: Bools) -> None:
        self.lower, self.waiting, self._spans = self.lower[kept], self.waiting[kept], self._spans[kept]

    def entries(self, column_of: Ints, first: int = 0) -> tuple[Ints, Ints, Floats]:
        """Rows, columns and weights, for the arcs that have a column. The rows count from `first`."""
        spans = self._spans[first:]
        found = np.empty(np.diff(spans).sum() + 1, dtype=np.int64)
        found = found[: _find(spans, self._arcs, column_of >= 0, found)]
        return np.searchsorted(spans[:, 1], found, side="right"), column_of[self._arcs[found]], self._weights[found]

    def price(self, multipliers: Floats, costs: Floats) -> None:
        _price(self._spans, self._arcs, self._weights, multipliers, costs)

    def _move(self, room: int) -> None:
        arcs, weights, end = np.empty(room, dtype=np.uint32), np.empty(room), 0
        for row, (low, high) in enumerate(self._spans.tolist()):
            self._spans[row] = start, end = end, end + high - low
            arcs[start:end], weights[start:end] = self._arcs[low:high], self._weights[low:high]
        self._arcs, self._weights = arcs, weights


@compiled
def _find(spans: Ints, arcs: Unsigned, marked: Bools, found: Ints) -> int:
    count = 0
    for row in range(len(spans)):
        for entry in range(np.uint64(spans[row, 0]), np.uint64(spans[row, 1])):
            found[np.uint64(count)] = entry
            count += marked[arcs[entry]]
    return count


@compiled
def _price(spans: Ints, arcs: Unsigned, weights: Floats, multipliers: Floats, costs: Floats) -> None:
    for row in range(len(multipliers)):
        if multipliers[row] != 0.0:
            for entry in range(np.uint64(spans[row, 0]), np.uint64(spans[row, 1])):
                costs[arcs[entry]] -= multipliers[row] * weights[entry]
