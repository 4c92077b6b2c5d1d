"""Orders to start from, and stretches of a tour as problems of their own."""

import numpy as np
from numpy.random import Generator

from bucketcut import Duals, Flow, Problem
from bucketcut.toolkit import Floats, Ints


def by_deadline(problem: Problem) -> Ints:
    inner = np.lexsort((problem.precedes.sum(axis=0)[1:-1], problem.deadline[1:-1])) + 1
    return np.concatenate(([0], inner, [problem.end]))


def at_random(problem: Problem, rng: Generator) -> Ints:
    """In the order of a time that is drawn from each window."""
    times = problem.release + rng.random(problem.size) * (problem.deadline - problem.release)
    return np.concatenate(([0], np.argsort(times[1:-1]) + 1, [problem.end]))


def arc_weights(problem: Problem, flow: Flow, duals: Duals | None) -> Floats:
    """Arcs with flow are lightest. The others follow by reduced cost, and last those that the graph has lost."""
    graph = flow.graph
    weights = np.where(problem.allowed, problem.cost - float(problem.cost.min()), np.inf)
    if duals is not None:
        live = np.flatnonzero(np.isfinite(duals.to_go[graph.head]) & np.isfinite(duals.to_go[graph.tail]))
        reduced = (duals.reduced_cost[live] + duals.to_go[graph.head[live]] - duals.to_go[graph.tail[live]]).clip(0)
        weights += reduced.max(initial=0)
        np.minimum.at(weights, (graph.tail_node[live], graph.head_node[live]), reduced)
    return np.where(flow.x > flow.tolerance, -flow.x, weights)


def along(weights: Floats) -> Ints:
    """Always take the lightest arc to a new node, whatever the windows and precedences say."""
    left, tour = np.arange(1, len(weights) - 1), [0]
    while len(left):
        tour.append(int(left[weights[tour[-1], left].argmin()]))
        left = left[left != tour[-1]]
    return np.array([*tour, len(weights) - 1])


def stretch(problem: Problem, tour: Ints, low: int, high: int) -> Problem:
    """Places `low` up to `high` of a feasible tour of a plain problem. Any tour of the result can replace them."""
    nodes, rest = tour[low:high], tour[high - 1 :]
    release, deadline, pairs = problem.release[nodes], problem.deadline[nodes], np.ix_(nodes, nodes)
    release[0] = deadline[0] = problem.start_times(tour[: low + 1].tolist())[-1]
    driven = np.concatenate(([0], np.cumsum(problem.travel[rest[:-1], rest[1:]])))
    deadline[-1] = (problem.deadline[rest] - driven).min()
    allowed, precedes = problem.allowed[pairs], problem.precedes[pairs]
    allowed[:, 0] = allowed[-1] = False
    precedes[0, 1:] = precedes[:-1, -1] = True
    cost, travel, shortest = problem.cost[pairs], problem.travel[pairs], problem.shortest[pairs]
    return Problem(cost, travel, shortest, release, deadline, allowed, precedes, problem.horizon)
