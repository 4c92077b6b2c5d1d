"""Node rules that try every order of a few nodes."""

import numpy as np

from bucketcut import NodeReduction, Problem, hookimpl
from bucketcut.toolkit import Bools, Ints, compiled

LATE = 2**61


class FourNodePaths:
    """Remove arc (i, j) if two other nodes fit around it in none of their six orders."""

    @hookimpl
    def reduce_nodes(self, problem: Problem) -> NodeReduction:
        remove, near = np.zeros_like(problem.allowed), np.empty(problem.size, dtype=np.int64)
        _find_arcs(problem.allowed, problem.travel, _gaps(problem), problem.release, problem.deadline, near, remove)
        return NodeReduction(remove=remove)


class TriplePrecedences:
    """Put j before i if, with i before j, some third node fits neither before, between nor after them."""

    @hookimpl
    def reduce_nodes(self, problem: Problem) -> NodeReduction:
        precedes = np.zeros_like(problem.precedes)
        _find_precedences(_gaps(problem), problem.release, problem.deadline, precedes)
        return NodeReduction(precedes=precedes)


def _gaps(problem: Problem) -> Ints:
    """The least time from one node to a later one, and for ever against a precedence."""
    return np.where(problem.precedes.T, LATE, problem.shortest)


@compiled
def _start(arrival: int, release: int, deadline: int) -> int:
    return LATE if arrival > deadline else max(arrival, release)


@compiled
def _find_precedences(gap: Ints, release: Ints, deadline: Ints, precedes: Bools) -> None:
    size = len(release)
    for i in range(size):
        for j in range(size):
            if i == j or gap[i, j] == LATE or gap[j, i] == LATE:
                continue
            at_j = _start(release[i] + gap[i, j], release[j], deadline[j])
            for k in range(size):
                if k == i or k == j or at_j + gap[j, k] <= deadline[k]:
                    continue
                before = _start(release[k] + gap[k, i], release[i], deadline[i]) + gap[i, j]
                between = _start(release[i] + gap[i, k], release[k], deadline[k]) + gap[k, j]
                if min(before, between) > deadline[j]:
                    precedes[j, i] = True
                    break


@compiled
def _find_arcs(
    allowed: Bools, travel: Ints, gap: Ints, release: Ints, deadline: Ints, near: Ints, remove: Bools
) -> None:
    size = len(release)
    for i in range(size):
        for j in range(size):
            if not allowed[i, j]:
                continue
            count = 0
            for k in range(size):  # leave out the nodes that are surely long past, or far ahead
                past = deadline[k] + gap[k, i] <= release[i]
                ahead = deadline[j] + gap[j, k] <= release[k]
                if k != i and k != j and not past and not ahead:
                    near[count] = k
                    count += 1
            last_start = min(deadline[i], deadline[j] - travel[i, j])
            at_j = max(release[i] + travel[i, j], release[j])
            for first in range(count):
                for second in range(first):
                    k, m, fits = near[first], near[second], False
                    for _ in range(2):
                        k, m = m, k
                        both_before = _start(release[k] + gap[k, m], release[m], deadline[m]) + gap[m, i]
                        around = _start(release[k] + gap[k, i], release[i], last_start) + travel[i, j]
                        both_after = _start(at_j + gap[j, k], release[k], deadline[k]) + gap[k, m]
                        after = min(max(around, release[j]) + gap[j, m], both_after)
                        fits |= both_before <= last_start or after <= deadline[m]
                    remove[i, j] |= not fits
                if remove[i, j]:
                    break
