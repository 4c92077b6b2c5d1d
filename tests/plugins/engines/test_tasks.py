import threading
from contextlib import closing

import pytest

from bucketcut.generate import generate
from bucketcut.plugins.engines.layered.tasks import Scheduler, Task
from tests.searching import started


def scheduler_with(threads):
    return closing(Scheduler(started(generate(5), threads=threads)[1]))


def doubled(task, *meanwhile):
    yield ()
    return 2 * (yield from task.result(*meanwhile))


def test_one_thread_does_only_what_is_needed_and_that_once():
    calls = []
    shared, unneeded, later = (Task.of(lambda own: calls.append(own) or own, number) for number in (1, 2, 3))
    with scheduler_with(1) as scheduler:
        assert [scheduler.result(Task(doubled(shared, unneeded)), [later]) for _ in range(2)] == [2, 2]
    assert calls == [1]


@pytest.mark.parametrize("is_planned", [False, True])
def test_a_spare_thread_does_what_follows_or_may_be_needed(is_planned):
    meeting = threading.Barrier(2, timeout=20)
    needed, other = Task.of(lambda: meeting.wait() * 0 + 4), Task.of(meeting.wait)
    with scheduler_with(2) as scheduler:
        task, following = (doubled(needed), [other]) if is_planned else (doubled(needed, other), [])
        assert scheduler.result(Task(task), following) == 8


@pytest.mark.parametrize("threads", [1, 2])
def test_a_failure_shows_only_where_its_task_is_needed(threads):
    has_failed = threading.Event()
    failing = Task.of(lambda: has_failed.set() or 1 / 0)
    with scheduler_with(threads) as scheduler:
        assert scheduler.result(Task.of(has_failed.wait, 20 * (threads - 1)), [failing]) == (threads > 1)
        with pytest.raises(ZeroDivisionError):
            scheduler.result(Task(doubled(failing)), [])


def test_no_two_threads_step_one_task():
    def counted():
        total = 0
        for number in range(200):
            total += yield from Task.of(int, number).result()
        return total

    shared = Task(counted())
    tasks = [Task(doubled(shared)) for _ in range(8)]
    with scheduler_with(4) as scheduler:
        assert [scheduler.result(task, tasks) for task in tasks] == [199 * 200] * 8
