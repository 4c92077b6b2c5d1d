"""The splitter that restores the bucket triangle inequality."""

import numpy as np

from bucketcut import Buckets, Budget, Problem, hookimpl
from bucketcut.toolkit import Bools, Ints, compiled


class Triangle:
    """Split until no detour arrives in an earlier bucket than the direct way.

    Each violation is cured by a split anywhere in an interval. Taking the earliest right end, again and again,
    meets all of a node's intervals with the fewest splits.
    """

    @hookimpl
    def split_buckets(self, problem: Problem, buckets: Buckets, budget: Budget) -> Buckets:
        while True:
            splits = [(node, time) for node in range(1, problem.end) for time in _cures(problem, buckets, node)]
            if not splits:
                return buckets
            nodes, times = np.array(splits).T
            budget.require(buckets.counts + np.bincount(nodes, minlength=problem.size))
            buckets = buckets.split(nodes, times)


def _cures(problem: Problem, buckets: Buckets, node: int) -> list[int]:
    intervals = np.empty((len(buckets), 2), dtype=np.int64)
    arrays = (problem.allowed, problem.travel, problem.shortest, buckets.first, buckets.release, buckets.deadline)
    found = intervals[: _violations(node, *arrays, intervals)]
    times: list[int] = []
    for earliest, latest in found[np.argsort(found[:, 1])].tolist():
        if not times or times[-1] < earliest:
            times.append(latest)
    return times


@compiled
def _violations(
    j: int, allowed: Bools, travel: Ints, shortest: Ints, first: Ints, release: Ints, deadline: Ints, intervals: Ints
) -> int:
    """For each bucket arc into node j that starts a violation, write the interval in which a split cures them all."""
    size, count = len(allowed), 0
    for i in range(size):
        if not allowed[i, j]:
            continue
        least_detour = 2**62
        for k in range(1, size):
            if k != j:
                least_detour = min(least_detour, travel[i, j] + shortest[j, k] - shortest[i, k])
        reached = first[j]
        for bucket in range(first[i], first[i + 1]):
            arrival = release[bucket] + travel[i, j]
            while reached < first[j + 1] and deadline[reached] < arrival:
                reached += 1
            if reached == first[j + 1]:
                break
            if arrival - release[reached] <= least_detour:
                continue
            earliest = release[reached]
            for k in range(1, size):
                direct = release[bucket] + shortest[i, k]
                if earliest + shortest[j, k] >= direct:
                    continue
                low, high = first[k], first[k + 1]
                while low < high:
                    middle = (low + high) // 2
                    low, high = (middle + 1, high) if deadline[middle] < direct else (low, middle)
                if low > first[k]:
                    earliest = max(earliest, deadline[low - 1] + 1 - shortest[j, k])
            if earliest > release[reached]:
                intervals[count, 0], intervals[count, 1] = earliest, arrival
                count += 1
    return count
