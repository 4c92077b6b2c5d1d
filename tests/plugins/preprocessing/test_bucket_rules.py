"""What each bucket rule must find. That it finds nothing false is for test_built_ins."""

import numpy as np

from tests.plugins.building import bucket, graph_of, knowing, path_problem, plugin


def removed(name, graph):
    arcs = np.flatnonzero(plugin(name).reduce_buckets(graph).remove)
    return {(graph.tail_node[a], graph.buckets.release[graph.tail[a]], graph.head_node[a]) for a in arcs}


def test_buckets_inherit_their_nodes_precedences():
    graph = graph_of(path_problem(5, travel={(3, 1): 2}, precedences=[(1, 2)]), [(1, 2)], ["bucket-inherit"])
    for row in (bucket(graph, 1), bucket(graph, 1, 2)):
        assert graph.precedes[row].tolist() == [False, False, True, False, True]
    assert graph.follows[bucket(graph, 2)].tolist() == [True, True, False, False, False]


def test_an_early_bucket_precedes_and_a_late_one_follows():
    graph = graph_of(path_problem(4, windows={2: (4, 4)}), [(1, 3), (1, 4)], ["bucket-times"])
    early, late = bucket(graph, 1), bucket(graph, 1, 4)
    assert (graph.precedes[early, 2], graph.follows[early, 2]) == (True, False)
    assert (graph.precedes[late, 2], graph.follows[late, 2]) == (False, True)


def test_a_bucket_that_rounding_lets_a_tour_reach_does_not_precede():
    """Node 1 is 6 after the opening of node 2, but the bucket path loses that time at node 3."""
    problem = path_problem(5, travel={(2, 3): 5, (2, 1): 9})
    graph = graph_of(problem, [(1, 3)], ["bucket-times"])
    assert not graph.precedes[bucket(graph, 1), 2]


def test_bucket_precedences_are_closed():
    graph = graph_of(path_problem(5, precedences=[(2, 3)]))
    assert plugin("bucket-closure").reduce_buckets(knowing(graph, "precedes", 1, 2)).precedes[1, 3]
    assert plugin("bucket-closure").reduce_buckets(knowing(graph, "follows", 1, 3)).follows[1, 2]


def test_bucket_arcs_against_a_precedence_are_removed():
    graph = graph_of(path_problem(4))
    assert removed("bucket-arc-precedences", knowing(graph, "precedes", 1, 2)) == {(2, 0, 1)}
    assert removed("bucket-arc-precedences", knowing(graph, "follows", 1, 2)) == {(1, 0, 2)}


def test_bucket_arcs_that_skip_a_node_are_removed():
    graph = graph_of(path_problem(5, precedences=[(2, 3)]))
    assert removed("bucket-skips", knowing(graph, "precedes", 1, 2)) == {(1, 0, 3), (1, 0, 4)}
    assert removed("bucket-skips", knowing(graph, "follows", 1, 3)) == {(0, 0, 1), (2, 0, 1)}


def test_a_late_bucket_loses_the_arc_that_strands_a_third_node():
    graph = graph_of(path_problem(5, windows={3: (0, 4)}, travel={(0, 1): 3}, precedences=[(1, 3)]), [(1, 3)])
    found = removed("bucket-three-node-paths", graph)
    assert (1, 3, 2) in found
    assert {(1, 0, 2), (1, 3, 3)}.isdisjoint(found)
