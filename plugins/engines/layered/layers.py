"""Which releases and deadlines get layers."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bucketcut import BucketGraph, Buckets, Problem, Search
from bucketcut.toolkit import Floats, Ints

from .states import States, classes, states_of

MOST_LAYERS = 16  # on either side
COARSENING = 1.3
AMPLE = 0.4  # of the size: beyond that, the LP is too slow to profit from more deadlines
PRESSING = 1.5  # times the edges without deadlines, which those that bind the incumbent may take in any case
BYTES_PER_EDGE = 100


class Layers(NamedTuple):
    """`needs` is the least room with which the graph would have another deadline."""

    graph: BucketGraph
    states: States
    needs: float


def layered_graph(search: Search, size: int, room: float) -> Layers:
    """The releases get as fine a grid as `size` edges allow. Deadlines are then added, the most pressing first.

    One that the incumbent meets with ease must stay within `room` edges. With no room at all, none is added.
    """
    problem, nodes = search.problem, np.arange(1, search.problem.end)[:, None]
    (releases, dues), degrees = binding_times(problem), problem.allowed.sum(axis=1)
    width = _least_width(problem, releases)
    while True:
        buckets = Buckets.whole(problem).split(nodes, times := _grid(releases, width))
        if degrees @ buckets.counts <= size or not len(times):
            break
        width = max(COARSENING * width, np.diff(times, prepend=0).min())
    graph, last = search.graph_of(buckets), int(problem.deadline[-1])
    candidates = last - _grid(last - dues[: len(dues) * (room > 0)], _least_width(problem, dues))[::-1]
    slack, grid = _slack(problem, search.incumbent, candidates), np.array([last])
    edges, needs = float(len(graph.tail)), np.inf
    for place in np.argsort(slack, kind="stable"):
        finer = np.union1d(grid, candidates[place])
        more = float(np.diff(graph.first) @ classes(graph, finer)[1].sum(axis=1))
        if more <= (max(room, AMPLE * size, PRESSING * len(graph.tail)) if slack[place] <= 0 else room):
            grid, edges = finer, more
        else:
            needs = min(needs, more)
    search.reserve(BYTES_PER_EDGE * edges)
    return Layers(graph, states_of(graph, times, grid), needs)


def binding_times(problem: Problem) -> tuple[Ints, Ints]:
    """The customers' releases and deadlines, less those that follow from another node's."""
    earliest = np.where(problem.precedes, problem.reached_at, 0)
    # Where the departure is free, a cutoff can raise all releases alike, as if the start opened later.
    later = (problem.release - problem.reached_at[0])[1:].min() if problem.latest_departure else 0
    earliest[0] = problem.reached_at[0] + max(later, 0)
    latest = np.where(problem.precedes, problem.leave_by, problem.horizon + 1)
    latest[:, -1] = np.minimum(problem.leave_by[:, -1], problem.horizon + 1)
    release, deadline = problem.release[1:-1], problem.deadline[1:-1]
    return release[release > earliest.max(axis=0)[1:-1]], deadline[deadline < latest.min(axis=1)[1:-1]]


def _least_width(problem: Problem, times: Ints) -> float:
    return problem.horizon / MOST_LAYERS if len(np.unique(times)) > MOST_LAYERS else 0.0


def _grid(times: Ints, width: float) -> Ints:
    """Some of the times, such that each of the others is at most `width` after one of them or after 0."""
    chosen = [0]
    for time in np.unique(times).tolist():
        if time > chosen[-1] + width:
            chosen.append(time)
    return np.array(chosen[1:], dtype=np.int64)


def _slack(problem: Problem, tour: Sequence[int] | None, grid: Ints) -> Floats:
    """For each time, the least by which the tour meets a deadline that is rounded up to it, less its mean leg."""
    slack = np.full(len(grid) + 1, np.inf)
    if tour:
        nodes = np.array(tour)
        driven = np.cumsum(problem.travel[nodes[:-1], nodes[1:]])
        departure = np.clip((problem.deadline[nodes[1:]] - driven).min(), 0, problem.latest_departure)
        spare = problem.deadline[nodes] - problem.service_times(nodes, departure) - driven[-1] / len(driven)
        np.minimum.at(slack, np.searchsorted(grid, problem.deadline[nodes[1:]]), spare[1:])
    return slack[:-1]
