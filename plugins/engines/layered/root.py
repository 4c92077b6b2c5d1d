"""The rounds of the root. Spare threads work ahead on them, as if the separators would find nothing."""

import math
from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

from bucketcut import Search

from .options import LayeredOptions
from .relaxation import Known, Relaxation
from .subtours import Sets
from .tasks import Scheduler, Steps, Task

STEPS, MOST_ROUNDS = 200, 150
TOLERANCE = 0.01  # of the flow
FEW_CUTS = 10  # of its own, and the separators get their turn
SLOW, NEAR = 0.02, 0.08  # shares of the gap: a gain that is not worth waiting for, and a bound near the estimate
WIDEST = 1.5  # of the costs' spread: the most that counts as the gap there, since more mostly lies in the tour
SLOW_ROUNDS, IDLE_ROUNDS = 4, 20  # over which the gains of the estimate and of the bound are judged
FIXING_ROUNDS, WORTH_DROPPING = 8, 0.7  # between two looks at what share of the edges is left
AHEAD = 9  # rounds that may be done before their turn, and by which the LP therefore lags behind a better tour


class _Round(NamedTuple):
    lp: Relaxation
    has_few_cuts: bool
    following: "Task[_Round]"


class Root:
    """`lp` is as the latest round has left it."""

    def __init__(self, search: Search, lp: Relaxation, options: LayeredOptions, scheduler: Scheduler) -> None:
        self.lp, self._search, self._options, self._scheduler = lp, search, options, scheduler
        self._values, self._bounds = [-math.inf] * SLOW_ROUNDS, [-math.inf] * IDLE_ROUNDS
        self._known: list[Known] = []  # for each round
        self._resting, self._rest = 0, 0  # the round up to which the separators rest, and for how many they did

    def rounds(self) -> Iterator[float]:
        """Yield the work of each but the last."""
        search, scheduler = self._search, self._scheduler
        self.lp.solve(STEPS)
        self._known, first = [Known.of(search)] * (AHEAD + 1), self.lp.new_work()
        task = Task(self._round(self.lp, 1))
        for done in range(1, MOST_ROUNDS):
            search.checkpoint("root")
            self._known.append(Known.of(search))
            lp, has_few_cuts, task = scheduler.result(task, [Task(_ahead(task))])
            self.lp = copy(lp)
            self.lp.known, self.lp.work = self._known[-1], lp.work + first * (done == 1)
            search.offer_bound(lp.bound, at_root=True)
            search.checkpoint()
            if self._has_stalled():
                break
            if has_few_cuts and self._separate(done):
                task = Task(self._round(self.lp, done + 1))
                scheduler.plan([Task(_ahead(task))])
            yield self.lp.new_work()
        scheduler.plan([])

    def _separate(self, done: int) -> bool:
        """After each call in vain, the separators rest for twice as many rounds as before."""
        if done <= self._resting:
            return False
        has_found = self.lp.add_cuts(self._search.separate(self.lp.flow())) > 0
        self._rest = 0 if has_found else max(2 * self._rest, 1)
        self._resting = done + self._rest
        return has_found

    def _has_stalled(self) -> bool:
        lp, search, values, bounds = self.lp, self._search, self._values, self._bounds
        values.append(lp.value)
        bounds.append(lp.bound)
        gap = 0.1 * lp.scale if search.config.root_only else min(lp.gap, WIDEST * lp.scale)
        is_slow = abs(lp.value - values[-1 - SLOW_ROUNDS]) < SLOW * gap
        return (is_slow and lp.value - lp.bound < NEAR * gap) or lp.bound - bounds[-1 - IDLE_ROUNDS] < SLOW * gap

    def _round(self, lp: Relaxation, done: int) -> Steps[_Round]:
        """The sets come from the flow half way, so that a spare thread can seek them during the other steps."""
        lp = copy(lp)
        lp.known, lp.work = self._known[done], 0.0
        lp.restrict()
        lp.iterate(STEPS // 2)
        sets = Task.of(copy(lp).violated_sets, TOLERANCE) if self._options.subtours else Task.of(Sets.none)
        yield from Task.of(self._second_half, lp, done).result(sets)
        has_few_cuts = lp.add_sets((yield from sets.result())) < FEW_CUTS
        if len(lp.states.head) < WORTH_DROPPING * lp.numbered_edges:
            lp.renumber()
        return _Round(lp, has_few_cuts, Task(self._round(lp, done + 1)))

    def _second_half(self, lp: Relaxation, done: int) -> None:
        lp.iterate(STEPS // 2)
        lp.price()
        if done % 2 == 0:
            lp.drop_idle()
        if self._options.arc_fixing and done % FIXING_ROUNDS == 0:
            lp.close_hopeless_edges()
        lp.add_time_rows()


def _ahead(task: Task[_Round]) -> Steps[None]:
    for _ in range(AHEAD):
        task = (yield from task.result()).following
