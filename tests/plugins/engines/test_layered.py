"""The parts of `layered-graph` against enumeration. Whole solves are in test_layered_solves.py."""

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
from bucketcut.plugins.engines.layered import enumeration, layers, nodes, relaxation, tree
from bucketcut.plugins.engines.layered.branching import rows_of
from bucketcut.plugins.engines.layered.clusters import Clusters, spans_of
from bucketcut.plugins.engines.layered.enumeration import enumerated, timings_of
from bucketcut.plugins.engines.layered.layers import layered_graph
from bucketcut.plugins.engines.layered.pdhg import improve
from bucketcut.plugins.engines.layered.pricing import priced
from bucketcut.plugins.engines.layered.relaxation import Child, Relaxation
from bucketcut.plugins.engines.layered.rows import Count
from bucketcut.plugins.engines.layered.separation import violated_sets
from bucketcut.plugins.engines.layered.subtours import Sets
from bucketcut.plugins.engines.layered.tasks import Scheduler, Task
from bucketcut.plugins.engines.layered.times import TimeRows, missed_intervals
from bucketcut.testing import feasible_tours
from tests.plugins.engines.test_branch_and_cut import feasible, time_dependent, with_closed_periods
from tests.plugins.engines.test_exactness import with_thirteen_digits
from tests.searching import seeded, started

any_kind = feasible | with_closed_periods | time_dependent
objectives = pytest.mark.parametrize("objective", ["cost", "makespan", "duration"])
RULES = {"node_rules": ["window-precedences", "arc-precedences", "windows"], "bucket_rules": ["bucket-times"]}


def run(search, steps):
    return Scheduler(search).result(Task(steps), [])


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


def solved(search, graph, states, seed):
    lp = Relaxation(search, graph, states)
    lp.has_relative_slack = seed % 2 == 0
    for _ in range(4):
        lp.solve(100)
        lp.add_sets(lp.violated_sets(0.01))
        lp.add_time_rows()
    lp.solve(100)
    return lp


def random_branch(lp, rng):
    """On a count, on an arc, or a plugin's."""
    size, side = lp.graph.problem.size, rng.integers(2)
    kind = rng.choice(["entries", "visits"])
    count = kind, rng.integers(1, len(lp.clusters.members)), rng.integers(lp.spans.shape[1]), int(rng.integers(2))
    weights = rng.integers(-2, 3, len(lp.graph.tail))
    cut = Cut.at_least(-int(rng.integers(3)), bucket_arcs=weights != 0, bucket_arc_weights=weights[weights != 0])
    arc = "arc", rng.integers(size - 1), rng.integers(1, size), 0
    return (rows_of(lp, count)[side], rows_of(lp, arc)[side], lp.row_of(cut, local=True))[rng.choice([0, 0, 1, 2])]


def total(row, states, path):
    return row.weights(states)[path].sum()


def random_flow(states, rng):
    edges = np.flatnonzero(rng.random(len(states.head)) < rng.random())
    return states.take(edges), rng.random(len(edges)) * rng.choice([0.3, 1, 5])


@objectives
@seeded(80)
@given(instance=any_kind, seed=st.integers(0, 999))
def test_every_tour_has_one_path_which_meets_the_rows_on_time(objective, instance, seed):
    search, graph, states, paths = layered(instance, seed, objective)
    rng, travel = np.random.default_rng(seed), Relaxation(search, graph, states).travel
    flows = [random_flow(states, rng) for _ in range(6)]
    found = [
        missed_intervals(search.problem, used, flow * travel[used.arc], 0, -np.inf, 99, seed % 2)
        for used, flow in flows
    ]
    rows = TimeRows(states, [interval for own in found for interval in own])
    for value, path in paths:
        assert np.array_equal(states.arc[path], graph.bucket_path([0, *states.node[states.head[path]]]))
        totals = rows.signs[:, rows.classes(states)[path]] @ travel[states.arc[path]]
        assert (totals + rows.waits * (value - states.cost[path].sum()) >= rows.lower).all()


@seeded()
@given(instance=feasible, seed=st.integers(0, 999))
def test_a_cut_in_bucket_arcs_keeps_its_slack_on_every_tour(instance, seed):
    search, graph, states, paths = layered(instance, seed)
    some = np.random.default_rng(seed).random(len(graph.tail)) < 0.6
    row = Relaxation(search, graph, states).row_of(Cut.at_least(3, bucket_arcs=some))
    for _, path in paths:
        assert np.sign(total(row, states, path) - row.lower) == np.sign(some[states.arc[path]].sum() - 3)


@seeded()
@given(instance=feasible, seed=st.integers(0, 999))
def test_every_tour_meets_the_sets_that_any_flow_leads_to(instance, seed):
    search, _, states, paths = layered(instance, seed)
    (used, flow), order = random_flow(states, np.random.default_rng(seed)), np.arange(search.problem.size)
    sets = violated_sets(used, flow, Clusters(search.problem), spans_of(states), order, 0.01)
    assume(len(sets.node))
    assert not len(sets.without(sets).node)
    for multipliers in np.eye(len(sets.node))[:20]:
        sets.price(states, multipliers, weights := np.zeros(len(states.head)))
        sets.price(used, multipliers, of_used := np.zeros(len(flow)))
        assert of_used @ flow > 0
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
    lp, rng = solved(search, graph, states, seed), np.random.default_rng(seed)
    bound, through = lp.bound, lp.through()
    if shaken:
        prices = priced(states, lp.travel, lp.rows, rng.normal(size=len(lp._y)) * lp.scale, search.cutoff)
        bound, through = prices.bound, prices.through(states, search.cutoff, by_paths=seed % 3 > 0)
    for value, path in paths:
        assert max(bound, through[path].max()) <= value


@seeded()
@given(instance=feasible, seed=st.integers(0, 999))
def test_every_tour_is_counted_rightly_and_belongs_to_one_child(instance, seed):
    search, graph, states, paths = layered(instance, seed)
    lp, rng = Relaxation(search, graph, states), np.random.default_rng(seed)
    members = lp.clusters.members
    for _, path in paths[:20]:
        cluster, span, count = rng.integers(1, len(members)), rng.integers(lp.spans.shape[1]), int(rng.integers(3))
        inside = members[cluster][states.node] & lp.spans[:, span]
        entries = (inside[states.head[path]] & ~inside[states.tail[path]]).sum()
        assert lp.clusters.counts(states.take(np.sort(path)), np.ones(len(path)), lp.spans)[cluster, span] == entries
        for way in (
            ("entries", cluster, span, count),
            ("visits", cluster, span, count),
            ("arc", rng.integers(search.problem.end), rng.integers(1, search.problem.size), 0),
        ):
            assert sum(total(row, states, path) >= row.lower for row in rows_of(lp, way)) == 1


@seeded()
@given(instance=feasible, seed=st.integers(0, 999))
def test_a_count_weighs_the_same_as_a_row_as_a_set_and_in_pricing(instance, seed):
    states, rng = layered(instance, seed)[2], np.random.default_rng(seed)
    count = Count(rng.random(len(states.node)) < 0.5, rng.choice([-1, 1]), 1, seed % 2 == 0)
    sets, costs = Sets.counting(count), np.zeros(len(states.head))
    sets.price(states, np.ones(1), costs)
    _, edges, weights = sets.entries(states)
    for found in -costs, np.bincount(edges, weights, len(costs)), sets.count_at(0, states).weights(states):
        assert np.array_equal(found, count.weights(states))


@objectives
@seeded(150)
@given(instance=feasible, seed=st.integers(0, 999), shaken=st.booleans())
def test_labels_find_a_tour_as_good_as_the_best_of_a_tree_node(objective, instance, seed, shaken):
    search, graph, states, paths = layered(instance, seed, objective)
    root, rng = solved(search, graph, states, seed), np.random.default_rng(seed)
    rows = [random_branch(root, rng) for _ in range(rng.integers(4))]
    values = [value for value, path in paths if all(total(row, states, path) >= row.lower for row in rows)]
    best = min(values, default=np.inf)
    known = root.known._replace(cutoff=int(min(best, max(value for value, _ in paths)) + rng.choice([-1, 0, 0, 5])))
    lp = root.stored().resumed(Child(rows), np.ones(len(states.head), dtype=bool), known)
    lp.solve(200)
    if shaken:
        lp._y = lp._y + np.float32(rng.normal(size=len(lp._y)) * (rng.random(len(lp._y)) < 0.3))
        lp.price()
    assume(not lp.is_hopeless)
    both = timings_of(search.problem)
    for timings in both[:1], both[1:], both:
        outcome = run(search, enumerated(lp, timings, 10**4, 1.0))
        assert -np.inf < outcome.bound <= best
        assert outcome.bound == (search.problem.value(outcome.tour) if outcome.tour else known.cutoff + 1)


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("objective", "tie_break"), [("duration", "cost"), ("makespan", "cost"), ("cost", "duration")])
@seeded(25)
@given(instance=feasible)
def test_labels_of_either_side_break_ties_as_the_engine_labels_does(backwards, objective, tie_break, instance):
    chosen = {"objective": objective, "tie_break": tie_break, "preset": "empty"}
    with patch.object(tree, "timings_of", lambda problem: timings_of(problem)[backwards:][:1]):
        one, other = (bucketcut.solve(instance, engine=engine, **chosen) for engine in ("layered-graph", "labels"))
    second = "travel_cost" if tie_break == "cost" else tie_break
    assert (one.status, one.cost, getattr(one, second)) == ("optimal", other.cost, getattr(other, second))


@objectives
@pytest.mark.parametrize("backwards", [False, True])
def test_labels_of_either_side_close_the_leaves_of_a_day(objective, backwards):
    """Its levels fill several batches, whose useful edges are handed down."""
    day = generate(24, kind="day", share=0.6, seed=2)
    with (
        patch.object(tree, "timings_of", lambda problem: timings_of(problem)[backwards:][:1]),
        patch.object(enumeration, "FIRST_REACH", 10),
    ):
        result = bucketcut.solve(day, engine="layered-graph", objective=objective, heuristics=[], cutoff=10**5)
    assert (result.status, result.cost) == ("optimal", bucketcut.solve(day, engine="labels", objective=objective).cost)


@pytest.mark.parametrize("seed", [4, 5, 6])
def test_labels_pay_for_no_rounding_where_multipliers_dwarf_the_gap(seed):
    instance, best = with_thirteen_digits(seed, size=7)
    with patch.object(nodes, "FEW_EDGES", 0):
        assert bucketcut.solve(instance, engine="layered-graph", heuristics=[]).cost == best


def test_labels_give_no_bound_once_their_room_or_effort_is_short():
    _, search = started(generate(20, kind="day", share=0.3))
    lp = solved(search, *layered_graph(search, 10**6, 10**6)[:2], seed=1)
    for edges_per_label, width, effort in (1, 2, 1.0), (10**6, 2, 1.0), (10**6, 10**4, 1e-9):
        with patch.object(enumeration, "EDGES_PER_LABEL", edges_per_label):
            assert run(search, enumerated(lp, timings_of(search.problem), width, effort))[:2] == (-np.inf, None)


@objectives
@seeded(15)
@given(instance=feasible, seed=st.integers(0, 999))
def test_a_probe_is_the_same_alone_and_beside_others(objective, instance, seed):
    search, graph, states, _ = layered(instance, seed, objective)
    lp, rng = solved(search, graph, states, seed), np.random.default_rng(seed)
    children = [[], *([random_branch(lp, rng)] for _ in range(5))]
    with patch.object(relaxation, "PROBING_STEPS", 8):
        together, alone = lp.probe(children)[0], [lp.probe([rows])[0][0] for rows in children]
    plain = improve(lp._program, lp._x, lp._y, 8, relaxation.PROBING_REACH, relaxation.DUAL_WEIGHT)
    assert together[0].x == pytest.approx(plain.x, abs=0.02)
    for one, other in zip(together, alone, strict=True):
        assert one.x == pytest.approx(other.x, abs=0.02)
        assert one.y == pytest.approx(other.y, abs=0.02)


def test_a_graph_without_spare_room_has_the_early_deadlines_and_the_late_releases():
    _, search = started(generate(60, kind="day", share=1), objective="duration", heuristics=["local-search"])
    search.find_tours()
    with patch.multiple(layers, AMPLE=0, PRESSING=0):
        graph, states, needs = layered_graph(search, 10**6, 1)
    releases = graph.buckets.release[graph.buckets.release > search.problem.release[graph.buckets.node]]
    deadlines = states.due[states.due < search.problem.deadline[states.node]]
    assert deadlines.max() <= releases.min()
    assert needs < layered_graph(search, 10**6, 10**6).needs == np.inf


def test_the_flow_stays_small_where_the_lp_has_no_solution():
    _, search = started(generate(8, kind="day", share=0.5), objective="duration")
    root = solved(search, *layered_graph(search, 10**6, 10**6)[:2], seed=1)
    too_often = Count(root.states.node > 0, 1, 10**4, visits=True)
    lp = root.stored().resumed(Child([too_often]), np.ones(len(root.states.head), dtype=bool), root.known)
    for _ in range(30):
        lp.solve(200)
    assert lp.amounts.max(initial=0) < 10**6
