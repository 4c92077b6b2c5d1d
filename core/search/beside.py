"""An engine that works ahead in a thread of its own, on a fork of the search.

Nothing depends on the clock. Its steps take effect only when they are asked for, and it hears of the other search at
points that its counted work decides. So a run repeats exactly.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterator
from queue import SimpleQueue
from typing import TYPE_CHECKING, NamedTuple

from ..model.problem import Problem
from ..plugging.search import Report, Search
from ..system.limits import FAILURES_BESIDE, Exhausted, Stopped
from .bounds import Standing
from .run import Tally

if TYPE_CHECKING:
    from .core_search import CoreSearch

LEAST_LEAD, LEAD = 0.5, 0.3  # by which it may be ahead of what it has heard: in work, and as a share of its work


class _Step(NamedTuple):
    """The fork after a step, which ended in a report, a failure, or with None as the last."""

    outcome: Report | BaseException | None
    standing: Standing
    problem: Problem
    tally: Tally


class Beside(Iterator[Report]):
    def __init__(self, search: CoreSearch, steps: Callable[[Search], Iterator[Report]]) -> None:
        self._search, self._fork = search, search._forked()
        self._done: SimpleQueue[_Step] = SimpleQueue()
        self._news: SimpleQueue[tuple[Standing, Problem] | None] = SimpleQueue()  # one for each step that was taken
        self._stops: list[BaseException] = []
        self._taken = self._latest = self._step(None)
        self._thread = threading.Thread(target=self._work, args=(steps,), name="bucketcut-beside", daemon=True)
        self._thread.start()

    def __next__(self) -> Report:
        if self._stops:
            raise StopIteration
        search, step = self._search, self._done.get()
        self._taken = step
        if not isinstance(step.outcome, Report):
            self.close()
        if isinstance(step.outcome, BaseException):
            raise step.outcome
        search._adopt(step.standing, step.problem)
        if step.outcome is None:
            raise StopIteration
        self._news.put((search._run.bounds.standing(), search.problem))
        return step.outcome

    def close(self) -> None:
        """Steps that were not asked for are dropped, unless a limit has ended the solve."""
        if self._stops:
            return
        self._stops.append(Stopped())
        self._news.put(None)
        run = self._search._run
        last = self._latest if run.limits.reason else self._taken
        run.take_back(self._fork._run, last.tally, has_ended=last.standing.finished)
        run.bounds.adopt(last.standing)
        self._thread.join()

    def _work(self, steps: Callable[[Search], Iterator[Report]]) -> None:
        FAILURES_BESIDE.set(self._stops)
        fork, unanswered = self._fork, deque[float]()
        try:
            for report in steps(fork):
                fork.checkpoint()
                self._publish(report)
                unanswered.append(report.work)
                while unanswered[0] < (1 - LEAD) * report.work - LEAST_LEAD:
                    unanswered.popleft()
                    if (news := self._news.get()) is None:
                        return
                    fork._adopt(*news)
        except Exhausted:
            fork._run.bounds.close()
        except BaseException as failure:
            self._publish(failure)
            return
        self._publish(None)

    def _publish(self, outcome: Report | BaseException | None) -> None:
        self._latest = self._step(outcome)
        self._done.put(self._latest)

    def _step(self, outcome: Report | BaseException | None) -> _Step:
        return _Step(outcome, self._fork._run.bounds.standing(), self._fork.problem, self._fork._run.tally())
