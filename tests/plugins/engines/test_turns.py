"""How work is shared among engines and heuristics."""

import math
import threading
import time
from itertools import count, islice
from types import SimpleNamespace

import pytest

import bucketcut
from bucketcut import Report
from bucketcut.generate import generate
from bucketcut.plugins.engines import tours
from bucketcut.plugins.engines.tours import UnguidedTours
from bucketcut.plugins.engines.turns import Turns, by_promise
from tests.searching import started


def engine(bound, guess=0.0):
    """It stays at its bound, with a tour of 100 to beat."""
    return Turns(SimpleNamespace(cutoff=99), (Report(work, bound) for work in count(1)), guess)


def test_the_engine_that_has_closed_more_gets_more_turns_but_not_all():
    strong, weak = engines = [engine(80), engine(20)]
    list(islice(by_promise(engines, 0), 200))
    assert strong.work > 20 * weak.work > 20


def test_a_guess_shrinks_as_the_others_work_in_vain():
    stuck, new = engines = [engine(99), engine(0, guess=6)]
    for _ in islice(by_promise(engines, 0), 100):
        if new.work:
            break
    assert (stuck.work, new.work) == (10, 1)


def test_a_large_guess_waits_until_as_much_is_at_stake():
    hopeless, large = engines = [engine(0), engine(0, guess=30)]
    list(islice(by_promise(engines, 0), 24))
    assert (hopeless.work, large.work) == (23, 1)


@pytest.mark.parametrize(("heuristics", "share"), [(["local-search"], 0.1), ([], 0)])
def test_the_heuristics_get_their_share_after_the_first_second(heuristics, share):
    run, search = started(generate(30), heuristics=heuristics)
    run.bounds.lower = run.bounds.cutoff = bucketcut.solve(generate(30)).cost - 1
    find = UnguidedTours(search).find
    assert [find(0.5), find(0.5)] == [0, 0]
    assert sum(map(find, [1.0] * 3)) == pytest.approx(3 * share, abs=0.01)
    assert [caller.calls > 20 for caller in run.of_kind("heuristic")] == [True] * len(heuristics)


def test_the_heuristics_get_more_while_the_gap_is_wide():
    _, search = started(generate(30), heuristics=["local-search"])
    assert UnguidedTours(search, tours.USUAL._replace(wide=1)).find(0.5) == pytest.approx(0.2, abs=0.01)


class Watched:
    """A heuristic whose second call finds the best tour, and whose third never ends."""

    def __init__(self, tours):
        self.tours, self.turns, self.has_begun = iter(tours), 0, threading.Event()

    @bucketcut.hookimpl
    def find_tours(self, best):
        if tour := next(self.tours, None):
            yield tour
        while not tour:
            self.turns += 1
            self.has_begun.set()
            yield best


@pytest.mark.parametrize("threads", [1, 2])
def test_tours_from_the_background_count_when_they_are_taken_and_none_is_sought_after_the_solve(threads):
    instance = bucketcut.Instance([[0, 1, 5, 1], [5, 0, 1, 9], [9, 5, 0, 2], [2, 1, 9, 0]])
    heuristic, cutoffs = Watched([[0, 2, 1, 3, 4], [0, 1, 2, 3, 4]]), []

    class Engine:
        @bucketcut.hookimpl
        def solve(self, search):
            finish = search.start_tours()
            search.in_parallel([int, int])
            cutoffs.append(search.cutoff)
            finish()
            cutoffs.append(search.cutoff)
            search.start_tours()
            assert threads == 1 or heuristic.has_begun.wait(20)
            search.offer_bound(math.inf)
            yield 0

    result = bucketcut.solve(instance, preset="empty", plugins=[heuristic, Engine], threads=threads)
    assert (cutoffs, result.status, result.cost) == ([20, 5], "optimal", 6)
    turns = heuristic.turns
    time.sleep(0.02)
    assert heuristic.turns == turns
