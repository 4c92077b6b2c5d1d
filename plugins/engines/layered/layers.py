"""Which releases and deadlines get layers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from bucketcut import BucketGraph, Buckets, Problem, Search
from bucketcut.toolkit import Bools, Floats, Ints

from .states import States, classes, states_of

MOST_LAYERS = 16  # on either side
COARSENING = 1.3
AMPLE = 0.4  # of the size: beyond that, the LP is too slow to profit from more layers
PRESSING = 1.5  # times the edges of the least graph, which the layers that bind the incumbent may take in any case
BYTES_PER_EDGE = 100


class Layers(NamedTuple):
    """`needs` is the least room with which the graph would have another layer."""

    graph: BucketGraph
    states: States
    needs: float


class _Times(NamedTuple):
    """Releases and deadlines in one list. The incumbent meets each with so much `slack`, in units of its mean leg."""

    time: Ints
    is_due: Bools
    slack: Floats

    def about_pivots(self) -> Bools:
        """For each of some times, the deadlines up to it and the releases from then on.

        Together those keep the windows' precedences, and neither kind multiplies the layers of the other.
        """
        pivots = np.append(0, self.time[self.is_due])[:, None]
        return np.where(self.is_due, self.time <= pivots, self.time >= pivots)

    def grids(self, chosen: Bools, problem: Problem) -> tuple[Ints, Ints]:
        return self.time[chosen & ~self.is_due], np.union1d(self.time[chosen & self.is_due], problem.deadline[-1])


def layered_graph(search: Search, size: int, room: float) -> Layers:
    """The times that every graph has get as fine a grid as `size` edges allow. Others follow, the most pressing first.

    One that the incumbent meets with ease must stay within `room` edges. With no room at all, there are no deadlines.
    """
    problem, (releases, dues) = search.problem, binding_times(search.problem)
    dues, estimate = dues[: len(dues) * (room > 0)], _estimator(problem)
    widths = np.array([_least_width(problem, releases), _least_width(problem, dues)])
    while True:
        times = _times(problem, search.incumbent, releases, dues, widths)
        choices = [(choice, estimate(*times.grids(choice, problem))) for choice in times.about_pivots()]
        chosen, least = max(choices, key=lambda each: (1 + (each[0] / (1 + times.slack)).sum()) / (each[1] + 1) ** 2)
        if least <= size or not chosen.any():
            break
        widths = np.maximum(COARSENING * widths, problem.horizon / MOST_LAYERS)
    needs = np.inf
    for place in np.argsort(times.slack, kind="stable"):
        edges = 0 if chosen[place] else estimate(*times.grids(chosen | (np.arange(len(chosen)) == place), problem))
        chosen[place] = edges <= (max(room, AMPLE * size, PRESSING * least) if times.slack[place] <= 1 else room)
        needs = needs if chosen[place] else min(needs, edges)
    opens, due = times.grids(chosen, problem)
    graph = search.graph_of(Buckets.whole(problem).split(np.arange(1, problem.end)[:, None], opens))
    search.reserve(BYTES_PER_EDGE * float(np.diff(graph.first) @ classes(graph, due)[1].sum(axis=1)))
    return Layers(graph, states_of(graph, opens, due), needs)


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


def _times(problem: Problem, tour: Sequence[int] | None, releases: Ints, dues: Ints, widths: Floats) -> _Times:
    """A release's slack is that of the tour's latest schedule, and a deadline's that of its earliest."""
    last = int(problem.deadline[-1])
    opens, due = _grid(releases, widths[0]), last - _grid(last - dues, widths[1])[::-1]
    slack = np.full(len(opens) + len(due) + 2, np.inf)
    if tour:
        nodes = np.array(tour)
        driven = np.append(0, np.cumsum(problem.travel[nodes[:-1], nodes[1:]]))
        release, deadline = problem.release[nodes], np.append(problem.latest_departure, problem.deadline[nodes[1:]])
        earliest = problem.service_times(nodes, max((deadline - driven).min(), 0))
        limits = np.append(deadline[:-1], last if problem.objective == "cost" else earliest[-1])
        latest, leg = driven + np.minimum.accumulate((limits - driven)[::-1])[::-1], max(driven[-1] / len(nodes), 1)
        np.minimum.at(slack, opens.searchsorted(release[1:-1], "right"), (latest - release)[1:-1] / leg)
        np.minimum.at(slack, 1 + len(opens) + due.searchsorted(deadline[1:-1]), (deadline - earliest)[1:-1] / leg)
    return _Times(np.append(opens, due), np.arange(len(slack) - 2) >= len(opens), slack[1:-1].clip(0))


def _estimator(problem: Problem) -> Callable[[Ints, Ints], float]:
    """It gives about the number of edges for any grids, from the nodes that fit into each layer."""
    is_free = ~(problem.precedes | problem.precedes.T)
    density = np.count_nonzero(problem.allowed & is_free) / np.count_nonzero(is_free)

    def estimate(opens: Ints, due: Ints) -> float:
        starts, own = np.append(0, opens), due.searchsorted(np.minimum(problem.deadline, due[-1]))
        ahead = (problem.deadline >= starts[:, None, None]) & (own >= np.arange(len(due))[:, None])
        ahead &= np.maximum(problem.release, starts[:, None, None]) < due[:, None]
        inside = ahead & (opens.searchsorted(problem.release, "right") <= np.arange(len(starts))[:, None, None])
        return float(density * (inside.sum(axis=2) * ahead.sum(axis=2)).sum())

    return estimate
