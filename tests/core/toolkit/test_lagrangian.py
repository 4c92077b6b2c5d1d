"""The relaxation's parts against enumeration, under arbitrary multipliers and memories."""

import copy
import pickle
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bucketcut import Cut, Flow, Instance, solve
from bucketcut.generate import generate
from bucketcut.plugins.engines.labels.beam_search import attempt_proof, beam_search
from bucketcut.plugins.engines.labels.completion_bounds import CompletionBounds
from bucketcut.plugins.engines.labels.extension import Rules
from bucketcut.toolkit.lagrangian.completions import PLACES, complete
from bucketcut.toolkit.lagrangian.dual_ascent import DualAscent
from bucketcut.toolkit.lagrangian.network import Unrolling
from bucketcut.toolkit.lagrangian.ng_routes import Neighbourhoods
from bucketcut.toolkit.lagrangian.smoothing import SmoothDual
from bucketcut.toolkit.lagrangian.subnetwork import cheap_paths
from tests.relaxing import feasible, filtered, paths, shaken
from tests.searching import seeded, started


@seeded()
@given(feasible, st.integers(0, 999), st.sampled_from([1, 2, 100]))
def test_no_tour_is_cheaper_than_the_bound_through_any_of_its_bucket_arcs(instance, seed, completions):
    relaxation, tours = shaken(instance, seed, completions)
    graph, through = relaxation._formulation.graph, relaxation.through()
    for tour in tours:
        cost, path = graph.problem.tour_cost(tour), graph.bucket_path(tour)
        assert max(relaxation.bound, through[path].max()) <= cost
        relaxation._search._run.bounds.cutoff = cost
        assert filtered(relaxation, 0).useful[path].all()


@seeded()
@given(feasible, st.integers(0, 999), st.sampled_from([1, 2, 5, 10_000]), st.sampled_from([beam_search, attempt_proof]))
def test_a_search_finds_the_optimum_or_bounds_it(instance, seed, effort, method):
    relaxation, tours = shaken(instance, seed)
    problem = relaxation._formulation.graph.problem
    best, outcome = (
        min(map(problem.tour_cost, tours)),
        method(relaxation._search, CompletionBounds.of(relaxation), Rules.of(problem), effort),
    )
    assert outcome.tour is None or tuple(outcome.tour) in tours
    assert outcome.bound <= best
    assert effort < 10_000 or outcome.cut_off == np.inf


@pytest.mark.parametrize("seed", range(3))
def test_an_ascent_leaves_a_copy_as_it_was(seed):
    relaxation, _ = shaken(generate(7, width=200, seed=seed), seed)
    seen = copy.copy(relaxation)

    def frozen():
        return pickle.dumps((seen.network, seen.reduced_costs, seen.constant, seen.bound, seen._ng, seen.completions))

    before = frozen()
    DualAscent(relaxation).ascend()
    assert relaxation.bound > seen.bound
    assert frozen() == before


def test_searches_beside_the_ascent_repeat_exactly(monkeypatch):
    instance, threads, ascend = generate(40, kind="uniform-easy"), set(), DualAscent.ascend
    monkeypatch.setattr(DualAscent, "ascend", lambda self: threads.add(threading.current_thread().name) or ascend(self))
    alone, first, second = (solve(instance, engine="labels", threads=count, time_limit=200) for count in (1, 2, 2))
    assert (first.status, first.cost) == ("optimal", alone.cost)
    assert (first.tour, first.labels, first.root_bound) == (second.tour, second.labels, second.root_bound)
    assert len(threads) > 1


@pytest.mark.parametrize("seed", range(6))
def test_the_smooth_dual_is_the_sum_over_all_paths(seed):
    relaxation, _ = shaken(generate(5, width=60, seed=seed), seed)
    formulation, matrix = relaxation._formulation, relaxation._formulation.matrix()
    subnetwork = cheap_paths(
        relaxation.network, relaxation.reduced_costs, relaxation._ng, relaxation.completions, 1e9, 100_000
    )
    smooth = SmoothDual(subnetwork, matrix, formulation.multipliers, temperature=2.0)
    assert smooth.sharp(formulation.multipliers) == pytest.approx(relaxation.bound)

    elsewhere = formulation.multipliers + np.random.default_rng(seed).normal(size=formulation.customers)
    every = [subnetwork.arc[path] for path in paths(subnetwork)]
    weights = np.exp([-matrix.reduced_costs(elsewhere)[arcs].sum() / 2.0 for arcs in every])
    y = sum(
        weight * np.bincount(arcs, minlength=len(matrix.arc_of)) for weight, arcs in zip(weights, every, strict=True)
    )
    value, gradient = smooth(elsewhere)
    assert value == pytest.approx(elsewhere.sum() - 2.0 * np.log(weights.sum()))
    assert smooth.flow() == pytest.approx(y / weights.sum(), abs=1e-5)
    assert gradient == pytest.approx(matrix.shortfalls(y / weights.sum()), abs=1e-5)


@seeded()
@given(feasible, st.integers(0, 999))
def test_a_cut_in_short_form_says_the_same(instance, seed):
    formulation, rng = shaken(instance, seed)[0]._formulation, np.random.default_rng(seed)
    graph = formulation.graph
    weights = 1.0 if seed % 2 else rng.choice([-1.0, 1.0], size=30)
    members = rng.random(len(graph.tail)) < 0.7 if seed % 2 else rng.integers(len(graph.tail), size=30)
    cut = Cut.at_least(1, bucket_arcs=members, bucket_arc_weights=weights)
    assert formulation.add(cut)
    assert not formulation.add(cut)
    y = rng.random(len(graph.tail)) + 0.1
    matrix = formulation.matrix()
    assert matrix.shortfalls(y)[-1] / matrix.lower[-1] == pytest.approx(cut.violation(Flow(graph, y)))


@seeded()
@given(feasible, st.integers(0, 999))
def test_a_cut_that_is_weakened_for_other_buckets_still_holds(instance, seed):
    relaxation, tours = shaken(instance, seed)
    formulation, rng = relaxation._formulation, np.random.default_rng(seed)
    graph = formulation.graph
    weights = rng.choice([-2.0, 0.0, 1.0, 1.0] if seed % 2 else [0.0, 1.0, 1.0, 1.0], size=len(graph.tail))
    used = np.flatnonzero(weights)
    lower = min(weights[graph.bucket_path(tour)].sum() for tour in tours)
    formulation.add(Cut.at_least(lower, bucket_arcs=used, bucket_arc_weights=weights[used]))
    formulation.rows[0].multiplier = 1.0
    finer = started(instance, bucketer="uniform", options={"uniform": {"count": 7}})[1].graph()
    formulation.move_to(finer, np.zeros(graph.allowed.shape))
    assert len(formulation.rows) == 1 or lower < 0
    for tour in tours:
        y = np.bincount(finer.bucket_path(tour), minlength=len(finer.tail)).astype(float)
        assert formulation.matrix().shortfalls(y).max() < 1e-9


@pytest.mark.parametrize(("stops", "most"), [(12, 3000), (13, 3000), (12, 50), (18, 2 * PLACES)])
def test_routes_that_remember_everything_are_tours_unless_room_is_short(stops, most):
    """The bits are scattered over all 31, so that masks share their hashes. Every stop is worth a visit."""
    rng = np.random.default_rng(stops)
    instance = Instance(rng.integers(1, 100, (stops, stops)))
    run, search = started(instance, bucketer="single")
    graph, ng = search.graph(), Neighbourhoods.empty(stops + 1, 31)
    for node in range(1, stops):
        others, bits = np.delete(np.arange(1, stops), node - 1), rng.permutation(31)[: stops - 2]
        ng.slot[node, others], ng.member[node, bits] = bits, others
    costs = graph.problem.cost[graph.tail_node, graph.head_node] - 1000.0
    found = complete(Unrolling(graph).network(), costs, ng, most, search)
    bound, best = (found.cheapest[0] + 1000 * stops) * run.translation.cost_unit, solve(instance).cost
    assert (-np.diff(found.end)).max() <= most
    assert bound <= best
    assert most != 3000 or bound == best
