"""Splitting windows at regular times, for the strategies that do."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from bucketcut import Buckets, Problem
from bucketcut.toolkit import Ints


def grid_counts(problem: Problem, width: ArrayLike) -> Ints:
    """How many multiples of `width` split each window. The ends of the path and times past the horizon need none."""
    widths = np.asarray(width)
    counts = np.maximum(np.minimum(problem.deadline, problem.horizon) // widths - problem.release // widths, 0)
    counts[[problem.start, problem.end]] = 0
    return np.asarray(counts)


def grid_times(problem: Problem, width: ArrayLike) -> tuple[Ints, Ints]:
    """Those multiples, as nodes and times. `width` is one number, or one for each node."""
    counts = grid_counts(problem, width)
    nodes = np.repeat(np.arange(problem.size), counts)
    widths = np.broadcast_to(width, problem.size)[nodes].astype(np.int64)
    steps = np.arange(len(nodes)) - (np.cumsum(counts) - counts)[nodes] + 1
    return nodes, (problem.release[nodes] // widths + steps) * widths


def grid(problem: Problem, width: int) -> Buckets:
    return Buckets.whole(problem).split(*grid_times(problem, width))


def finest_width(problem: Problem, fits: Callable[[int], bool]) -> int:
    """The least width that `fits`, or one that splits nothing."""
    low, high = 1, max(problem.horizon, 0) + 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if fits(middle) else (middle + 1, high)
    return low
