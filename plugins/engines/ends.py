"""Bounds on a tour's finish and departure, from beam searches and from smaller instances.

No tour finishes earlier than the quickest route, by shortest paths, through the stops that open last. Run backwards,
the stops that close first bound the departure. Where good tours wait in between, these two ends decide their time.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate

import numpy as np

from bucketcut import InputError, Instance, Problem, Report, Search
from bucketcut.toolkit import Ints

from .labels.bidirectional import from_both_ends, mirrored
from .labels.options import LabelsOptions
from .labels.searches import WORK_PER_LABEL, WORK_PER_SECOND

SHARES = 1 / 8, 2 / 8, 3 / 8, 4 / 8  # the most of the stops in each instance that is tried


class _End:
    """One smaller instance. Its times count from the start's opening, or `backwards` from the end's deadline."""

    def __init__(self, search: Search, seen: Problem, nodes: Ints, *, backwards: bool) -> None:
        self._search, self._last, self.backwards = search, int(seen.deadline[-1]), backwards
        travel = seen.shortest[np.ix_(nodes, nodes)]
        travel[0] = np.maximum(travel[0], seen.release[nodes] * (nodes != seen.end))  # so that the LP sees this wait
        travel = np.where(travel > self._last, np.inf, travel)
        np.fill_diagonal(travel, 0)
        windows = np.column_stack((seen.release[nodes], seen.deadline[nodes])).tolist()
        instance = Instance(travel, windows, end=len(nodes) - 1)
        self._steps = search.subsolve(instance, engine="time-layers", objective="makespan", cutoff=self._last)
        self.report = Report()

    @property
    def promise(self) -> float:
        """By how much it could still raise the bound."""
        problem = self._search.problem
        known = self._last - problem.latest_departure if self.backwards else int(problem.release[-1])
        return max(min(self.report.upper_bound, self._last + 1) - known, 0)

    def step(self) -> None:
        if (report := next(self._steps, None)) is None:
            self.report.upper_bound = -math.inf
            return
        self.report, finish = report, int(min(report.bound, self._last + 1))
        if self.backwards:
            self._search.narrow_windows(latest_departure=self._last - finish)
        else:
            self._search.narrow_windows(earliest_finish=finish)


def by_beams(search: Search) -> Iterator[Report]:
    """The bidirectional search of `labels`, without the network that would follow it."""
    for labels in accumulate(from_both_ends(search, LabelsOptions().width)):
        yield Report(labels * WORK_PER_LABEL / WORK_PER_SECOND, _bound(search))


def by_subsolves(search: Search) -> Iterator[Report]:
    """Work on the instance that promises most, for as long as the ends may close half of the gap that they found."""
    ends, base = list(_ends(search)), search.bound
    for end in ends:
        end.step()
    while ends:
        promises = [max((end.promise for end in ends if end.backwards == way), default=0) for way in (False, True)]
        if _bound(search) + sum(promises) <= max(search.bound, (base + search.cutoff) / 2):
            return
        (end := max(ends, key=lambda end: end.promise)).step()
        yield Report(sum(end.report.work for end in ends), _bound(search), end.report.root_finished)


def _bound(search: Search) -> int:
    return int(search.problem.release[-1]) - search.problem.latest_departure


def _ends(search: Search) -> Iterator[_End]:
    """Where travel changes over the day, its least times would make them too weak."""
    problem = search.problem
    for backwards in () if problem.profiles else (False, True) if problem.latest_departure else (False,):
        seen = mirrored(problem) if backwards else problem
        opens = seen.release[1:-1]
        left_out = np.sort(opens)[::-1][[int(share * len(opens)) for share in SHARES]]
        for time in np.unique(left_out[left_out < opens.max()])[::-1]:
            with suppress(InputError):  # its sums may have more digits than an instance can
                yield _End(search, seen, np.flatnonzero(np.r_[True, opens > time, True]), backwards=backwards)
