"""A node rule on the time that groups of nodes take."""

from typing import NamedTuple

import attrs
import numpy as np
from attrs.validators import ge

from bucketcut import NodeReduction, Problem, hookimpl
from bucketcut.toolkit import Bools, Ints, overloads

MOST_TIGHTENED = 400  # nodes; tightening handles every pair


class _Check(NamedTuple):
    """`spare` is the time that the bound left to the most crowded group."""

    shortest: Ints
    earliest: Ints
    latest: Ints
    spare: int


@attrs.frozen
class TimeLoad:
    """Find intervals that cannot hold their nodes' service and least driving, and leave each node's predecessors time.

    Args:
        freedom: the rule rests where nodes are, on average, free to come before or after fewer others than this. There
            the engines are quicker.
    """

    freedom: int = attrs.field(default=12, validator=ge(0))
    _checks: list[_Check] = attrs.field(factory=list, init=False, repr=False, eq=False)

    @hookimpl
    def reduce_nodes(self, problem: Problem) -> NodeReduction | None:
        size, precedes = problem.size, problem.precedes
        unordered = size * (size - 1) - 2 * np.count_nonzero(precedes)
        if (self.freedom and unordered < self.freedom * (size - 2)) or not problem.horizon:
            return None
        earliest = np.maximum(problem.release, problem.shortest[0])
        latest = np.minimum(problem.deadline, problem.deadline[-1] - problem.shortest[:, -1])
        if (earliest > latest).any() or self._is_overloaded(problem.shortest, earliest, latest):
            return NodeReduction(remove=problem.allowed)
        if size > MOST_TIGHTENED:
            return None
        legs = np.where(problem.allowed, problem.travel, problem.travel.max())
        leaving, entering = legs.min(axis=1), legs.min(axis=0)
        leaving[-1] = entering[0] = 0
        return NodeReduction(
            release=_after_all(precedes, earliest, leaving), deadline=-_after_all(precedes.T, -latest, entering)
        )

    def _is_overloaded(self, shortest: Ints, earliest: Ints, latest: Ints) -> bool:
        """The rules run again after each better tour, but the bound need not while the windows shrink by little."""
        for last in (check for check in self._checks if check.shortest is shortest):
            if np.abs(earliest - last.earliest).max() + np.abs(latest - last.latest).max() <= last.spare:
                return False
        lateness = {}
        for group, late in overloads(shortest, earliest, latest):
            if late > 0:
                return True
            lateness[group.tobytes()] = late
        self._checks[:] = [_Check(shortest, earliest, latest, -max(lateness.values(), default=0))]
        return False


def _after_all(precedes: Bools, earliest: Ints, load: Ints) -> Ints:
    """A node starts no sooner than any time plus the load of its predecessors that cannot start before that time."""
    order = np.argsort(-earliest, kind="stable")
    before = precedes[order]
    done = np.cumsum(before * load[order, None], axis=0) + earliest[order, None]
    return np.asarray(np.maximum(earliest, done.max(axis=0, where=before, initial=earliest.min())))
