"""The bounds from a tour's two ends, and the turns of `auto`, against enumeration."""

from contextlib import suppress
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bucketcut
from bucketcut.plugins.engines import auto, ends, turns
from bucketcut.system.limits import Exhausted
from bucketcut.testing import feasible_tours, instances, optimum
from tests.searching import seeded, started

feasible = st.booleans().flatmap(lambda several: instances(7, 5, several_windows=several)).filter(feasible_tours)


@pytest.mark.parametrize("objective", ["makespan", "duration"])
@seeded(80)
@given(instance=feasible)
def test_every_improving_tour_keeps_its_time(objective, instance):
    run, search = started(instance, objective=objective)
    values = {tour: run.translation.value(tour) for tour in map(run.translation.to_nodes, feasible_tours(instance))}
    run.bounds.offer(max(values, key=values.get))
    with patch.object(ends, "SHARES", (0.3, 0.6, 0.99)):
        try:
            search.narrow_windows()
            for end in list(ends._ends(search)) if search.problem.objective != "cost" else ():
                while end.promise:
                    end.step()
        except Exhausted:
            run.bounds.close()
    assert search.bound <= min(values.values())
    assert all(search.problem.value(tour) == value for tour, value in values.items() if value <= search.cutoff)


def test_the_ends_bound_a_day_with_a_long_wait():
    """Three stops close at 100 and three open at 500. Each group takes 30, and the first order found is no quickest."""
    travel = np.full((9, 9), 10)
    travel[1, 2] = travel[7, 8] = 15
    windows = [(0, 900), *[(0, 100)] * 3, (200, 400), (200, 400), *[(500, 800)] * 3]
    run, search = started(bucketcut.Instance(travel, windows), objective="duration")
    run.bounds.offer(range(10))
    search.narrow_windows()
    assert search.bound * run.translation.cost_unit < 460
    with suppress(Exhausted):
        list(ends.by_subsolves(search))
    assert search.bound * run.translation.cost_unit == 460


@seeded(30)
@given(instance=instances(max_stops=6), objective=st.sampled_from(["cost", "makespan"]))
def test_a_subsolve_closes_in_on_the_optimum_in_its_own_units(instance, objective):
    search, best = started(bucketcut.Instance(np.ones((3, 3))))[1], optimum(instance, objective)
    reports = list(search.subsolve(instance, objective=objective, heuristics=[]))
    best = np.inf if best is None else best
    assert all(report.bound <= best <= report.upper_bound for report in reports)
    assert reports[-1].bound == best


@pytest.mark.parametrize("objective", ["cost", "makespan", "duration"])
@seeded(60)
@given(instance=feasible, stake=st.sampled_from([0, 8]), threads=st.sampled_from([1, 2]), is_day=st.booleans())
def test_taking_turns_gives_the_optimum(objective, instance, stake, threads, is_day):
    chosen = {"objective": objective, "threads": threads, "options": {"local-search": {"kicks": 0}}}
    with (
        patch.multiple(auto, _is_loose=bool, _is_day=lambda _: is_day, FIRST_STAKE=stake),
        patch.object(turns, "FIRST_STAKE", stake),
    ):
        result = bucketcut.solve(instance, node_rules=[], **chosen)
    assert (result.status, result.cost) == ("optimal", optimum(instance, objective))
