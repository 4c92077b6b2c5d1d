"""Whole solves by `layered-graph`. Those under any selection are in test_exactness.py."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bucketcut
from bucketcut.generate import generate
from bucketcut.plugins.engines.layered import engine, nodes, relaxation
from bucketcut.testing import optimum
from tests.plugins.engines.test_branch_and_cut import feasible
from tests.plugins.engines.test_layered import any_kind, objectives
from tests.searching import seeded


@objectives
@seeded(20)
@given(instance=any_kind, seed=st.integers(0, 999), threads=st.sampled_from([1, 2]))
def test_it_gives_the_optimum_when_it_starts_without_deadlines(objective, instance, seed, threads):
    chosen = {"objective": objective, "threads": threads, "node_selection": ("depth-first", "best-bound")[seed % 2]}
    with patch.object(engine, "FIRST_ROOM", 1e-9), patch.object(nodes, "FEW_EDGES", 0):
        result = bucketcut.solve(instance, preset="empty", engine="layered-graph", **chosen)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum(instance, objective), abs=0.01 * bool(instance.exact.periods))


def nothing(program, x, y, *_):
    lanes = np.ones(program.size.shape[1:], np.float32)
    return np.multiply.outer(0 * x, lanes), np.multiply.outer(y * np.nan, lanes), lanes * np.nan, 0.0


@seeded(10)
@given(instance=feasible.filter(lambda instance: instance.size < 6))
def test_the_tree_is_exact_even_if_the_method_returns_nothing(instance):
    with patch.object(relaxation, "improve", nothing):
        options = {"layered-graph": {"labels": instance.size % 2 * 1000}}
        result = bucketcut.solve(instance, preset="empty", engine="layered-graph", options=options)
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
    day = generate(30, kind="day", share=1, seed=2)
    first, second = (bucketcut.solve(day, objective="duration", threads=threads) for _ in range(2))
    assert first.status == "optimal"
    assert any(each.name == "layered-graph" and each.effects["tree_nodes"] for each in first.engines)
    assert first.cost == bucketcut.solve(day, objective="duration", engine="labels").cost
    assert (first.tour, first.tree_nodes, first.root_bound) == (second.tour, second.tree_nodes, second.root_bound)


@pytest.mark.parametrize(
    ("objective", "seed", "settings"),
    [
        ("cost", 2, {}),
        ("duration", 4, {"options": {"local-search": {"kicks": 0}}}),
        ("makespan", 0, {"cuts": ["subtour"], "options": {"layered-graph": {"subtours": False}}}),
        ("cost", 1, {"branching": ["arc-branching"], "options": {"layered-graph": {"labels": 50, "tree_rounds": 1}}}),
    ],
)
def test_the_search_is_the_same_with_any_number_of_threads(objective, seed, settings):
    """Better tours and plugins' cuts void the work that was done ahead."""

    def course(threads):
        chosen = {"engine": "layered-graph", "objective": objective, "node_limit": 14, "threads": threads}
        result = bucketcut.solve(generate(70, kind="day", share=0.3, seed=seed), **chosen, **settings)
        effects = [(each.name, each.calls, each.effects) for each in (*result.plugins, *result.engines)]
        return result.tree_nodes, result.tour, result.bound, result.root_bound, effects

    alone = course(1)
    assert alone[0] > 5
    assert course(2) == course(4) == alone
