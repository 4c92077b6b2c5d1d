"""Engines that work side by side: exact, repeatable whatever the clock does, and gone when the solve ends."""

import threading
import time
from itertools import count, zip_longest
from unittest.mock import patch

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bucketcut
from bucketcut import Cut, LostTourError, PluginError, Report, hookimpl
from bucketcut.generate import generate
from bucketcut.search import beside
from bucketcut.testing import instances, optimum
from tests.plugins.engines.test_exactness import random_settings
from tests.searching import seeded

TINY = bucketcut.Instance(np.arange(1, 26).reshape(5, 5) ** 2 % 17 + 1)
ENGINES = st.sampled_from(["labels", "infeasible-path", "time-layers"])


def engine_of(solve):
    return type("Pair", (), {"handles": ("several-windows", "time-dependent", "makespan", "duration"), "solve": solve})


def pair(here, there, pauses=(0, 0)):
    """An engine that takes the steps of two others by turns, each of which may dawdle."""

    def steps(search, name, pause):
        for report in search.delegate(name):
            time.sleep(pause)
            yield report

    @hookimpl
    def solve(self, search):
        other = search.beside(lambda fork: steps(fork, there, pauses[1]))
        for _ in zip_longest(steps(search, here, pauses[0]), other):
            yield 0.0

    return engine_of(solve)


def only_beside(steps):
    @hookimpl
    def solve(self, search):
        yield from (report.work for report in search.beside(steps))

    return engine_of(solve)


def is_at_work():
    return any(thread.name == "bucketcut-beside" for thread in threading.enumerate())


@pytest.mark.parametrize("objective", ["cost", "makespan", "duration"])
@seeded(80)
@given(data=st.data(), here=ENGINES, there=ENGINES, seed=st.integers(0, 2**32), lead=st.sampled_from([0, 0.5]))
def test_any_two_engines_give_the_optimum(objective, data, here, there, seed, lead):
    instance = data.draw(instances(7, 5) | instances(6, 4, several_windows=True))
    chosen = random_settings(seed) | {"heuristics": [], "objective": objective, "threads": 2}
    with patch.object(beside, "LEAST_LEAD", lead):
        result = bucketcut.solve(instance, plugins=[pair(here, there)], **chosen)
    best = optimum(instance, objective)
    assert (result.status, result.cost) == ("infeasible" if best is None else "optimal", best)
    assert best is None or all(moment.bound <= best for moment in result.timeline)
    assert not is_at_work()


def test_a_run_repeats_whichever_side_is_slower():
    def figures(pauses):
        result = bucketcut.solve(day, plugins=[pair("infeasible-path", "time-layers", pauses)], threads=2)
        plugins = [(each.name, each.calls, each.effects) for each in (*result.plugins, *result.engines)]
        rounds = [attrs.evolve(each, seconds=0) for each in result.rounds]
        return result.tour, result.engine, result.tree_nodes, result.root_bound, rounds, plugins

    day = generate(25, kind="day", share=0.3, seed=0)
    with patch.object(beside, "LEAST_LEAD", 0.01):
        first, *others = map(figures, [(0, 0), (0.01, 0), (0, 0.01)])
    assert others == [first, first]
    assert {each.engine for each in first[4]} >= {"infeasible-path", "time-layers"}


def test_the_fork_hears_of_a_tour_at_a_counted_point():
    heard = []

    def steps(fork):
        for work in range(1, 6):
            heard.append(fork.incumbent is not None)
            yield Report(work)

    @hookimpl
    def solve(self, search):
        other = search.beside(steps)
        search.offer_tour(range(6))
        yield from (report.work for report in other)

    bucketcut.solve(TINY, preset="empty", plugins=[engine_of(solve)], threads=2)
    assert heard == [False, False, False, True, True]  # the answer to the step at 1 comes once 0.7 × work - 0.5 > 1


def test_the_result_names_the_engine_that_ended_the_solve_and_counts_its_figures():
    chosen = {"preset": "empty", "plugins": [only_beside(lambda fork: fork.delegate("labels"))]}
    alone, forked = (bucketcut.solve(TINY, threads=threads, **chosen) for threads in (1, 2))
    assert (forked.status, forked.cost, forked.engine) == ("optimal", optimum(TINY), "labels")
    assert forked.labels == alone.labels > 0
    assert [(each.name, each.effects) for each in forked.engines] == [(e.name, e.effects) for e in alone.engines]


def test_a_limit_keeps_what_the_fork_has_found_but_not_yet_handed_in():
    found = threading.Event()

    def steps(fork):
        fork.offer_tour(range(6))
        yield Report(0.1)
        found.set()
        yield from map(Report, count(1))

    @hookimpl
    def solve(self, search):
        search.beside(steps)
        assert found.wait(30)
        search._run.limits.stop("time")
        search.checkpoint()

    result = bucketcut.solve(TINY, preset="empty", plugins=[engine_of(solve)], threads=2)
    assert (result.status, result.stopped, result.tour) == ("feasible", "time", (0, 1, 2, 3, 4, 0))


def test_a_fork_that_is_never_asked_ends_with_its_engine_and_leaves_no_trace():
    def steps(fork):
        fork.offer_tour(range(6))
        while True:
            fork.checkpoint()
            yield Report()

    @hookimpl
    def solve(self, search):
        search.beside(steps)

    result = bucketcut.solve(TINY, preset="empty", plugins=[engine_of(solve)], threads=2)
    assert (result.status, result.stopped, is_at_work()) == ("unknown", "engine", False)


class Broken:
    @hookimpl
    def separate(self, flow):
        raise ValueError("no luck")


class Invalid:
    @hookimpl
    def separate(self, flow):
        return [Cut.at_most(0, arcs=flow.x > 0.01)]


@pytest.mark.parametrize(("separator", "error"), [(Broken, PluginError), (Invalid, LostTourError)])
def test_a_plugin_that_fails_in_the_fork_is_named(separator, error):
    plugins = [only_beside(lambda fork: fork.delegate("infeasible-path")), separator]
    with pytest.raises(error, match=separator.__name__.lower()):
        bucketcut.solve(TINY, preset="empty", plugins=plugins, threads=2)
    assert not is_at_work()


class Idle:
    @hookimpl
    def separate(self, flow):
        return []


@pytest.mark.parametrize(
    ("chosen", "separator", "threads"),
    [
        ({"threads": 5}, Idle, (2, 3)),
        ({"threads": 1}, Idle, None),
        ({"threads": 2}, Idle(), None),
        ({"threads": 2, "node_limit": 5}, Idle, None),
        ({"threads": 2, "root_only": True}, Idle, None),
    ],
)
def test_the_fork_takes_half_of_the_threads_where_there_can_be_one(chosen, separator, threads):
    seen = []

    @hookimpl
    def solve(self, search):
        def steps(fork):
            seen.append(None if fork is search else fork.config.threads)
            yield Report()

        other = search.beside(steps)
        left = search.config.threads
        list(other)
        seen.extend((left, search.config.threads))

    bucketcut.solve(TINY, preset="empty", plugins=[engine_of(solve), separator], **chosen)
    assert seen == [*(threads or (None, chosen["threads"])), chosen["threads"]]
