"""Running independent pieces of a solve side by side."""

import threading
from collections.abc import Callable, Sequence
from itertools import chain, count, takewhile
from typing import TypeVar

from .limits import FAILURES_BESIDE

Value = TypeVar("Value")


class Cores:
    """Those of one solve. However tasks nest, no more threads than `count` work at once."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._idle = threading.Semaphore(count - 1)

    def each(self, tasks: Sequence[Callable[[], Value]]) -> list[Value]:
        """The results, in order. The calling thread runs the first task, and a failure stops the rest at a checkpoint.

        The helpers are daemons, unlike an executor's threads, so none can hold up the exit.
        """
        lanes = 1
        while lanes < min(self.count, len(tasks)) and self._idle.acquire(blocking=False):
            lanes += 1
        if lanes == 1:
            return [task() for task in tasks]
        results: dict[int, Value] = {}
        failures: list[BaseException] = []
        places = count(lanes)  # whichever thread is free takes the next

        def work(lane: int) -> None:
            token = FAILURES_BESIDE.set(failures)
            try:
                for place in chain([lane], takewhile(lambda place: place < len(tasks), places)):
                    results[place] = tasks[place]()
            except BaseException as error:
                failures.append(error)
            finally:
                FAILURES_BESIDE.reset(token)
                self._idle.release()

        helpers = [threading.Thread(target=work, args=(lane,), daemon=True) for lane in range(1, lanes)]
        for helper in helpers:
            helper.start()
        work(0)
        for helper in helpers:
            helper.join()
        self._idle.acquire()
        if failures:
            raise failures[0]
        return [results[place] for place in range(len(tasks))]
