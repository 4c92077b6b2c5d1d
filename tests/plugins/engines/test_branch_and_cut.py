"""The parts of `infeasible-path` and `time-layers` against enumeration. Whole solves are in test_exactness.py."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bucketcut
from bucketcut import Buckets, Cut
from bucketcut.generate import generate
from bucketcut.plugins.engines.branch_and_cut.layers import layers
from bucketcut.plugins.engines.lp.program import Solution
from bucketcut.plugins.engines.lp.relaxation import Relaxation
from bucketcut.plugins.engines.lp.rows import Arcs
from bucketcut.plugins.engines.lp.waiting import travel_cut, waiting_row
from bucketcut.testing import feasible_tours, instances, optimum
from bucketcut.toolkit import LinearProgram
from tests.searching import seeded, started

feasible = instances(max_stops=7, min_stops=4).filter(feasible_tours)
with_closed_periods = instances(max_stops=6, min_stops=4, several_windows=True).filter(feasible_tours)
time_dependent = instances(max_stops=6, min_stops=4, time_dependent=True).filter(feasible_tours)


def split_at_random(instance, seed, objective="cost"):
    """A search, a graph with up to three buckets a node, and the value and bucket path of each tour."""
    chosen = {"cuts": ["subtour", "tournament", "general-pi"], "bucket_rules": ["bucket-times"]}
    run, search = started(instance, objective=objective, **chosen)
    problem, rng = search.problem, np.random.default_rng(seed)
    times = rng.integers(problem.release, problem.deadline + 1, size=(seed % 3, problem.size))
    graph = search.graph_of(Buckets.whole(problem).split(np.arange(problem.size), times))
    tours = map(run.translation.to_nodes, feasible_tours(instance))
    return search, graph, [(run.translation.value(tour), graph.bucket_path(tour)) for tour in tours]


@seeded()
@given(feasible, st.integers(0, 999))
def test_a_short_row_has_its_cuts_slack_on_every_tour(instance, seed):
    _, graph, paths = split_at_random(instance, seed)
    rng, arcs = np.random.default_rng(seed), Arcs(graph)
    some = rng.random(arcs.count) < rng.choice([0.2, 0.8])
    cuts = [
        Cut.at_least(1, bucket_arcs=some),
        Cut.at_least(1, bucket_arcs=some & (arcs.tail == 1)),
        Cut.at_most(2, arcs=rng.random(graph.allowed.shape) < 0.7),
        Cut.at_least(0.3, bucket_arcs=some, bucket_arc_weights=rng.normal(size=some.sum()) / 8),
    ]
    for cut in cuts:
        row = arcs.row(cut)
        for _, path in paths:
            y = np.bincount(path, minlength=arcs.count)
            slack = y[row.arcs] @ row.weights - row.lower
            assert np.sign(round(slack, 9)) == -np.sign(round(cut.violation(bucketcut.Flow(graph, y)), 9))


@pytest.mark.parametrize("objective", ["makespan", "duration"])
@seeded(150)
@given(instance=feasible | with_closed_periods | time_dependent, seed=st.integers(0, 999))
def test_every_tour_waits_as_long_as_the_waiting_rows_say(objective, instance, seed):
    search, graph, paths = split_at_random(instance, seed, objective)
    rng, arcs = np.random.default_rng(seed), Arcs(graph)
    for _ in range(5):
        x = rng.random(arcs.count) * (rng.random(arcs.count) < rng.random())
        row = waiting_row(arcs, search.problem, Solution(x, 0.0, x, x, x), -np.inf)
        for value, path in paths:
            y, waiting = np.bincount(path, minlength=arcs.count), value - arcs.cost[path].sum()
            assert y[row.arcs] @ row.weights + row.waiting * waiting >= row.lower
            assert travel_cut(arcs, row, value).violation(bucketcut.Flow(graph, y)) <= 0


@pytest.mark.parametrize("objective", ["cost", "makespan", "duration"])
@seeded()
@given(instance=feasible, seed=st.integers(0, 999), shaken=st.booleans())
def test_no_tour_is_below_the_bound_through_its_arcs_whatever_the_duals(objective, instance, seed, shaken):
    search, graph, paths = split_at_random(instance, seed, objective)
    relaxation, rng = Relaxation(search, graph), np.random.default_rng(seed)
    for _ in range(3):
        relaxation.solve()
        relaxation.add(relaxation.separate())
        relaxation.add_waiting()
    relaxation.solve()
    if shaken:
        x, _, leaving, entering, cuts, _ = relaxation.solution
        noise = [np.abs(rng.normal(size=len(part))) * relaxation.scale for part in (leaving, entering, cuts)]
        noise[0][-1] = noise[1][0] = 0
        relaxation._evaluate(Solution(x, 1.0, leaving - noise[0], entering + noise[1], cuts + noise[2]))
    for cost, path in paths:
        assert relaxation.bound <= relaxation.through[path].max() <= cost


@pytest.mark.parametrize("selection", ["depth-first", "best-bound", "hybrid"])
@seeded(15)
@given(instance=instances(max_stops=4))
def test_the_tree_is_exact_even_if_every_lp_fails(selection, instance):
    def nothing(program):
        return np.zeros(program.columns), np.zeros(program.rows)

    with patch.object(LinearProgram, "solution", nothing):
        result = bucketcut.solve(instance, preset="empty", engine="time-layers", node_selection=selection)
    assert (result.cost, result.stopped) == (optimum(instance), None)


def loose(stops, seed, width=30):
    """Windows of over half of a day in which driving takes little time."""
    rng = np.random.default_rng(seed)
    points, opens = rng.integers(0, 100, (stops, 2)), rng.integers(0, 55 * stops, stops).tolist()
    travel = np.linalg.norm(points[:, None] - points, axis=2).round()
    return bucketcut.Instance(travel, [None, *((time, time + width * stops) for time in opens[1:])])


def test_layers_part_slots_that_touch():
    windows = [None, (0, 100), (0, 100), (100, 200), (100, 200), (0, 200)]
    problem = started(bucketcut.Instance(np.full((6, 6), 10), windows))[1].problem
    buckets = layers(problem)
    assert buckets.release[buckets.node == 5].tolist() == [problem.release[5], problem.release[3]]


def test_layers_part_the_stops_that_cannot_overlap_and_lift_the_bound():
    instance = loose(25, 1)
    problem = started(instance)[1].problem
    assert len(layers(problem, 1)) == problem.size < len(layers(problem, 2.2)) < len(layers(problem, 5))
    arcs, layered = (
        bucketcut.solve(instance, engine=name, root_only=True) for name in ("infeasible-path", "time-layers")
    )
    assert arcs.root_bound + 5 < layered.root_bound <= bucketcut.solve(instance, engine="labels").cost


def test_the_root_counts_the_waiting_that_windows_force():
    """Three stops open at 100 and take 30 with the way home. The travel is 50, and their windows alone give 110."""
    instance = bucketcut.Instance(np.full((5, 5), 10), [None, (0, 200), *[(100, 200)] * 3])
    result = bucketcut.solve(instance, preset="empty", engine="infeasible-path", objective="makespan", root_only=True)
    assert result.bound == 130


@pytest.mark.parametrize("selection", ["best-bound", "hybrid"])
def test_the_node_limit_holds_and_the_bound_rises_above_the_root(selection):
    result = bucketcut.solve(loose(25, 1), engine="infeasible-path", node_limit=30, node_selection=selection)
    assert (result.stopped, result.tree_nodes) == ("nodes", 30)
    assert result.bound > np.ceil(result.root_bound)


@pytest.mark.parametrize("seed", range(6))
def test_engines_that_take_turns_agree_with_labels_alone(seed):
    instance = loose(28, seed, width=48)
    result, alone = bucketcut.solve(instance, heuristics=[]), bucketcut.solve(instance, engine="labels")
    assert (result.status, result.cost) == ("optimal", alone.cost)
    assert [engine.name for engine in result.engines][:2] == ["auto", "infeasible-path"]
    assert all(moment.bound <= alone.cost for moment in result.timeline)


@pytest.mark.parametrize("objective", ["makespan", "duration"])
def test_a_time_gets_the_bound_of_an_lp_where_driving_decides_it(objective):
    day = generate(28, kind="day", share=0.1, seed=1)
    result, alone = (bucketcut.solve(day, objective=objective, engine=engine) for engine in ("auto", "labels"))
    assert (result.status, result.cost) == ("optimal", alone.cost)
    assert result.engines[1].name == "layered-graph"


def test_a_makespan_that_waiting_decides_is_left_to_labels():
    waiting = bucketcut.solve(loose(28, 0, width=48), objective="makespan")
    assert "infeasible-path" not in [engine.name for engine in waiting.engines]
