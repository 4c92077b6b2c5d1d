"""How work is shared among engines and heuristics."""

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
