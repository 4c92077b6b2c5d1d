"""The sieve against enumeration, under arbitrary multipliers, memories and ceilings."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bucketcut
from bucketcut.engines.labels import searches
from bucketcut.engines.labels.guide import Guide
from bucketcut.engines.labels.layer import Rules
from bucketcut.engines.labels.passes import Outcome, beam_search
from bucketcut.engines.lagrange.cooling import Cooling
from bucketcut.engines.lagrange.options import RelaxationOptions
from bucketcut.engines.lagrange.relaxation import Relaxation
from bucketcut.engines.lagrange.sieve import fix, sieve
from bucketcut.generate import generate
from bucketcut.testing import instances, optimum
from tests.relaxing import feasible, paths, shaken
from tests.searching import seeded, started

ROOM = 50_000


@pytest.fixture(autouse=True)
def at_any_gap(monkeypatch):
    monkeypatch.setattr("bucketcut.engines.lagrange.sieve.is_near", lambda _: True)


def wanting(relaxation, tours, rank):
    """Set the ceiling to the cost of some tour, and return the tours that are then wanted."""
    costs = [relaxation.formulation.graph.problem.tour_cost(tour) for tour in tours]
    standing = relaxation.search._run.standing
    standing.ceiling = sorted(costs)[rank % len(costs)]
    standing._dearest += 1
    return [tour for tour, cost in zip(tours, costs, strict=True) if cost <= standing.ceiling]


def hold(relaxation, useful, sifted, tour):
    """The tour has one path, and from each of its states it pays all that the detours claim."""
    network, (least, extra, unit) = sifted
    states, arcs = [0], []
    for node in tour[1:]:
        (edge,) = (edge for edge in range(*network.first[states[-1] :][:2]) if network.node[network.head[edge]] == node)
        states.append(network.head[edge])
        arcs.append(network.arc[edge])
    assert arcs == list(relaxation.formulation.graph.bucket_path(tour))
    assert useful[arcs].all()
    nodes = np.array(tour[1:-1])
    for place, state in enumerate(states):
        ahead = np.arange(1, len(tour) - 1) >= place
        claimed = least[state] + unit * extra[state, nodes // 64, nodes % 64 + 64 * ahead].max()
        assert claimed <= relaxation.prices[arcs[place:]].sum() + 1e-7 * (1 + abs(claimed))


@seeded(150)
@given(feasible, st.integers(0, 999), st.sampled_from([1, 2, 100]), st.integers(0, 12))
def test_sifting_again_and_again_keeps_every_wanted_tour(instance, seed, completions, rank):
    relaxation, tours = shaken(instance, seed, completions)
    tours, rng, formulation = wanting(relaxation, tours, rank), np.random.default_rng(seed), relaxation.formulation
    problem = formulation.graph.problem
    best = min(map(problem.tour_cost, tours))
    for _ in range(3):
        faulty = [[0, *np.flatnonzero(rng.random(formulation.customers) < 0.7) + 1]]
        useful, sifted = sieve(relaxation, ROOM, faulty if rng.random() < 0.6 else [])
        for tour in tours:
            hold(relaxation, useful, sifted, tour)
        assert relaxation.search.bound <= best
        for width in (1, 10_000):
            outcome = beam_search(Guide.of(relaxation, sifted), Rules.of(problem), width)
            assert (width == 1 and outcome.bound <= best) or problem.tour_cost(outcome.tour) == best
        fix(relaxation, useful, sifted)
        assert relaxation.is_sifted
        formulation.node_multipliers += rng.normal(size=formulation.customers) * relaxation.scale / 2
        relaxation.evaluate()
        assert relaxation.bound <= best


@pytest.mark.parametrize("seed", range(4))
def test_a_split_by_all_nodes_leaves_only_tours(seed):
    def is_all_tours(faulty):
        relaxation, tours = shaken(generate(6, width=200, seed=seed), seed)
        wanting(relaxation, tours, -1)
        network = sieve(relaxation, ROOM, faulty)[1].network
        return all(sorted(network.node[network.head[path]]) == [1, 2, 3, 4, 5, 6] for path in paths(network))

    assert is_all_tours([[0]])
    assert not is_all_tours([])


@pytest.mark.parametrize("stops", [63, 64, 130])
def test_many_nodes_take_several_blocks_and_fix_more_than_paths_alone(stops):
    instance = generate(stops, width=80, seed=stops)
    run, search = started(instance, "default", heuristics=[])
    tour = run.translation.to_nodes(bucketcut.solve(instance).tour)
    relaxation = Relaxation(search, search.formulation, RelaxationOptions())
    cooling = Cooling(relaxation)
    for _ in range(4):
        cooling.round()
    run.standing.ceiling = search.problem.tour_cost(tour) + 3
    useful, sifted = sieve(relaxation, 2_000_000, cooling.paths)
    hold(relaxation, useful, sifted, tour)
    assert useful.sum() < sieve(relaxation, 0, [])[0].sum()


@pytest.mark.parametrize(("objective", "threads"), [("cost", 1), ("cost", 2), ("makespan", 1), ("duration", 2)])
def test_solves_that_rest_on_the_sieve_give_the_optimum(objective, threads, monkeypatch):
    sifts = []

    def roomy(relaxation, _, faulty):
        sifts.append(relaxation.search.has_mark)
        return sieve(relaxation, ROOM, faulty)

    monkeypatch.setattr(searches, "sieve", roomy)
    monkeypatch.setattr(searches, "attempt_proof", lambda *_: Outcome(None, -np.inf, 0, 0))
    monkeypatch.setattr("bucketcut.engines.labels.sweeps.HEAD_START", 0)
    monkeypatch.setattr("bucketcut.engines.labels.sweeps.SHARE", 0)
    options = {"labels": {"width": 1, "rounds": 2, "memory": 2}, "uniform": {"count": 2}}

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
    assert sum(sifts) > 5
