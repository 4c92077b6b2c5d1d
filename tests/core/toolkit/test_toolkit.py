"""Each function against brute force."""

from itertools import pairwise, permutations, product
from random import Random

import numpy as np
import pytest

from bucketcut import toolkit
from bucketcut.testing.flows import random_flow
from tests.plugins.building import flow_of, graph_of, pairs, path_problem

seeds = pytest.mark.parametrize("seed", range(12))


def some_flow(seed):
    random = Random(seed)
    windows = {node: (opens := random.randint(0, 4), opens + random.randint(4, 8)) for node in (1, 2, 3, 4)}
    travel = {arc: random.randint(0, 4) for arc in permutations(range(6), 2)}
    splits = [(node, opens + random.randint(1, 4)) for node, (opens, _) in windows.items()]
    return random_flow(graph_of(path_problem(6, windows, travel | {(0, 1): 1}), splits), random)


def reach(arcs):
    found = set(arcs)
    while more := {(a, d) for a, b in found for c, d in arcs if b == c} - found:
        found |= more
    return found


@pytest.mark.parametrize("size", [1, 7, 64, 70])
def test_relations(size):
    rng = np.random.default_rng(size)
    left, right, nodes = rng.random((9, size)) < 0.2, rng.random((size, size)) < 1.2 / size, rng.random(size) < 0.2
    assert (toolkit.compose(left, right) == (left.astype(int) @ right > 0)).all()
    assert pairs(toolkit.closure(right)) == reach(pairs(right))
    assert (toolkit.related(left, nodes) == left[:, nodes].any(axis=1)).all()
    order = reach(pairs(np.triu(right, 1)))
    direct = {(a, c) for a, c in order if not any((a, b) in order and (b, c) in order for b in range(size))}
    assert set(map(tuple, toolkit.immediate(toolkit.closure(np.triu(right, 1))).tolist())) == direct


@seeds
def test_reachable_from_and_crossing(seed):
    graph = some_flow(seed).graph
    ways = reach(set(zip(graph.tail.tolist(), graph.head.tolist(), strict=True)))
    assert pairs(toolkit.reachable_from(graph)) == {(head, graph.buckets.node[tail]) for tail, head in ways}
    tails, heads = np.random.default_rng(seed).random((2, len(graph.buckets))) < 0.5
    assert (
        toolkit.crossing(graph, tails, heads).tolist() == np.flatnonzero(tails[graph.tail] & heads[graph.head]).tolist()
    )


@seeds
@pytest.mark.parametrize(("merge", "reverse"), list(product((True, False), repeat=2)))
def test_minimum_cuts(seed, merge, reverse):
    flow = some_flow(seed)
    graph, support = flow.graph, flow.support
    owner = np.arange(6) if merge else graph.buckets.node
    ends = (graph.tail_node, graph.head_node) if merge else (graph.tail, graph.head)
    tails, heads = (end[support] for end in (ends[::-1] if reverse else ends))
    counted = np.random.default_rng(seed).random((6, len(support))) < 0.85
    sides = np.array(list(product((False, True), repeat=len(owner))))
    every_pair = list(permutations(range(6), 2))
    cuts = toolkit.minimum_cuts(
        flow, *zip(*every_pair, strict=True), lambda u, _: counted[u], merge=merge, reverse=reverse
    )
    found = {(source, sink): side for source, sink, side in cuts}
    for source, sink in every_pair:
        capacity = flow.y[support] * counted[source]
        proper = sides[sides[:, owner == source].all(axis=1) & ~sides[:, owner == sink].any(axis=1)]
        least = ((proper[:, tails] & ~proper[:, heads]) @ capacity).min()
        assert ((source, sink) in found) == (least < 0.99)
        if (side := found.get((source, sink))) is not None:
            assert side[owner == source].all()
            assert not side[owner == sink].any()
            assert capacity[side[tails] & ~side[heads]].sum() == pytest.approx(least)


def mixed_orders(seed):
    """One unit enters each node. With more than that the search for late paths is only a heuristic."""
    graph = some_flow(seed).graph
    orders = [[0, *order, 5] for order in permutations(range(1, 5))]
    orders = [order for order in orders if graph.bucket_path(order) is not None]
    orders = sorted(Random(seed).sample(orders, len(orders)), key=graph.problem.is_feasible)
    return flow_of(graph, *zip((0.6, 0.3, 0.1), orders, strict=False))


def test_late_paths():
    count = 0
    for flow, origin, delay in product(map(mixed_orders, range(12)), range(5), (0, 2)):
        time = int(flow.graph.problem.release[origin]) + delay
        excesses = dict(late_tournaments(flow, origin, time))
        found = [tuple(path.tolist()) for path, _ in toolkit.late_paths(flow, [origin], [time])]
        worst = max(excesses.values(), default=0)
        assert [excesses[path] for path in found] == ([pytest.approx(worst)] if worst > 0.01 else [])
        count += len(found)
    assert count >= 10


def late_tournaments(flow, origin, time):
    """Paths in the support that never wait and are late at their last node only, each with its violation."""
    graph, problem = flow.graph, flow.graph.problem
    leaving = (graph.tail_node == origin) & (graph.buckets.release[graph.tail] >= time)
    x = flow.x.copy()
    x[origin] = np.bincount(graph.head_node[leaving], flow.y[leaving], minlength=6)
    for length in range(1, 6):
        for rest in permutations(set(range(6)) - {origin}, length):
            path = [origin, *rest]
            times = time + np.cumsum(problem.travel[path[:-1], path[1:]])
            timely = (problem.release[path[1:]] < times) & (times <= problem.deadline[path[1:]])
            if timely[:-1].all() and times[-1] > problem.deadline[path[-1]] and all(flow.x[a] for a in pairwise(path)):
                yield tuple(path), np.triu(x[np.ix_(path, path)], 1).sum() - (len(path) - 2)


def test_spread_ignores_a_constant_at_each_node():
    values, allowed = np.random.default_rng(0).integers(0, 100, (8, 8)), ~np.eye(8, dtype=bool)
    assert toolkit.spread(values + 1000 * np.arange(8)[:, None], allowed) == toolkit.spread(values, allowed) > 1
    assert toolkit.spread(values * 0, allowed) == 1


def test_nodes_out_of_range_are_refused_before_compiled_code_sees_them():
    flow = some_flow(0)
    with pytest.raises(ValueError, match="must be nodes"):
        list(toolkit.minimum_cuts(flow, 1, 6))
    with pytest.raises(ValueError, match="must be a node"):
        list(toolkit.late_paths(flow, [-1], [0]))
    with pytest.raises(ValueError, match="for each bucket"):
        toolkit.crossing(flow.graph, np.ones(2, dtype=bool), np.ones(2, dtype=bool))


def test_the_spread_is_misled_neither_by_near_ties_nor_by_huge_arcs():
    allowed = np.ones((4, 40), dtype=bool)
    steps = np.tile(np.arange(40) // 2 * 1000 + np.arange(40) % 2, (4, 1))
    assert 4_000 <= toolkit.spread(steps, allowed) <= 6_000
    assert 1_000 <= toolkit.spread(np.where(steps < 6_000, steps, 10**12), allowed) <= 2_000
