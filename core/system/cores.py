"""Running independent pieces of a solve side by side."""

import threading
import weakref
from collections import deque
from collections.abc import Callable, Sequence
from contextvars import Context
from functools import cache, partial
from typing import Any, Generic, TypeVar

from .limits import FAILURES_BESIDE, Stopped

Value = TypeVar("Value")

LINGERING_SECONDS = 0.2  # for which a helper waits for another task


class _Job(Generic[Value]):
    """Once `withdrawn` has an entry, the job is not begun, or stops at its next checkpoint."""

    value: Value

    def __init__(self, task: Callable[[], Value]) -> None:
        self.task, self.is_taken, self.is_done = task, False, False
        self.failure: BaseException | None = None
        self.withdrawn: list[BaseException] = []


class Cores:
    """Those of one solve. However tasks nest, no more threads than `count` work at once.

    The helpers are daemons, unlike an executor's threads, so none can hold up the exit.
    """

    def __init__(self, count: int) -> None:
        self.count, self._helpers, self._changed = count, 0, threading.Condition()
        self._queue: deque[_Job[Any]] = deque()
        self._running: set[_Job[Any]] = set()

    def start(self, task: Callable[[], Value]) -> Callable[[], Value]:
        """Return a function that gives the task's result. Dropping it withdraws the task."""
        if self.count == 1:
            return cache(task)
        result = partial(self._result, job := _Job(task))
        weakref.finalize(result, job.withdrawn.append, Stopped())
        with self._changed:
            self._queue.append(job)
            self._changed.notify_all()
            if self._helpers < self.count - 1:
                self._helpers += 1
                threading.Thread(target=self._help, daemon=True).start()
        return result

    def withdraw_all(self) -> None:
        """Return once no helper works."""
        with self._changed:
            while self._running or self._queue:
                for job in self._running:
                    job.withdrawn.append(Stopped())
                self._queue.clear()
                self._changed.wait_for(lambda: not self._running)

    def each(self, tasks: Sequence[Callable[[], Value]]) -> list[Value]:
        """The results, in order. The calling thread runs the first task. A failure stops the rest at a checkpoint."""
        if min(self.count, len(tasks)) <= 1:
            return [task() for task in tasks]
        results: dict[int, Value] = {}
        failures: list[BaseException] = []

        def work(place: int) -> None:
            token = FAILURES_BESIDE.set(failures)
            try:
                results[place] = tasks[place]()
            except BaseException as error:
                failures.append(error)
            finally:
                FAILURES_BESIDE.reset(token)

        others = [self.start(partial(work, place)) for place in range(1, len(tasks))]
        work(0)
        for finish in reversed(others):  # the helpers begin with the first
            finish()
        if failures:
            raise failures[0]
        return [results[place] for place in range(len(tasks))]

    def _result(self, job: _Job[Value]) -> Value:
        with self._changed:
            is_mine, job.is_taken = not job.is_taken, True
        if is_mine:
            self._run(job)
        with self._changed:
            self._changed.wait_for(lambda: job.is_done)
        if job.failure:
            raise job.failure
        return job.value

    def _help(self) -> None:
        """In a context of its own, a job shares no plugin's clock and no other task's failure."""
        while job := self._take():
            (context := Context()).run(FAILURES_BESIDE.set, job.withdrawn)
            context.run(self._run, job)

    def _take(self) -> _Job[Any] | None:
        with self._changed:
            while self._changed.wait_for(lambda: self._queue, LINGERING_SECONDS):
                job = self._queue.popleft()
                if not (job.is_taken or job.withdrawn):
                    job.is_taken = True
                    self._running.add(job)
                    return job
            self._helpers -= 1
        return None

    def _run(self, job: _Job[Any]) -> None:
        try:
            job.value = job.task()
        except BaseException as error:
            job.failure = error
        with self._changed:
            job.is_done = True
            self._running.discard(job)
            self._changed.notify_all()
