"""Rows on time. Each weighs an edge's travel by 1, 0 or -1, by when its tail opens and when its head is due."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bucketcut import Problem
from bucketcut.toolkit import Floats, Indices, Ints, compiled

from ..lp.rows import Unsigned
from .states import States

SHORT = 0.4  # of the cutoff


class Interval(NamedTuple):
    """The travel from `begin` on and up to `end` fits between them. If it `waits`, the row is that of waiting."""

    begin: int
    end: int
    waits: bool


class TimeRows:
    """Edges that all rows weigh alike form a class, so the LP needs only the total travel in each class.

    Row r says that the totals weighed by `signs[r]`, plus the waiting if it `waits`, are at least `lower[r]`.
    """

    def __init__(self, states: States, intervals: Sequence[Interval] = ()) -> None:
        self.intervals = tuple(intervals)
        begin, end, self.waits = np.array(intervals, dtype=np.int64).reshape(-1, 3).T
        begins, ends = np.unique(begin), np.unique(end)
        later = (np.arange(len(begins) + 1) > begins.searchsorted(begin)[:, None])[:, :, None]
        earlier = (np.arange(len(ends) + 1) <= ends.searchsorted(end)[:, None])[:, None, :]
        signs = np.where(self.waits[:, None, None], 1.0 - later - earlier, -1.0 * later * earlier)
        self.signs: Floats = signs.reshape(len(begin), signs.shape[1] * signs.shape[2])
        self.lower: Floats = np.where(self.waits, begin - end, np.minimum(begin - end, 0)).astype(float)
        self._of_tail = (begins.searchsorted(states.opens, "right") * (len(ends) + 1)).astype(np.uint32)
        self._of_head = ends.searchsorted(states.due).astype(np.uint32)

    def __len__(self) -> int:
        return len(self.intervals)

    def classes(self, states: States) -> Unsigned:
        """Of the edges."""
        return np.asarray(self._of_tail.take(states.tail) + self._of_head.take(states.head))

    def price(self, states: States, travel: Floats, multipliers: Floats, costs: Floats) -> None:
        """`travel` is that of the bucket arcs."""
        if multipliers.any():
            prices = (self.signs * multipliers[:, None]).sum(axis=0)
            _price(states.first, states.head, states.arc, self._of_tail, self._of_head, prices, travel, costs)


def relief_of(lower: Ints | Floats, cutoff: int) -> Floats:
    """A row of waiting spans the time from its `lower` side up to the cutoff. If that is short, its slack counts more.

    The LP then sees the row less this share of "travel plus waiting is at most the cutoff".
    """
    return np.asarray((1 - (cutoff - lower) / max(SHORT * cutoff, 1)).clip(0, 1))


def missed_intervals(
    problem: Problem, states: States, travel: Floats, waiting: float, tolerance: float, cutoff: int, is_relative: bool
) -> list[Interval]:
    """The fullest interval if the `travel` on the edges does not fit, and the row of waiting that is missed by most."""
    opens, due, missed = states.opens.take(states.tail), states.due.take(states.head), []
    begins, ends = np.unique(opens), np.unique(due)
    cells = begins.searchsorted(opens) * len(ends) + ends.searchsorted(due)
    within = np.bincount(cells, travel, len(begins) * len(ends)).reshape(len(begins), len(ends))
    excess = within[::-1].cumsum(axis=0)[::-1].cumsum(axis=1) - np.maximum(ends - begins[:, None], 0)
    if len(travel) and excess.max() > tolerance:
        low, high = divmod(int(excess.argmax()), len(ends))
        missed.append(Interval(int(begins[low]), int(ends[high]), waits=False))
    if problem.objective != "cost":
        # A tour may finish before a later bucket opens.
        last, first = int(problem.release.max()), problem.latest_departure
        later, earlier = within.sum(axis=1)[::-1].cumsum()[::-1], within.sum(axis=0).cumsum()
        later, earlier = (
            np.append(later, within[begins >= last].sum()),
            np.append(earlier, within[:, ends <= first].sum()),
        )
        begins, ends = np.append(begins.clip(max=last), last), np.append(ends, first)
        lower = begins[:, None] - ends
        relief = is_relative * relief_of(lower, cutoff)
        excess = lower + later[:, None] + earlier - (1 - relief) * (travel.sum() + waiting) - relief * cutoff
        if excess.max() > tolerance:
            low, high = divmod(int(excess.argmax()), len(ends))
            missed.append(Interval(int(begins[low]), int(ends[high]), waits=True))
    return missed


@compiled
def _price(
    first: Ints,
    head: Unsigned,
    arc: Indices,
    of_tail: Unsigned,
    of_head: Unsigned,
    prices: Floats,
    travel: Floats,
    costs: Floats,
) -> None:
    for state in range(len(of_tail)):
        for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
            costs[edge] -= prices[of_tail[state] + of_head[head[edge]]] * travel[np.uint32(arc[edge])]
