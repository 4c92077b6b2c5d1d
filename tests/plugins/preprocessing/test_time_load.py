from itertools import permutations
from unittest.mock import patch

import attrs
import numpy as np
import pytest

from bucketcut import Instance
from bucketcut.model.translation import Translation
from bucketcut.plugins.preprocessing import time_load
from bucketcut.plugins.preprocessing.time_load import TimeLoad
from bucketcut.toolkit import overloads

ORDERS = np.array([[0, *order, 7] for order in permutations(range(1, 7))])


def crowded_day(seed, unit):
    """Six stops whose times break the triangle inequality, with a deadline near the quickest tour's end."""
    rng = np.random.default_rng(seed)
    travel = rng.integers(0, 30, (7, 7)) * unit + rng.integers(0, 2, (7, 7))
    windows = [(0, None), *((int(rng.choice([0, 0, 25])) * unit, None) for _ in range(6))]
    instance = Instance(travel, windows, service=rng.integers(0, 9, 7) * unit, precedences=[(1, 2), (3, 2)][: seed % 3])
    problem = Translation(instance).problem()
    finish = problem.service_times(ORDERS)[:, -1].min()
    deadline = problem.deadline.copy()
    deadline[-1] = finish + rng.choice([-10 * unit, -1, 0, 0, 10 * unit])
    deadline[rng.permutation(6)[: seed % 5] + 1] = finish * 3 // 4
    return attrs.evolve(problem, deadline=deadline, horizon=int(deadline.max()))


@pytest.mark.parametrize("unit", [1, 10**13])
def test_no_feasible_tour_is_lost_and_many_overfull_days_are_found(unit):
    refuted = tightened = 0
    for seed in range(70):
        problem = crowded_day(seed, unit)
        times, places = problem.service_times(ORDERS), ORDERS.argsort(axis=1)
        fits = (times <= problem.deadline[ORDERS]).all(axis=1)
        fits &= ~(problem.precedes & (places[:, :, None] >= places[:, None])).any(axis=(1, 2))
        reduction = TimeLoad(freedom=0).reduce_nodes(problem)
        if reduction.remove is not None:
            assert not fits.any()
            refuted += 1
        else:
            assert (times <= reduction.deadline[ORDERS])[fits].all()
            assert (times >= reduction.release[ORDERS])[fits].all()
            tightened += reduction.release[2] > max(problem.release[2], problem.shortest[0, 2])
    assert refuted >= 5
    assert tightened >= 5


def test_the_lateness_claimed_is_never_more_than_that_of_the_best_order():
    met = 0
    for seed in range(25):
        problem = crowded_day(seed, 1)
        earliest, latest = problem.shortest[0], problem.deadline[-1] - problem.shortest[:, -1] - 15
        claims = {tuple(group): late for group, late in overloads(problem.shortest, earliest, latest, closely=True)}
        for group, late in claims.items():
            orders = np.array(list(permutations(group)))
            driven = problem.shortest[orders[:, :-1], orders[:, 1:]].sum(axis=1)
            least = (earliest[orders[:, 0]] + driven - latest[orders[:, -1]]).min()
            assert late <= least
            met += late == least > 0
    assert met >= 5


@pytest.mark.parametrize(("closing", "overfull"), [(195, True), (200, False)])
def test_driving_between_clusters_counts(closing, overfull):
    places = np.repeat([0, 20, 40], [1, 12, 12])
    instance = Instance(abs(places[:, None] - places), [(0, closing)] * 25, service=[0, *[5] * 24])
    reduction = TimeLoad().reduce_nodes(Translation(instance).problem())
    assert (reduction.remove is not None) == overfull


def test_the_bound_runs_again_only_once_the_windows_have_shrunk_by_what_it_left():
    rule, problem = TimeLoad(freedom=0), crowded_day(0, 1)
    with patch.object(time_load, "overloads", side_effect=lambda *_: [(np.arange(1, 7), -5)]) as bound:
        for shrunk, calls in (0, 1), (5, 1), (6, 2), (11, 2):
            rule.reduce_nodes(attrs.evolve(problem, deadline=[0, 300 - shrunk, *[300] * 5, 900], horizon=900))
            assert bound.call_count == calls
