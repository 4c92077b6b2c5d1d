"""Speculative execution. Spare threads do work before its turn, and the search is the same with any number of them."""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

from bucketcut import Search

Value = TypeVar("Value")

# After each short step it yields (), or else the task that it waits for and those that it may need next.
Steps = Generator[tuple["Task[Any]", ...], None, Value]


class Task(Generic[Value]):
    """Its steps call no plugin and change nothing that others see. So any thread may take one, needed or not."""

    _value: Value

    def __init__(self, steps: Steps[Value]) -> None:
        self.is_taken = False
        self._steps: Steps[Value] | None = steps
        self._failure: Exception | None = None
        self._awaited: tuple[Task[Any], ...] = ()

    @staticmethod
    def of(function: Callable[..., Value], *arguments: Any) -> "Task[Value]":
        def steps() -> Steps[Value]:
            yield from ()
            return function(*arguments)

        return Task(steps())

    @property
    def is_done(self) -> bool:
        return self._steps is None

    @property
    def value(self) -> Value:
        """A failure shows only where the task is needed."""
        if self._failure:
            raise self._failure
        return self._value

    def result(self, *meanwhile: "Task[Any]") -> Steps[Value]:
        if not self.is_done:
            yield self, *meanwhile
        return self.value

    def ready(self, *, if_needed: bool) -> Iterator["Task[Any]"]:
        """The tasks that could take a step for it now."""
        if self.is_done or self.is_taken:
            return
        if not self._awaited or self._awaited[0].is_done:
            yield self
            return
        for task in self._awaited[:1] if if_needed else self._awaited:
            yield from task.ready(if_needed=if_needed)

    def step(self) -> None:
        assert self._steps
        self._awaited = ()
        try:
            self._awaited = next(self._steps)
        except StopIteration as end:
            self._value, self._steps = end.value, None
        except Exception as error:
            self._failure, self._steps = error, None


class Scheduler:
    """Each free thread takes the next step of the first task that has one ready."""

    def __init__(self, search: Search) -> None:
        self._search, self._changed, self._spare = search, threading.Condition(), search.config.threads - 1
        self._planned: Sequence[Task[Any]] = ()
        self._helpers: dict[int, Callable[[], None]] = {}

    def plan(self, tasks: Sequence[Task[Any]]) -> None:
        """From now on, spare threads work on these, the first ones first."""
        with self._changed:
            self._planned = tasks
            self._recruit()

    def result(self, task: Task[Value], following: Sequence[Task[Any]]) -> Value:
        """While another thread has the task, this one works on those `following`."""
        with self._changed:
            self._planned = task, *following
        while not task.is_done:
            self._search.checkpoint()
            with self._changed:
                self._changed.wait_for(lambda: task.is_done or self._next())
                taken = None if task.is_done else self._take()
            if taken:
                self._step(taken)
        self.plan(following)
        return task.value

    def close(self) -> None:
        self.plan([])

    def _next(self) -> Task[Any] | None:
        """What may not be needed comes last."""
        ready = (own for needed in (True, False) for task in self._planned for own in task.ready(if_needed=needed))
        return next(ready, None)

    def _take(self) -> Task[Any] | None:
        if task := self._next():
            task.is_taken = True
            self._recruit()
        return task

    def _recruit(self) -> None:
        if len(self._helpers) < self._spare and self._next():
            number = min(set(range(self._spare)) - set(self._helpers))
            self._helpers[number] = self._search.in_background(partial(self._help, number))

    def _help(self, number: int) -> None:
        while True:
            self._search.checkpoint()
            with self._changed:
                if not (task := self._take()):
                    del self._helpers[number]
                    return
            self._step(task)

    def _step(self, task: Task[Any]) -> None:
        try:
            task.step()
        finally:
            with self._changed:
                task.is_taken = False
                self._changed.notify_all()
