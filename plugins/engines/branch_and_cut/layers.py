"""Where to split all windows at once.

Once a path has served a stop that opens at t or later, it stays in the buckets from t on. So the flow has layers,
each of which must be connected, and stops that cannot be reached from t lie in the earlier ones.
"""

import numpy as np

from bucketcut import Buckets, Problem
from bucketcut.toolkit import Ints

GROWTH = 5.0  # bucket arcs for each arc


def layers(problem: Problem, growth: float = GROWTH) -> Buckets:
    release, deadline, degrees = problem.release[1:-1], problem.deadline[1:-1], problem.allowed.sum(axis=1)[1:-1]
    times, chosen, room = np.unique(release), [], (growth - 1) * degrees.sum()
    leave_by = deadline - shortest_ways_in(problem)  # so that one slot may end just as the next begins
    earlier, later = np.nonzero((leave_by[:, None] < release) & ~np.eye(len(release), dtype=bool))
    low, high = np.searchsorted(times, leave_by[earlier], side="right"), np.searchsorted(times, release[later]) + 1
    while len(low):
        parted = np.cumsum(np.bincount(low, minlength=len(times) + 1) - np.bincount(high, minlength=len(times) + 1))
        best = int(parted.argmax())
        room -= degrees[(release < times[best]) & (times[best] <= deadline)].sum()
        if room < 0:
            break
        chosen.append(times[best])
        left = (best < low) | (high <= best)
        low, high = low[left], high[left]
    return Buckets.whole(problem).split(np.arange(problem.size)[:, None], np.array(chosen, dtype=np.int64))


def shortest_ways_in(problem: Problem) -> Ints:
    """For each customer."""
    return np.asarray(np.where(problem.allowed, problem.travel, problem.horizon + 1)[:, 1:-1].min(axis=0))
