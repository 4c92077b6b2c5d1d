"""What a bucket arc takes beyond its arc's least time, where travel changes over the day.

A tour is served at a bucket no earlier than its release, and no later than the slowest path to it. Between those two
times the arc may well be in a rush hour throughout.
"""

import numpy as np

from ..system.compiled import compiled
from .arrays import Floats, Indices, Ints
from .buckets import Buckets
from .problem import Problem
from .profiles import TravelProfiles, arrival, linear_until

MARGIN = 200  # ticks, for what rounding takes off a leg between two breakpoints


def delays(problem: Problem, buckets: Buckets, first: Ints, head: Indices) -> Floats:
    """For each bucket arc; those out of bucket b are from `first[b]` up to `first[b + 1]`."""
    assert problem.profiles
    closes = np.append(problem.latest_departure, problem.deadline[1:])[buckets.node]
    latest = closes if len(problem.closed_periods) else np.append(closes[0], buckets.release[1:])
    arcs = problem.travel, problem.profiles, first, head, buckets.node
    _latest_times(*arcs, np.argsort(buckets.release, kind="stable"), closes, latest)
    legs = np.empty(len(head), dtype=np.int64)
    points = np.empty((problem.size, 3 * len(problem.profiles.edges), 2), dtype=np.int64)
    _least_legs(*arcs, buckets.first, buckets.release, latest, problem.release, points, legs)
    least = problem.cost[np.repeat(buckets.node, np.diff(first)), buckets.node[head]]
    return np.maximum(legs - least - MARGIN, 0).astype(float)


@compiled
def _latest_times(
    travel: Ints,
    profiles: TravelProfiles,
    first: Ints,
    head: Indices,
    node: Indices,
    order: Ints,
    closes: Ints,
    latest: Ints,
) -> None:
    """Passes in order of time. A bucket that a late pass still delays may be on a cycle, and gets its deadline."""
    changed, passes = True, 0
    while changed:
        changed, passes = False, passes + 1
        for bucket in order:
            for arc in range(first[bucket], first[bucket + 1]):
                target = head[arc]
                if latest[target] < closes[target]:
                    time = min(arrival(travel, profiles, node[bucket], node[target], latest[bucket]), closes[target])
                    if time > latest[target]:
                        latest[target], changed = time if passes < 3 else closes[target], True


@compiled
def _least_legs(
    travel: Ints,
    profiles: TravelProfiles,
    first: Ints,
    head: Indices,
    node: Indices,
    first_bucket: Ints,
    earliest: Ints,
    latest: Ints,
    release: Ints,
    points: Ints,
    legs: Ints,
) -> None:
    """A leg is shortest at an end of its span or at a breakpoint. `points[j]` lists those, each with its leg."""
    counts = np.empty(len(release), dtype=np.int64)
    for i in range(len(release)):
        low, high = first_bucket[i], first_bucket[i + 1]
        counts[:], last = -1, latest[low]
        for bucket in range(low, high):  # with an array's `max`, loading the kernel would import SciPy
            last = max(last, latest[bucket])
        for bucket in range(low, high):
            begin, end = earliest[bucket], latest[bucket]
            for arc in range(first[bucket], first[bucket + 1]):
                j = node[head[arc]]
                if counts[j] < 0:
                    counts[j], time = 0, linear_until(profiles, i, j, begin)
                    while time < last:
                        points[j, counts[j], 0] = time
                        points[j, counts[j], 1] = arrival(travel, profiles, i, j, time) - time - 1
                        counts[j], time = counts[j] + 1, linear_until(profiles, i, j, time + 1)
                leg = min(arrival(travel, profiles, i, j, begin) - begin, arrival(travel, profiles, i, j, end) - end)
                for point in range(counts[j]):
                    if begin <= points[j, point, 0] <= end:
                        leg = min(leg, points[j, point, 1])
                legs[arc] = max(leg, release[j] - end)
