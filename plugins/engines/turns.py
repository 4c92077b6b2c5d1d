"""Engines that take turns, and how near each seems to a proof."""

import math
from collections.abc import Iterator

from bucketcut import Report, Search

from .tours import UnguidedTours

IN_VAIN = 0.6  # of the others' work, which counts against a guess
SLOWING = 1.5  # the work grows with about this power of the share of the gap that it closes
LEAST_PROGRESS = 0.05  # so that no engine is given up for good
FIRST_STAKE = 8.0  # work that may be risked on a guess before any is done


class Turns:
    """Work is counted in about a second of one core. `guess` is the work that it may need to show what it can do.

    Each step earns the `tours` their share.
    """

    def __init__(
        self, search: Search, engine: str | Iterator[Report], guess: float = 0.0, tours: UnguidedTours | None = None
    ) -> None:
        self.search, self.guess, self.ended, self._tours = search, guess, False, tours
        self.report = Report()
        self._steps = search.delegate(engine) if isinstance(engine, str) else engine

    @property
    def work(self) -> float:
        return self.report.work

    @property
    def gap(self) -> float:
        return self.search.cutoff + 1 - self.report.bound

    def work_to_go(self, base: int, others: float) -> float:
        """Judged by the share that it has closed of the gap above the bound `base`.

        Until it has done twice its `guess`, that counts, less a share of the work that `others` have done in vain.
        """
        if self.work < 2 * self.guess:
            return self.guess - IN_VAIN * others
        progress = min(max(1 - self.gap / max(self.search.cutoff + 1 - base, 1), LEAST_PROGRESS), 1)
        return float(self.work * (progress**-SLOWING - 1))

    def step(self) -> float:
        """Return the work that it took."""
        before, report = self.work, next(self._steps, None)
        self.report, self.ended = report or self.report, report is None
        return self.work - before + (self._tours.find(self.work - before) if self._tours else 0)

    def root(self, work: float = math.inf) -> Iterator[float]:
        while self.work < work and not (self.report.root_finished or self.ended):
            yield self.step()

    def until(self, work: float = math.inf) -> Iterator[float]:
        while self.work < work and not self.ended:
            yield self.step()


def by_promise(engines: list[Turns], base: int) -> Iterator[float]:
    """Each turn goes to the engine with the least work to go. A large guess waits until as much is at stake."""
    while left := [engine for engine in engines if not engine.ended]:
        work = sum(engine.work for engine in engines)
        affordable = [engine for engine in left if engine.work or engine.guess < FIRST_STAKE + work]
        yield min(affordable or left, key=lambda engine: engine.work_to_go(base, work - engine.work)).step()
