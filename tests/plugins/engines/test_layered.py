"""The parts of `layered-graph` against enumeration. Whole solves under any selection are in test_exactness.py."""

from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import linprog

import bucketcut
from bucketcut import Cut
from bucketcut.generate import generate
from bucketcut.plugins.engines.layered import engine, layers, relaxation
from bucketcut.plugins.engines.layered.branching import ClusterBranching
from bucketcut.plugins.engines.layered.clusters import Clusters, spans_of
from bucketcut.plugins.engines.layered.layers import layered_graph
from bucketcut.plugins.engines.layered.pricing import priced
from bucketcut.plugins.engines.layered.relaxation import Relaxation
from bucketcut.plugins.engines.layered.rows import Rows
from bucketcut.plugins.engines.layered.separation import violated_sets
from bucketcut.testing import feasible_tours, optimum
from tests.plugins.engines.test_branch_and_cut import feasible, time_dependent, with_closed_periods
from tests.searching import seeded, started

any_kind = feasible | with_closed_periods | time_dependent
objectives = pytest.mark.parametrize("objective", ["cost", "makespan", "duration"])
RULES = {"node_rules": ["window-precedences", "arc-precedences", "windows"], "bucket_rules": ["bucket-times"]}


def paths_of(states, tour):
    """Every list of edges that serves the nodes in this order."""
    paths = [(0, [])]
    for node in tour[1:]:
        onward = ((edge, path) for state, path in paths for edge in range(*states.first[state : state + 2]))
        paths = [(states.head[edge], [*path, edge]) for edge, path in onward if states.node[states.head[edge]] == node]
    return [np.array(path) for _, path in paths]


def layered(instance, seed, objective="cost"):
    """A search, a graph with all layers or a few, and the value and only path of each tour."""
    run, search = started(instance, objective=objective, **(RULES if seed % 2 else {}))
    with patch.object(layers, "MOST_LAYERS", 16 if seed % 3 else 2):
        graph, states, _ = layered_graph(search, 10**6 if seed % 5 else 150, 10**6)
    tours = list(map(run.translation.to_nodes, feasible_tours(instance)))
    paths = [paths_of(states, tour) for tour in tours]
    assert [len(own) for own in paths] == [1] * len(tours)
    return (
        search,
        graph,
        states,
        [(run.translation.value(tour), own[0]) for tour, own in zip(tours, paths, strict=True)],
    )


def total(row, path):
    return row.weights @ np.isin(row.edges, path)


def random_flow(states, rng):
    edges = np.flatnonzero(rng.random(len(states.head)) < rng.random())
    return edges, rng.random(len(edges)) * rng.choice([0.3, 1, 5])


@objectives
@seeded(80)
@given(instance=any_kind, seed=st.integers(0, 999))
def test_every_tour_has_one_path_which_meets_the_rows_on_time(objective, instance, seed):
    search, graph, states, paths = layered(instance, seed, objective)
    rng, rows = np.random.default_rng(seed), Rows(graph, states)
    found = [row for _ in range(6) for row in rows.on_time(search.problem, *random_flow(states, rng), 0, -np.inf)]
    for value, path in paths:
        assert np.array_equal(states.arc[path], graph.bucket_path([0, *states.node[states.head[path]]]))
        for row in found:
            assert total(row, path) + row.waiting * (value - states.cost[path].sum()) >= row.lower


@seeded()
@given(instance=feasible, seed=st.integers(0, 999))
def test_a_cut_in_bucket_arcs_keeps_its_slack_on_every_tour(instance, seed):
    _, graph, states, paths = layered(instance, seed)
    some = np.random.default_rng(seed).random(len(graph.tail)) < 0.6
    row = Rows(graph, states).cut(Cut.at_least(3, bucket_arcs=some))
    for _, path in paths:
        assert np.sign(total(row, path) - row.lower) == np.sign(some[states.arc[path]].sum() - 3)


@seeded()
@given(instance=feasible, seed=st.integers(0, 999))
def test_every_tour_meets_the_sets_that_any_flow_leads_to(instance, seed):
    search, _, states, paths = layered(instance, seed)
    (edges, flow), order = random_flow(states, np.random.default_rng(seed)), np.arange(search.problem.size)
    sets = violated_sets(states, Clusters(search.problem), spans_of(states), edges, flow, order, 0.01)
    assume(len(sets.node))
    assert not len(sets.without(sets).node)
    for multipliers in np.eye(len(sets.node))[:20]:
        sets.price(states, multipliers, weights := np.zeros(len(states.head)))
        assert weights[edges] @ flow > 0
        assert all(weights[path].sum() <= 0 for _, path in paths)


@pytest.mark.parametrize("seed", range(5))
def test_the_root_reaches_the_lp_with_every_set(seed):
    """The sets are written out in full, and HiGHS solves the LP."""
    points = np.random.default_rng(seed).integers(0, 60, (8, 2))
    instance = bucketcut.Instance(
        np.abs(points[:, None] - points).sum(axis=2) + np.arange(8)[:, None] * np.arange(8) % 5
    )
    problem = started(instance)[1].problem
    tails, heads = np.nonzero(problem.allowed)
    sets = [
        np.isin(tails, own) & ~np.isin(heads, own) for size in range(2, 8) for own in combinations(range(1, 8), size)
    ]
    degrees = [*(tails == node for node in range(8)), *(heads == node for node in range(1, 9))]
    lp = linprog(
        problem.cost[tails, heads], -np.array(sets, float), [-1] * len(sets), np.array(degrees, float), [1] * 16
    )
    result = bucketcut.solve(instance, preset="empty", engine="layered-graph", root_only=True)
    assert lp.fun - 0.5 < result.root_bound <= lp.fun + 1e-6


@objectives
@seeded()
@given(instance=any_kind, seed=st.integers(0, 999), shaken=st.booleans())
def test_no_tour_is_below_the_bound_through_its_edges_whatever_the_multipliers(objective, instance, seed, shaken):
    search, graph, states, paths = layered(instance, seed, objective)
    lp, rng = Relaxation(search, graph, states), np.random.default_rng(seed)
    for _ in range(4):
        lp.solve(100)
        lp.add_sets(0.01)
        lp.add_time_rows()
    lp.solve(100)
    bound, through = lp.bound, lp.through()
    if shaken:
        prices = priced(states, lp.sets, lp.rows, lp.open, rng.normal(size=len(lp._y)) * lp.scale, search.cutoff)
        bound, through = prices.bound, prices.through(states, search.cutoff)
    for value, path in paths:
        assert max(bound, through[path].max()) <= value


@seeded()
@given(instance=feasible, seed=st.integers(0, 999))
def test_every_tour_is_counted_rightly_and_belongs_to_one_child(instance, seed):
    search, graph, states, paths = layered(instance, seed)
    lp, rng = Relaxation(search, graph, states), np.random.default_rng(seed)
    rule, members = ClusterBranching(lp, clusters=True), lp.clusters.members
    for _, path in paths[:20]:
        cluster, span, count = rng.integers(1, len(members)), rng.integers(lp.spans.shape[1]), int(rng.integers(3))
        inside = members[cluster][states.node] & lp.spans[:, span]
        entries = (inside[states.head[path]] & ~inside[states.tail[path]]).sum()
        assert lp.clusters.counts(states, lp.spans, path, np.ones(len(path)))[cluster, span] == entries
        for way in (
            (cluster, span, count),
            (-1 - rng.integers(search.problem.end), rng.integers(1, search.problem.size), 0),
        ):
            assert sum(total(row := rule._child(way, side), path) >= row.lower for side in range(2)) == 1


@objectives
@seeded(20)
@given(instance=any_kind, seed=st.integers(0, 999), threads=st.sampled_from([1, 2]))
def test_it_gives_the_optimum_when_it_starts_without_deadlines(objective, instance, seed, threads):
    chosen = {"objective": objective, "threads": threads, "node_selection": ("depth-first", "best-bound")[seed % 2]}
    with patch.object(engine, "FIRST_ROOM", 1e-9):
        result = bucketcut.solve(instance, preset="empty", engine="layered-graph", **chosen)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum(instance, objective), abs=0.01 * bool(instance.exact.periods))


@seeded(10)
@given(instance=feasible.filter(lambda instance: instance.size < 6))
def test_the_tree_is_exact_even_if_the_method_returns_nothing(instance):
    with patch.object(relaxation, "improve", lambda _, x, y, *__: (0 * x, y * np.nan, np.nan)):
        result = bucketcut.solve(instance, preset="empty", engine="layered-graph")
    assert (result.cost, result.stopped) == (optimum(instance), None)


def test_deadlines_show_a_wait_that_releases_alone_do_not():
    day, chosen = generate(50, kind="day", share=1, seed=3), {"engine": "layered-graph", "objective": "duration"}
    with_them, without = (
        bucketcut.solve(day, node_limit=0, options={"layered-graph": options}, **chosen)
        for options in ({}, {"deadlines": False})
    )
    assert without.bound + 20 < with_them.bound <= min(with_them.cost, without.cost)


@pytest.mark.parametrize("threads", [1, 2])
def test_auto_proves_a_day_on_the_layered_graph_and_repeats(threads):
    day = generate(60, kind="day", share=0.3, seed=1)
    first, second = (bucketcut.solve(day, threads=threads) for _ in range(2))
    assert first.status == "optimal"
    assert any(each.name == "layered-graph" and each.effects["tree_nodes"] for each in first.engines)
    assert first.cost == bucketcut.solve(day, engine="time-layers").cost
    assert (first.tour, first.tree_nodes, first.root_bound) == (second.tour, second.tree_nodes, second.root_bound)
