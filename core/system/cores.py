"""Running independent pieces of a solve side by side."""

import threading
import weakref
from collections import deque
from collections.abc import Callable, Sequence
from contextvars import Context
from functools import partial
from typing import Any, Generic, TypeVar

from .limits import FAILURES_BESIDE

Value = TypeVar("Value")

LINGERING_SECONDS = 0.2  # for which a helper waits for another task


class _Job(Generic[Value]):
    value: Value

    def __init__(self, task: Callable[[], Value]) -> None:
        self.task, self.is_taken, self.is_done = task, False, False
        self.failure: BaseException | None = None


class Cores:
    """Those of one solve. However tasks nest, no more threads than `count` work at once.

    The helpers are daemons, unlike an executor's threads, so none can hold up the exit.
    """

    def __init__(self, count: int) -> None:
        self.count, self._helpers, self._changed = count, 0, threading.Condition()
        self._queue: deque[weakref.ref[_Job[Any]]] = deque()

    def start(self, task: Callable[[], Value]) -> Callable[[], Value]:
        """Return what gives the task's result. A helper may begin the task meanwhile, unless that has been dropped."""
        job = _Job(task)
        if self.count > 1:
            with self._changed:
                self._queue.append(weakref.ref(job))
                self._changed.notify_all()
                if self._helpers < self.count - 1:
                    self._helpers += 1
                    threading.Thread(target=self._help, daemon=True).start()
        return partial(self._result, job)

    def each(self, tasks: Sequence[Callable[[], Value]]) -> list[Value]:
        """The results, in order. The calling thread runs the first task, and a failure stops the rest at a checkpoint."""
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
        """While another thread has the job, this one does those that wait."""
        with self._changed:
            is_mine, job.is_taken = not job.is_taken, True
        if is_mine:
            self._run(job)
        while other := self._take(lambda: job.is_done, None):
            Context().run(self._run, other)
        if job.failure:
            raise job.failure
        return job.value

    def _help(self) -> None:
        while True:
            with self._changed:
                if not (job := self._take(bool, LINGERING_SECONDS)):
                    self._helpers -= 1
                    return
            self._run(job)
            del job

    def _take(self, is_enough: Callable[[], bool], patience: float | None) -> _Job[Any] | None:
        with self._changed:
            while self._changed.wait_for(lambda: is_enough() or self._queue, patience) and not is_enough():
                if (job := self._queue.popleft()()) and not job.is_taken:
                    job.is_taken = True
                    return job
        return None

    def _run(self, job: _Job[Any]) -> None:
        try:
            job.value = job.task()
        except BaseException as error:
            job.failure = error
        with self._changed:
            job.is_done = True
            self._changed.notify_all()
