"""Whatever is selected, in whatever order and however tight the thresholds, the answer is the true optimum."""

import math
from itertools import combinations, product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bucketcut
from bucketcut.generate import generate
from bucketcut.plugging.kinds import KINDS
from bucketcut.plugging.registry import Registry
from bucketcut.plugins.engines.lp.program import Program
from bucketcut.testing import instances, optimum
from tests.searching import seeded

BUILT_IN = [plugin for plugin in map(Registry().get, Registry().names()) if plugin.package == "bucketcut"]
NAMES = {kind.setting: [plugin.name for plugin in BUILT_IN if plugin.kind == kind] for kind in KINDS}
ENGINES = NAMES.pop("engine")
ON_BUCKETS = {"labels": {"dynamic_programme": 0}}
SWITCHES = ("bidirectional", "arc_fixing", "filtering", "ng_expansion", "node_bounds", "decremental")


def random_settings(seed):
    """Any plugins in any order, with sizes so small that a few stops reach every branch of the engines."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    share = pick(0.2, 0.5, 0.9)
    chosen = {
        key: [str(name) for name in rng.permutation(names) if rng.random() < share] for key, names in NAMES.items()
    }
    chosen["bucketer"] = pick("none", *NAMES["bucketer"])
    options = {
        "labels": {
            "width": pick(1, 1, 3),
            "dynamic_programme": pick(0, 0, 0, 8, 10_000),
            **{switch: pick(True, True, False) for switch in SWITCHES},
            "neighbours": pick(0, 2, 8),
            "completions": pick(1, 2, 100),
            "subnetwork": pick(1, 60, 10_000),
            "rounds": pick(0, 2, 6),
            "steps": pick(0, 5, 30),
        },
        "scip": {
            "columns": pick(0, 10_000),
            "beam": pick(0, 1),
            "tree_rounds": pick(0, 2),
            "arc_fixing": pick(True, True, False),
        },
        **{engine: {"arc_fixing": pick(True, True, False)} for engine in ("infeasible-path", "time-layers")},
        "ddd": {
            "lp_refinements": pick(0, 0, 3),
            **{key: pick(True, False) for key in ("from_bucketer", "all_solutions", "keep_cuts", "arc_fixing")},
        },
        "layered-graph": {
            "size": pick(60, 10_000, 10**6),
            "tree_rounds": pick(0, 2),
            **{key: pick(True, True, False) for key in ("deadlines", "subtours", "clusters", "arc_fixing")},
            "labels": (0, 2, 12, 1000, 12)[seed % 5],
            "relative_slack": seed % 4 > 0,
        },
        "uniform": pick({"count": 2}, {"count": 5}, {"size": 150}),
        "acyclic": {"size": pick(30, 3_000)},
        "finer-grid": {"size": 3_000},
        "iterative": {"size": 3_000},
        "time-load": {"freedom": 0},
        "local-search": {"kicks": 0},
    }
    return {"preset": "empty", "separation": pick("all", "first"), "options": options, "seed": seed % 7, **chosen}


def check(instance, best, **chosen):
    with (
        patch("bucketcut.plugins.engines.labels.beam_search.PARENTS_PER_CALL", 2),
        patch("bucketcut.plugins.engines.labels.beam_search.LEAST_HISTORY", 3),
        patch("bucketcut.plugins.engines.labels.beam_search.LEAST_TO_SHARE", 2),
    ):
        result = bucketcut.solve(instance, **chosen)
    if best is None:
        assert (result.status, result.tour, result.bound) == ("infeasible", None, None)
        return result
    assert (result.status, result.cost, result.bound) == ("optimal", best, best)
    assert all(moment.bound <= best for moment in result.timeline)
    assert result.root_bound is None or result.root_bound <= best
    return result


@pytest.mark.parametrize("engine", ENGINES)
@seeded(150)
@given(instance=instances(max_stops=8), seed=st.integers(0, 2**32), threads=st.sampled_from([1, 2]))
def test_any_selection_of_plugins_gives_the_optimum(engine, instance, seed, threads):
    check(instance, optimum(instance), engine=engine, threads=threads, **random_settings(seed))


@pytest.mark.parametrize(
    "chosen",
    [
        {},
        {"cuts": [], "options": ON_BUCKETS},
        {"preset": "thesis"},
        {"preset": "thesis", "disable": ["triangle", "local-search"]},
        {"preset": "thesis", "engine": "labels", "disable": ["triangle"], "cuts": ["none"], "options": ON_BUCKETS},
        {"options": ON_BUCKETS},
        {"preset": "compare"},
        {"preset": "thesis-node-cuts", "heuristics": []},
        {"preset": "refined", "heuristics": []},
    ],
    ids=str,
)
@seeded(30)
@given(instance=instances(max_stops=8))
def test_presets_and_common_ablations_give_the_optimum(chosen, instance):
    check(instance, optimum(instance), **chosen)


@pytest.mark.parametrize("engine", ["labels", "scip", "ddd", "layered-graph"])
@seeded(60)
@given(instance=instances(max_stops=8), seed=st.integers(0, 2**32))
def test_a_root_bound_is_valid(engine, instance, seed):
    result, best = bucketcut.solve(instance, engine=engine, root_only=True, **random_settings(seed)), optimum(instance)
    assert result.tour is None
    if best is not None:
        assert result.status == "unknown"
        assert result.root_bound <= result.bound <= best


@seeded(40)
@given(instance=instances(max_stops=7), seed=st.integers(0, 2**32))
def test_scip_is_exact_where_cycles_make_the_network_too_large(instance, seed):
    with patch("bucketcut.plugins.engines.scip.root.MOST_EDGES", 0):
        check(instance, optimum(instance), engine="scip", **random_settings(seed))


def held_karp(travel, cost, windows):
    """The optimum by dynamic programming over sets, for instances too large to enumerate."""
    size = len(travel)
    fronts = {(frozenset(), 0): [(windows[0][0], 0)]}
    for count in range(1, size):
        for members in map(frozenset, combinations(range(1, size), count)):
            for j in members:
                steps = (
                    (max(time + travel[i][j], windows[j][0]), spent + cost[i][j])
                    for i in members - {j} or {0}
                    for time, spent in fronts.get((members - {j}, i), ())
                )
                front = []
                for time, spent in sorted(steps):
                    if time <= windows[j][1] and (not front or spent < front[-1][1]):
                        front.append((time, spent))
                fronts[members, j] = front
    everyone = frozenset(range(1, size))
    ends = ((time + travel[i][0], spent + cost[i][0]) for i in everyone for time, spent in fronts[everyone, i])
    return min((spent for time, spent in ends if time <= windows[0][1]), default=None)


def wide_instance(seed, size=11):
    """Wide windows around a random order, so that bounds have gaps, and costs that pull against the times."""
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 12, size=(size, 2))
    travel = np.abs(points[:, None] - points).sum(axis=2) + rng.integers(0, 2, size=(size, size)) * (seed % 3)
    cost = travel if seed % 2 else rng.integers(0, 30, size=(size, size))
    arrivals = np.cumsum([0, *travel[np.arange(size - 1), np.arange(1, size)]]) * 0.8
    windows = [(max(int(time) - 18, 0), int(time) + 18) for time in arrivals]
    windows[0] = (0, int(arrivals[-1]) + 30)
    return travel.tolist(), cost.tolist(), windows


@pytest.mark.parametrize(
    ("engine", "seed"), [*product(["labels", "scip"], range(25)), *product(["ddd", "layered-graph"], range(8))]
)
def test_larger_instances_agree_with_dynamic_programming(engine, seed):
    travel, cost, windows = wide_instance(seed)
    chosen = random_settings(seed) | {"node_rules": NAMES["node_rules"]}
    check(bucketcut.Instance(travel, windows, cost=cost), held_karp(travel, cost, windows), engine=engine, **chosen)


def with_thirteen_digits(seed, size):
    """An instance with huge costs that differ a little, and its optimum."""
    travel, cost, windows = wide_instance(seed, size)
    rng = np.random.default_rng(seed)
    cost = (np.array(cost) // 10 * 10**12 + rng.integers(0, 3, size=(size, size))).tolist()
    return bucketcut.Instance(travel, windows, cost=cost), held_karp(travel, cost, windows)


@pytest.mark.parametrize("engine", ["labels", "scip", "ddd", "layered-graph"])
@pytest.mark.parametrize("seed", range(6))
def test_costs_that_differ_in_the_thirteenth_digit_are_told_apart(engine, seed):
    check(*with_thirteen_digits(seed, size=7), engine=engine, heuristics=[], options=ON_BUCKETS if seed % 3 else {})


@pytest.mark.parametrize("seed", [2, 21])
def test_huge_costs_on_cycles_still_give_a_root_bound(seed):
    instance, best = with_thirteen_digits(seed, size=9)
    result = bucketcut.solve(instance, preset="thesis", bucketer="single", splitters=[], root_only=True)
    assert best / 4 < result.root_bound <= best


@pytest.mark.parametrize("engine", ["labels", "scip", "ddd", "layered-graph"])
@seeded(40)
@given(instance=instances(max_stops=7), shift=st.sampled_from([-3, -0.5, 0, 2]))
def test_a_cutoff_hides_exactly_the_dearer_tours(engine, instance, shift):
    best = optimum(instance)
    result = bucketcut.solve(instance, engine=engine, options=ON_BUCKETS, cutoff=round((best or 0) + shift, 6))
    if best is None:
        assert result.status in ("infeasible", "unknown")
    elif shift >= 0:
        assert (result.status, result.cost) == ("optimal", best)
    else:
        assert (result.status, result.stopped, result.tour) == ("unknown", "cutoff", None)
        assert best + shift < result.bound <= best


def test_dropping_priced_columns_leaves_the_root_bound():
    instance = generate(20, width=150, seed=3)
    chosen = {"preset": "thesis", "root_only": True, "options": {"scip": {"columns": 0}}}
    with (
        patch("bucketcut.plugins.engines.scip.root.MOST_PRICED", 0),
        patch.object(Program, "drop_columns", autospec=True, side_effect=Program.drop_columns) as dropping,
    ):
        result = bucketcut.solve(instance, **chosen)
    assert dropping.called
    assert result.root_bound == pytest.approx(bucketcut.solve(instance, **chosen).root_bound, abs=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_pricing_reaches_the_bound_of_the_whole_lp(seed):
    travel, cost, windows = wide_instance(seed)
    instance = bucketcut.Instance(travel, windows, cost=cost)
    whole, priced = (
        bucketcut.solve(instance, preset="thesis", cuts=[], root_only=True, options={"scip": {"columns": columns}})
        for columns in (10**6, 0)
    )
    assert whole.status == priced.status
    assert whole.root_bound is None or math.isclose(whole.root_bound, priced.root_bound, abs_tol=1e-3)
