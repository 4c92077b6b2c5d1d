import threading
import time
from functools import partial

import pytest

import bucketcut
from bucketcut.system.cores import Cores
from bucketcut.system.limits import Limits, Stopped


@pytest.mark.parametrize("count", [1, 2, 3])
def test_nested_tasks_keep_their_order_and_to_the_count(count):
    cores, working, most = Cores(count), set(), []

    def leaf(value):
        working.add(value)
        most.append(len(working))
        time.sleep(0.002)
        working.remove(value)
        return value

    def branch(outer):
        return cores.each([partial(leaf, (outer, inner)) for inner in range(4)])

    assert cores.each([partial(branch, outer) for outer in range(4)]) == [[(i, j) for j in range(4)] for i in range(4)]
    assert max(most) <= count
    meeting = threading.Barrier(count, timeout=20)
    assert sorted(cores.each([meeting.wait] * count)) == list(range(count))  # so every core was given back


@pytest.mark.parametrize("failing", [0, 1])
def test_a_failure_stops_the_other_task_and_is_the_one_raised(failing):
    limits, stopped = Limits(20, None), []

    def endless():
        try:
            while True:
                limits.checkpoint()
        except Stopped:
            stopped.append(limits.reason)
            raise

    tasks = [endless, endless]
    tasks[failing] = lambda: 1 / 0
    with pytest.raises(ZeroDivisionError):
        Cores(2).each(tasks)
    assert stopped == [None]
    limits.checkpoint()


@pytest.mark.parametrize("count", [1, 2])
def test_a_started_task_runs_once_and_its_failure_waits_for_the_caller(count):
    cores, calls = Cores(count), []
    failing, counting = cores.start(lambda: 1 / 0), cores.start(lambda: calls.append(1) or len(calls))
    assert (counting(), counting()) == (1, 1)
    with pytest.raises(ZeroDivisionError):
        failing()


@pytest.mark.parametrize("by_dropping", [False, True])
def test_a_withdrawn_task_stops_or_never_begins(by_dropping):
    cores, limits, has_begun, has_ended, later = Cores(2), Limits(20, None), threading.Event(), threading.Event(), []

    def endless():
        has_begun.set()
        try:
            while True:
                limits.checkpoint()
        finally:
            has_ended.set()

    results = [cores.start(endless), cores.start(partial(later.append, 1))]
    assert has_begun.wait(20)
    if by_dropping:
        del results[1], results[0]
    else:
        cores.withdraw_all()
    assert has_ended.wait(20 * by_dropping)
    assert (cores.each([bool, bool]), later, limits.reason) == ([False, False], [], None)


def test_no_task_in_the_background_outlives_its_solve():
    has_begun, has_ended, results = threading.Event(), threading.Event(), []

    class Engine:
        @bucketcut.hookimpl
        def solve(self, search):
            def endless():
                has_begun.set()
                try:
                    while True:
                        search.checkpoint()
                finally:
                    has_ended.set()

            results.append(search.in_background(endless))
            assert has_begun.wait(20)
            yield 0

    bucketcut.solve(bucketcut.Instance([[0, 1], [1, 0]]), preset="empty", plugins=[Engine], threads=2)
    assert has_ended.is_set()
