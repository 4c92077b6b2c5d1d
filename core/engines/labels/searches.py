"""Sieves and label searches between the rounds, with as much effort as the rounds have earned them."""

import math

from ...model.arrays import Bools
from ...model.flow import Flow
from ...search.core_search import CoreSearch
from ..lagrange.relaxation import Relaxation
from ..lagrange.sieve import Sifted, is_near, sieve
from .guide import Guide
from .layer import Rules
from .passes import Outcome, attempt_proof, beam_search

WORK_PER_LABEL = 100  # in the units in which the relaxation counts its own
NARROW_SHARE, HASTY_SHARE = 0.1, 0.4  # of a round's work, for searches
LONG_SHOT = 0.3  # of its budget, for an attempt that does not look promising
WIDENING = 3
GAINING = 0.9  # at most this share of the gap is left after a round that gains much
GUIDING_WORK = 3e6  # for each node, before the heuristics get a flow, with which they take far longer
USUAL_ROOM, WORK_PER_EDGE = 1_400_000, 40  # the sieve's room grows with the work, beyond the usual with its root

Paths = list[list[int]]
Sieved = tuple[Bools, Sifted | None]


class Searches:
    """They work on a copy of the relaxation, whose next climb may run meanwhile, and return what to fix."""

    def __init__(self, search: CoreSearch, width: int) -> None:
        self.search, self.work = search, 0
        self.follow_buckets()
        self._widest = self._least_width = width
        self._gap_at_search = math.inf
        self._credit = width * len(self._rules.release) ** 2 / 20  # in labels
        self._largest_attempt = 0.0
        self._guide_at = GUIDING_WORK * len(self._rules.release)
        self._misses = 0  # searches after which there was still no tour

    def follow_buckets(self) -> None:
        self._rules, self._gap_at_sieve = Rules.of(self.search.graph().problem), math.inf

    def earn(self, work: float) -> None:
        self._credit += work / WORK_PER_LABEL

    def first(self, relaxation: Relaxation) -> None:
        self._try(relaxation, None, self._least_width, self._credit, eager=True)

    def after_round(self, work: int, paths: Paths, flow: Flow | None, relaxation: Relaxation) -> Sieved | None:
        """`work` is that of the round. Now and then its `flow` guides the heuristics."""
        done = relaxation.work + self.work - work
        sieved = self._search_and_sieve(relaxation, work, paths)
        if flow is not None and done > self._guide_at:
            self._guide_at = 2.0 * done
            self.search.find_tours(flow)
        return sieved

    def wider(self, paths: Paths, relaxation: Relaxation) -> Sieved:
        """For when rounds no longer help."""
        useful, sifted = self._sieve(relaxation, paths)
        self._search(Guide.of(relaxation, sifted), self._widest * WIDENING)
        return useful, sifted

    def _search_and_sieve(self, relaxation: Relaxation, work: int, paths: Paths) -> Sieved | None:
        """Within reach of the sieve, a long search is wasted while the bound rises fast."""
        began = relaxation.work - work
        gaining, self._gap_at_search = relaxation.gap < GAINING * self._gap_at_search, relaxation.gap

        def share(part: float) -> float:
            return min(self._credit, part * (relaxation.work - began) / WORK_PER_LABEL)

        narrow = max(self._least_width, int(share(NARROW_SHARE) / len(self._rules.release)))
        near, due = is_near(relaxation), self._is_sieve_due(relaxation)
        budget = share(HASTY_SHARE) if near and (gaining or due) else self._credit
        self._try(relaxation, None, narrow, budget, eager=near and due and not relaxation.is_sifted)
        if not self._is_sieve_due(relaxation):
            return None
        useful, sifted = self._sieve(relaxation, paths)
        if sifted:
            self._try(relaxation, sifted, narrow, share(HASTY_SHARE) if gaining else self._credit, eager=True)
        return useful, sifted

    def _is_sieve_due(self, relaxation: Relaxation) -> bool:
        return relaxation.gap < (0.95 if relaxation.is_sifted else 0.75) * self._gap_at_sieve

    def _sieve(self, relaxation: Relaxation, paths: Paths) -> Sieved:
        self.search.checkpoint("fixing")
        self._gap_at_sieve, before = relaxation.gap, relaxation.work
        room = (before + self.work) // WORK_PER_EDGE
        sieved = sieve(relaxation, min(room, math.isqrt(room * USUAL_ROOM)), paths)
        self.work += relaxation.work - before
        return sieved

    def _try(self, relaxation: Relaxation, sifted: Sifted | None, narrow: int, budget: float, *, eager: bool) -> None:
        """A narrow search for tours, then an attempt at the proof if it looks promising or the budget has tripled.

        What a search adds to the bound grows with about the logarithm of its width.
        """
        guide = Guide.of(relaxation, sifted)
        added = self._search(guide, narrow) - relaxation.bound
        reach = added * (1 + math.log1p(budget / len(self._rules.release) / narrow) / 2.5)
        promising = eager or relaxation.gap - 1 <= reach
        if promising or budget >= 3 * self._largest_attempt:
            self._largest_attempt = max(budget, self._largest_attempt)
            outcome = attempt_proof(guide, self._rules, int(budget if promising else LONG_SHOT * budget))
            self._credit = max(self._credit - outcome.labels, 0)
            self._use(outcome)

    def _search(self, guide: Guide, width: int) -> float:
        self.search.checkpoint("search")
        self._widest = max(self._widest, width)
        return self._use(beam_search(guide, self._rules, width))

    def _use(self, outcome: Outcome) -> float:
        search = self.search
        self.work += WORK_PER_LABEL * outcome.labels
        search.count_labels(outcome.labels)
        improved = outcome.tour is not None and search.offer_tour(outcome.tour)
        search.offer_bound(outcome.bound)
        search.checkpoint("heuristics")
        self._misses += search.best is None
        if improved or (search.best is None and self._misses.bit_count() == 1):  # ever more seldom
            search.find_tours()
        return outcome.bound
