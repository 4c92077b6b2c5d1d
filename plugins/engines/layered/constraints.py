"""All the rows of one LP."""

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bucketcut.toolkit import Bools, Floats

from .pdhg import Program
from .rows import InArcs, cut_entries
from .states import States
from .subtours import Sets
from .times import Interval, TimeRows

TIME_SIZE = 0.1  # of a multiplier
SPARE_ROWS = 24  # on time, which stay without a multiplier
DEAREST = 1e4  # cost that the method sees


class Constraints(NamedTuple):
    """An array with a value for each row has those of the `times` first, then of the `sets`, then of the `cuts`."""

    times: TimeRows
    sets: Sets
    cuts: tuple[InArcs, ...]
    longest_leg: float

    @property
    def lower(self) -> Floats:
        return np.concatenate((self.times.lower, self.sets.lower, [cut.lower for cut in self.cuts]))

    def split(self, values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        times, sets = len(self.times), len(self.sets.node)
        return values[:times], values[times : times + sets], values[times + sets :]

    def with_intervals(self, states: States, intervals: Sequence[Interval]) -> "Constraints":
        return self._replace(times=TimeRows(states, intervals))

    def without_idle(self, states: States, is_busy: Bools) -> tuple["Constraints", Bools]:
        """Also say which rows are kept. A branch's are, and so are the newest on time, which probes would soon need."""
        times, of_sets, cuts = self.split(kept := is_busy.copy())
        sets = self.sets.within(states.first[1:] > states.first[:-1])
        times[-SPARE_ROWS:] = True
        of_sets[:] = (of_sets & sets.can_bind(states)) | (sets.node < 0)
        cuts |= np.array([cut.local for cut in self.cuts], dtype=bool)
        rows = self._replace(sets=sets.take(of_sets), cuts=tuple(compress(self.cuts, cuts)))
        return rows if times.all() else rows.with_intervals(states, [*compress(self.times.intervals, times)]), kept

    def program(
        self, columns: States, cost: Floats, travel: Floats, scale: float, relief: Floats, cutoff: int
    ) -> Program:
        """`cost` is that of the columns and `travel` that of the bucket arcs. Both are divided by `scale`."""
        times, count, last = self.times, len(cost), np.array([len(columns.node) - 1], dtype=np.uint32)
        classes = times.classes(columns)
        signs = times.signs - relief[:, None]
        is_used = (np.bincount(classes, minlength=signs.shape[1]) > 0) & signs.any(axis=0)
        timed = np.flatnonzero(is_used.take(classes)).astype(np.uint32)
        dense = np.concatenate(((times.waits - relief)[:, None], signs[:, is_used]), axis=1, dtype=np.float32)
        of_totals = -1 - is_used.cumsum().take(classes.take(timed)), timed, travel.take(columns.arc.take(timed)) / scale
        parts = [([-1], np.array([count], dtype=np.uint32), [1]), of_totals, self.sets.entries(columns, len(times))]
        for row, (edges, weights) in enumerate(cut_entries(self.cuts, columns, len(travel))):
            parts.append((np.full(len(edges), len(times) + len(self.sets.node) + row), edges, weights))
        rows, edges, weights = zip(*parts, strict=True)
        lower = self.lower
        lower[: len(times)] = (times.lower - relief * cutoff) / scale
        size = np.ones(len(lower), dtype=np.float32)
        size[: len(times)] = TIME_SIZE
        return Program(
            columns.node,
            np.concatenate((columns.tail, last)),
            np.concatenate((columns.head, last)),
            np.concatenate(((cost / scale).clip(-DEAREST, DEAREST), [1]), dtype=np.float32),
            np.concatenate(rows, dtype=np.int32),
            np.concatenate(edges),
            np.concatenate(weights, dtype=np.float32),
            np.ascontiguousarray(dense),
            lower.astype(np.float32),
            size,
        )
