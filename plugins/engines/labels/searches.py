"""Filtering and label searches between the rounds, with as much effort as the rounds have earned them."""

import math

from bucketcut import Flow, Search
from bucketcut.toolkit import LagrangianRelaxation

from .beam_search import Outcome, attempt_proof, beam_search
from .completion_bounds import CompletionBounds
from .extension import Rules
from .filtering import Filter, Filtered, Paths, is_near
from .options import LabelsOptions

WORK_PER_SECOND = 1.2e8  # on an ordinary processor
WORK_PER_LABEL = 100  # in the units in which the relaxation counts its own
NARROW_SHARE, HASTY_SHARE = 0.1, 0.4  # of a round's work, for searches
LONG_SHOT = 0.3  # of its budget, for an attempt that does not look promising
WIDENING, SLOW_WIDENING = 3, 1.5
LONG_SEARCH = 1_000_000  # labels
STRETCH = 1.5  # of the filter's reach, once nothing else is left to try
GAINING = 0.9  # at most this share of the gap is left after a round that gains much
GUIDING_WORK = 3e6  # for each node, before the heuristics get a flow, with which they take far longer
USUAL_ROOM, WORK_PER_EDGE = 1_400_000, 40  # the filter's room grows with the work, beyond the usual with its root


class Searches:
    """They work on a copy of the relaxation, whose next ascent may run meanwhile, and return what to fix."""

    def __init__(self, search: Search, options: LabelsOptions) -> None:
        self.search, self.options, self.work, width = search, options, 0, options.width
        self.follow_buckets()
        self._widest = self._least_width = width
        self._gap_at_search = math.inf
        self._credit = width * len(self._rules.release) ** 2 / 20  # in labels
        self._largest_attempt = 0.0
        self._guide_at = GUIDING_WORK * len(self._rules.release)
        self.are_exhausted = False  # a search kept every label, yet rounding left its bound short of a proof
        self._misses = 0  # searches after which there was still no tour

    def follow_buckets(self) -> None:
        self._rules, self._gap_at_filter = Rules.of(self.search.graph().problem), math.inf
        self.in_passes = False  # of `wider`, which then does all the filtering and searching

    def earn(self, work: float) -> None:
        self._credit += work / WORK_PER_LABEL

    def first(self, relaxation: LagrangianRelaxation) -> None:
        self._try(relaxation, None, self._least_width, self._credit, eager=True)

    def after_round(
        self, work: int, paths: Paths, flow: Flow | None, relaxation: LagrangianRelaxation
    ) -> Filtered | None:
        """`work` is that of the round. Now and then its `flow` guides the heuristics."""
        done = relaxation.work + self.work - work
        filtered = None if self.in_passes else self._search_and_filter(relaxation, work, paths)
        if flow is not None and done > self._guide_at:
            self._guide_at = 2.0 * done
            self.search.find_tours(flow)
        return filtered

    def wider(self, paths: Paths, relaxation: LagrangianRelaxation) -> Filtered:
        """For when rounds no longer help. Once a search is long, passes over the filtered network gain more."""
        filtered = self._filter(relaxation, paths, math.inf if self.in_passes else STRETCH)
        bounds, before = filtered.bounds or CompletionBounds.of(relaxation), self.work
        self._search(bounds, math.ceil(self._widest * (SLOW_WIDENING if self.in_passes else WIDENING)))
        self.in_passes = filtered.bounds is not None and self.work - before > WORK_PER_LABEL * LONG_SEARCH
        return filtered

    def _search_and_filter(self, relaxation: LagrangianRelaxation, work: int, paths: Paths) -> Filtered | None:
        """Within reach of the filter, a long search is wasted while the bound rises fast."""
        began = relaxation.work - work
        gaining, self._gap_at_search = relaxation.gap < GAINING * self._gap_at_search, relaxation.gap

        def share(part: float) -> float:
            return min(self._credit, part * (relaxation.work - began) / WORK_PER_LABEL)

        narrow = max(self._least_width, int(share(NARROW_SHARE) / len(self._rules.release)))
        near, due = is_near(relaxation, self.options), self._is_filter_due(relaxation)
        budget = share(HASTY_SHARE) if near and (gaining or due) else self._credit
        self._try(relaxation, None, narrow, budget, eager=near and due and not relaxation.is_restricted)
        if not self._is_filter_due(relaxation):
            return None
        if (filtered := self._filter(relaxation, paths)).bounds:
            self._try(relaxation, filtered.bounds, narrow, share(HASTY_SHARE) if gaining else self._credit, eager=True)
        return filtered

    def _is_filter_due(self, relaxation: LagrangianRelaxation) -> bool:
        return relaxation.gap < (0.95 if relaxation.is_restricted else 0.75) * self._gap_at_filter

    def _filter(self, relaxation: LagrangianRelaxation, paths: Paths, stretch: float = 1.0) -> Filtered:
        self.search.checkpoint("fixing")
        self._gap_at_filter, before = relaxation.gap, relaxation.work
        room = (before + self.work) // WORK_PER_EDGE
        room = min(room, math.isqrt(room * USUAL_ROOM))
        filtered = Filter(self.search, relaxation, self.options, room).run(paths, stretch)
        self.work += relaxation.work - before
        return filtered

    def _try(
        self,
        relaxation: LagrangianRelaxation,
        bounds: CompletionBounds | None,
        narrow: int,
        budget: float,
        *,
        eager: bool,
    ) -> None:
        """A narrow beam search for tours, then an attempt at the proof if it looks promising or the budget has tripled.

        What a search adds to the bound grows with about the logarithm of its width.
        """
        bounds = bounds or CompletionBounds.of(relaxation)
        added = self._search(bounds, narrow) - relaxation.bound
        reach = added * (1 + math.log1p(budget / len(self._rules.release) / narrow) / 2.5)
        promising = eager or relaxation.gap - 1 <= reach
        if promising or budget >= 3 * self._largest_attempt:
            self._largest_attempt = max(budget, self._largest_attempt)
            outcome = attempt_proof(self.search, bounds, self._rules, int(budget if promising else LONG_SHOT * budget))
            self._credit = max(self._credit - outcome.labels, 0)
            self._use(outcome)

    def _search(self, bounds: CompletionBounds, width: int) -> float:
        self.search.checkpoint("search")
        self._widest = max(self._widest, width)
        return self._use(beam_search(self.search, bounds, self._rules, width))

    def _use(self, outcome: Outcome) -> float:
        search = self.search
        self.work += WORK_PER_LABEL * outcome.labels
        search.count(labels=outcome.labels)
        improved = outcome.tour is not None and search.offer_tour(outcome.tour)
        search.offer_bound(outcome.bound)
        search.checkpoint("heuristics")
        self.are_exhausted |= outcome.cut_off > search.cutoff
        self._misses += search.incumbent is None
        if improved or (search.incumbent is None and self._misses.bit_count() == 1):  # ever more seldom
            search.find_tours()
        return outcome.bound
