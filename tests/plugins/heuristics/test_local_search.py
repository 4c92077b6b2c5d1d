from itertools import pairwise, permutations
from random import Random
from unittest.mock import patch

import attrs
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import bucketcut
from bucketcut.generate import generate
from bucketcut.model.translation import Translation
from bucketcut.plugins.heuristics.annealing import Annealing
from bucketcut.plugins.heuristics.local_search import LocalSearch
from bucketcut.plugins.heuristics.starts import by_deadline, stretch
from bucketcut.plugins.preprocessing.precedences import WindowPrecedences
from bucketcut.testing import instances
from bucketcut.testing.flows import random_flow
from tests.searching import started


def tours_of(problem, search=None, best=None, rng=None):
    return list((search or LocalSearch()).find_tours(problem, best, rng or np.random.default_rng(0), None, None, False))


def warp_of(problem, tour):
    now, warp = problem.release[0], 0
    for i, j in pairwise(tour):
        now = max(now + problem.travel[i, j], problem.release[j])
        warp, now = warp + max(now - problem.deadline[j], 0), min(now, problem.deadline[j])
    return warp


def all_orders(problem):
    return [[0, *order, problem.end] for order in permutations(range(1, problem.end))]


@settings(max_examples=100, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(instances(max_stops=8), st.integers(0, 99))
def test_annealing_keeps_true_accounts_and_all_precedences(instance, seed):
    problem = Translation(instance).problem()
    annealing = Annealing(problem, np.random.default_rng(seed))
    list(annealing.run(by_deadline(problem), 20 * (problem.size > 3), 1.0))
    tour = annealing.best
    assert sorted(tour) == list(range(problem.size))
    if not np.linalg.matrix_power(problem.precedes, problem.size).any():
        assert not np.tril(problem.precedes[np.ix_(tour, tour)]).any()
    if problem.is_plain and problem.allowed[tour[:-1], tour[1:]].all() and (problem.release <= problem.deadline).all():
        assert annealing.warp == pytest.approx(warp_of(problem, tour))


@pytest.mark.parametrize("objective", ["cost", "makespan", "duration"])
@pytest.mark.parametrize("gapped", [False, True])
def test_it_finds_the_optimum_of_small_problems(objective, gapped):
    for seed in range(6):
        problem = Translation(generate(6, width=150, seed=seed)).problem()
        opens, width = problem.release, problem.deadline - problem.release
        gaps = [(node, opens[node] + width[node] // 4, opens[node] + width[node] // 2) for node in (1, 3, 4)]
        problem = attrs.evolve(
            problem,
            objective=objective,
            cost=problem.cost if objective == "cost" else problem.travel,
            gaps=gaps if gapped else problem.gaps,
            latest_departure=int(problem.deadline[-1]) * (objective == "duration"),
        )
        values = {problem.value(tour) for tour in all_orders(problem)} - {None}
        found = [problem.value(tour) for tour in tours_of(problem, LocalSearch(kicks=20))]
        assert found[-1:] == sorted(values)[:1]


def test_it_finds_a_tour_near_the_optimum_and_repeats_itself():
    instance, search = generate(40, width=80, seed=4), LocalSearch()
    problem = Translation(instance).problem()
    tours = tours_of(problem, search)
    costs = [problem.tour_cost(tour) for tour in tours]
    assert all(map(problem.is_feasible, tours))
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] <= 1.01 * bucketcut.solve(instance).cost
    assert tours_of(problem, search) == tours


def test_it_mends_a_best_tour_that_has_become_late():
    problem = Translation(generate(30, width=200, seed=1)).problem()
    best = tours_of(problem)[-1]
    deadline = problem.deadline.copy()
    deadline[best[10]] = problem.start_times(best)[10] - 1
    release = np.where(np.arange(problem.size) == best[10], 0, problem.release)
    problem = attrs.evolve(problem, release=release, deadline=deadline)
    assert not problem.is_feasible(best)
    assert problem.is_feasible(tours_of(problem, best=best)[-1])


def test_a_stretch_has_just_the_orders_that_fit_the_whole_tour():
    problem = Translation(generate(20, width=100, seed=2)).problem()
    tour, verdicts = np.array(tours_of(problem)[-1]), set()
    for low in range(0, 15, 2):
        part = stretch(problem, tour, low, low + 6)
        for order in all_orders(part):
            whole = [*tour[:low], *tour[low : low + 6][order], *tour[low + 6 :]]
            assert part.is_feasible(order) == problem.is_feasible(whole)
            verdicts.add(part.is_feasible(order))
    assert verdicts == {False, True}


def test_a_long_tour_is_improved_in_stretches():
    problem = Translation(generate(300, width=40, seed=3)).problem()
    problem = attrs.evolve(problem, precedes=problem.precedes | WindowPrecedences().reduce_nodes(problem).precedes)
    tours = tours_of(problem)
    assert all(map(problem.is_feasible, tours))
    assert problem.tour_cost(tours[-1]) < problem.tour_cost(tours_of(problem, LocalSearch(kicks=0))[-1])


def test_a_brief_call_gives_up_a_flow_that_leads_to_no_better_tour():
    instance, runs = generate(12, width=300), {}
    run, search = started(instance)
    best, flow = run.translation.to_nodes(bucketcut.solve(instance).tour), random_flow(search.graph(), Random(0))
    for brief in True, False:
        with patch.object(Annealing, "run", autospec=True, side_effect=Annealing.run) as runs[brief]:
            list(LocalSearch().find_tours(search.problem, best, np.random.default_rng(0), flow, None, brief))
    assert runs[True].call_count == 1 < runs[False].call_count
