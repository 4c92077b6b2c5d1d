"""What each node rule must find. That it finds nothing false is for test_built_ins."""

from tests.plugins.building import pairs, path_problem, plugin


def reduced(name, problem):
    return plugin(name).reduce_nodes(problem)


def removed(name, problem):
    return pairs(reduced(name, problem).remove & problem.allowed)


def ordered(name, problem):
    return pairs(reduced(name, problem).precedes & ~problem.precedes)


def test_a_node_that_closes_too_early_comes_first():
    assert ordered("window-precedences", path_problem(4, windows={1: (0, 5), 2: (5, 9)})) == {(1, 2)}
    assert ordered("window-precedences", path_problem(4, windows={1: (0, 6), 2: (5, 9)})) == set()


def test_a_quick_detour_prevents_a_precedence():
    assert ordered("window-precedences", path_problem(5, windows={1: (0, 5)}, travel={(2, 1): 9})) == set()


def test_precedences_are_closed():
    problem = path_problem(6, precedences=[(1, 2), (2, 3), (3, 4)])
    assert ordered("precedence-closure", problem) == {(1, 3), (1, 4), (2, 4)}


def test_arcs_that_go_back_skip_or_are_late_are_removed():
    assert removed("arc-precedences", path_problem(4, precedences=[(1, 2)])) == {(2, 1), (0, 2), (1, 3)}
    assert removed("arc-precedences", path_problem(4, windows={1: (0, 5), 2: (5, 9)})) == {(2, 1)}


def test_windows_shrink_to_what_the_arcs_allow():
    reduction = reduced("windows", path_problem(3, windows={2: (0, 20)}, travel={(0, 1): 4, (1, 2): 3}))
    assert (reduction.release.tolist(), reduction.deadline.tolist()) == ([0, 4, 7], [0, 4, 7])


def test_an_arc_that_leaves_no_place_for_a_third_node_is_removed():
    problem = path_problem(5, windows={1: (1, 1), 2: (2, 2), 3: (3, 9)})
    assert (1, 3) in removed("three-node-paths", problem)
    assert removed("three-node-paths", problem).isdisjoint({(0, 1), (1, 2), (2, 3), (3, 4)})


def test_an_arc_that_leaves_no_place_for_two_nodes_together_is_removed():
    problem = path_problem(5, windows={1: (0, 2), 2: (0, 2)})
    assert (0, 3) in removed("four-node-paths", problem) - removed("three-node-paths", problem)


def test_an_arc_that_leaves_no_place_for_three_nodes_together_is_removed():
    problem = path_problem(6, windows={1: (0, 3), 2: (0, 3), 3: (0, 3)})
    assert (0, 4) in removed("five-node-paths", problem) - removed("four-node-paths", problem)
