"""The labels engine: rounds of relax-and-cut, with a sieve and ever wider searches between or beside them."""

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial

from ...search.core_search import CoreSearch
from ..lagrange.cooling import Cooling
from ..lagrange.options import RelaxationOptions
from ..lagrange.relaxation import Relaxation, Step
from ..lagrange.sieve import fix
from .searches import Searches, Sieved

WORK_PER_NEW_ARC = 200
WORK_PER_SECOND = 1.2e8  # on an ordinary core

Task = Callable[[Relaxation], Sieved | None]


class LabelsEngine:
    """Effort is shared out by counted work and never by the clock, so that a run repeats exactly."""

    def __init__(self, search: CoreSearch, options: RelaxationOptions, width: int) -> None:
        self.search, self.options = search, options
        self.relaxation = Relaxation(search, search.formulation, options)
        self.cooling = Cooling(self.relaxation, precise=search.config.root_only)
        self.searches = Searches(search, width)
        self._reported = 0
        self._put_off: Task | None = None

    def steps(self) -> Iterator[float]:
        """Return only after a root; a full solve ends when no wanted tour is left."""
        search, relaxation = self.search, self.relaxation
        search.offer_bound(relaxation.bound, at_root=True)
        if not search.config.root_only:
            self._soon(self.searches.first)
        yield self._new_work() + WORK_PER_NEW_ARC * len(relaxation.prices) / WORK_PER_SECOND
        yield from self._rounds()
        search.finish_root()
        yield self._new_work()
        while not search.config.root_only:
            useful, sifted = self.searches.wider(self.cooling.paths, copy(relaxation))
            fix(relaxation, useful, sifted)
            yield self._new_work()
            if sifted:
                self.cooling.reheat()
                yield from self._rounds()

    def _rounds(self) -> Iterator[float]:
        search, relaxation, cooling, searches = self.search, self.relaxation, self.cooling, self.searches
        while self.options.rounds and not cooling.settled:
            before, (sieved, step) = relaxation.work, self._climb()
            flow, work = cooling.learn(step), relaxation.work - before
            search.offer_bound(relaxation.bound, at_root=True)
            duals = relaxation.duals() if cooling.ripe or cooling.settled else None
            searches.earn(work)
            self._fix(sieved)
            if not search.config.root_only and (cooling.informative or search.best is None):
                self._soon(partial(searches.after_round, work, cooling.paths, flow if cooling.informative else None))
            if duals and search.refine(flow, duals):
                relaxation.rebuild()
                searches.earn(WORK_PER_NEW_ARC * len(relaxation.prices))
                searches.follow_buckets()
                cooling.reheat()
            yield self._new_work()

    def _climb(self) -> tuple[Sieved | None, Step]:
        self.search.checkpoint("bound")
        task, self._put_off = self._put_off, None
        if task is None:
            return None, self.cooling.climb()
        return self.search.cores.both(partial(task, copy(self.relaxation)), self.cooling.climb)

    def _soon(self, task: Task) -> None:
        """With a core to spare, the task waits for the next climb and runs beside it."""
        if self.search.cores.count > 1:
            self._put_off = task
        else:
            self._fix(task(copy(self.relaxation)))

    def _fix(self, sieved: Sieved | None) -> None:
        if sieved:
            fix(self.relaxation, *sieved)

    def _new_work(self) -> float:
        before, self._reported = self._reported, self.relaxation.work + self.searches.work
        return (self._reported - before) / WORK_PER_SECOND
