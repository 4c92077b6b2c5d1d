"""Reduced-cost filtering against enumeration, under arbitrary multipliers, neighbourhoods and cutoffs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bucketcut
from bucketcut.generate import generate
from bucketcut.plugins.engines.labels import searches
from bucketcut.plugins.engines.labels.beam_search import Outcome, beam_search
from bucketcut.plugins.engines.labels.extension import Rules
from bucketcut.plugins.engines.labels.filtering import Filter, fix
from bucketcut.testing import instances, optimum
from bucketcut.toolkit.lagrangian.dual_ascent import DualAscent
from bucketcut.toolkit.lagrangian.relaxation import LagrangianRelaxation
from tests.relaxing import feasible, filtered, paths, shaken
from tests.searching import seeded, started

ROOM = 50_000
SWITCHES = st.sets(st.sampled_from(["ng_expansion", "node_bounds", "decremental", "arc_fixing"]), max_size=2)


@pytest.fixture(autouse=True)
def at_any_gap(monkeypatch):
    monkeypatch.setattr(LagrangianRelaxation, "reach", np.inf)


def improving(relaxation, tours, rank):
    """Set the cutoff to the cost of some tour, and return the tours that are then wanted."""
    costs = [relaxation._formulation.graph.problem.tour_cost(tour) for tour in tours]
    bounds = relaxation._search._run.bounds
    bounds.cutoff = sorted(costs)[rank % len(costs)]
    bounds._dearest += 1
    return [tour for tour, cost in zip(tours, costs, strict=True) if cost <= bounds.cutoff]


def hold(relaxation, found, tour):
    """The tour has one path, and from each of its states it pays all that its bounds claim."""
    useful, network, (least, extra, unit) = found.useful, found.bounds.network, found.bounds.node_bounds
    states, arcs = [0], []
    for node in tour[1:]:
        (edge,) = (edge for edge in range(*network.first[states[-1] :][:2]) if network.node[network.head[edge]] == node)
        states.append(network.head[edge])
        arcs.append(network.arc[edge])
    assert arcs == list(relaxation._formulation.graph.bucket_path(tour))
    assert useful[arcs].all()
    nodes = np.array(tour[1:-1])
    for place, state in enumerate(states):
        ahead = np.arange(1, len(tour) - 1) >= place
        claimed = least[state] + (extra.size and unit * extra[state, nodes // 64, nodes % 64 + 64 * ahead].max())
        assert claimed <= relaxation.reduced_costs[arcs[place:]].sum() + 1e-7 * (1 + abs(claimed))


@seeded(250)
@given(feasible, st.integers(0, 999), st.sampled_from([1, 2, 100]), st.integers(0, 12), SWITCHES)
def test_filtering_again_and_again_keeps_every_improving_tour(instance, seed, completions, rank, off):
    relaxation, tours = shaken(instance, seed, completions)
    tours, rng, formulation = improving(relaxation, tours, rank), np.random.default_rng(seed), relaxation._formulation
    problem = formulation.graph.problem
    best = min(map(problem.tour_cost, tours))
    for _ in range(3):
        faulty = [[0, *np.flatnonzero(rng.random(formulation.customers) < 0.7) + 1]]
        found = filtered(relaxation, ROOM, faulty if rng.random() < 0.6 else [], **dict.fromkeys(off, False))
        for tour in tours:
            hold(relaxation, found, tour)
        assert relaxation._search.bound <= best
        for width in (1, 10_000):
            outcome = beam_search(relaxation._search, found.bounds, Rules.of(problem), width)
            assert (width == 1 and outcome.bound <= best) or problem.tour_cost(outcome.tour) == best
        fix(relaxation._search, relaxation, found)
        assert relaxation.is_restricted
        formulation.node_multipliers += rng.normal(size=formulation.customers) * relaxation.scale / 2
        relaxation.evaluate()
        assert relaxation.bound <= best


@pytest.mark.parametrize("seed", range(4))
def test_a_split_by_all_nodes_leaves_only_tours(seed):
    def is_all_tours(faulty):
        relaxation, tours = shaken(generate(6, width=200, seed=seed), seed)
        improving(relaxation, tours, -1)
        network = filtered(relaxation, ROOM, faulty).bounds.network
        return all(sorted(network.node[network.head[path]]) == [1, 2, 3, 4, 5, 6] for path in paths(network))

    assert is_all_tours([[0]])
    assert not is_all_tours([])


@pytest.mark.parametrize("stops", [63, 64, 130])
def test_many_nodes_take_several_blocks_and_fix_more_than_paths_alone(stops):
    instance = generate(stops, width=80, seed=stops)
    run, search = started(instance, "default", heuristics=[])
    tour = run.translation.to_nodes(bucketcut.solve(instance).tour)
    relaxation = LagrangianRelaxation(search)
    ascent = DualAscent(relaxation)
    for _ in range(4):
        ascent.round()
    run.bounds.cutoff = search.problem.tour_cost(tour) + 3
    found = filtered(relaxation, 2_000_000, ascent.paths)
    hold(relaxation, found, tour)
    assert found.useful.sum() < filtered(relaxation, 0).useful.sum()


@pytest.mark.parametrize("long_search", [0, np.inf])
@pytest.mark.parametrize(("objective", "threads"), [("cost", 1), ("cost", 2), ("makespan", 1), ("duration", 2)])
def test_solves_that_rest_on_filtering_give_the_optimum(objective, threads, long_search, monkeypatch):
    passes = []
    monkeypatch.setattr(searches, "LONG_SEARCH", long_search)
    monkeypatch.setattr("bucketcut.plugins.engines.labels.filtering.SMALL_NETWORK", long_search)

    def roomy(search, relaxation, options, _):
        passes.append(search.upper_bound < np.inf)
        return Filter(search, relaxation, options, ROOM)

    monkeypatch.setattr(searches, "Filter", roomy)
    monkeypatch.setattr(searches, "attempt_proof", lambda *_: Outcome(None, np.inf, -np.inf, 0, 0))
    monkeypatch.setattr("bucketcut.plugins.engines.labels.bidirectional.HEAD_START", 0)
    monkeypatch.setattr("bucketcut.plugins.engines.labels.bidirectional.SHARE", 0)
    options = {"labels": {"width": 1, "rounds": 2, "neighbours": 2, "dynamic_programme": 0}, "uniform": {"count": 2}}

    @seeded(150)
    @given(instances(max_stops=8, min_stops=6, several_windows=True), st.sampled_from([[], ["iterative"]]))
    def solves(instance, refiners):
        chosen = {"bucketer": "uniform", "cuts": ["bucket-pi"], "refiners": refiners, "options": options}
        chosen |= {"objective": objective, "threads": threads}
        result = bucketcut.solve(instance, preset="empty", engine="labels", **chosen)
        best = optimum(instance, objective)
        assert (result.status, result.cost) == ("infeasible" if best is None else "optimal", best)
        assert best is None or all(moment.bound <= best for moment in result.timeline)

    solves()
    assert sum(passes) > 5
