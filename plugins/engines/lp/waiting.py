"""The waiting that windows force, where time is the objective.

A tour takes its travel plus its waiting. It finishes no earlier than any time t plus the travel out of the buckets that
open at t or later. It departs no later than any deadline d less the travel into the nodes that are due by d. So

    waiting + travel out of the buckets that open before t - travel into the nodes that are due by d >= t - d.
"""

import numpy as np

from bucketcut import Cut, Problem
from bucketcut.toolkit import Floats, Ints

from .program import Solution
from .rows import Arcs, Row


def waiting_row(arcs: Arcs, problem: Problem, solution: Solution, tolerance: float) -> Row | None:
    """The row that the solution misses by most. The windows of `problem` may be narrower than those of the graph."""
    buckets, used = arcs.graph.buckets, np.flatnonzero(solution.x)
    opens = np.clip(buckets.release, problem.release[buckets.node], problem.release.max())
    travel = solution.x[used] * arcs.cost[used]
    begin, after = busiest(opens[arcs.tail_bucket[used]], travel, int(problem.release.max()))
    due, before = busiest(-problem.deadline[arcs.head[used]], travel, -problem.latest_departure)
    if begin + due + after + before - travel.sum() <= solution.waiting + tolerance:
        return None
    early = (-problem.deadline >= due) & (before > 0)
    weights = arcs.cost * ((opens < begin)[arcs.tail_bucket].astype(float) - early[arcs.head])
    kept, unit = np.flatnonzero(weights), 2.0 ** np.ceil(np.log2(np.abs(weights).max(initial=1)))
    return Row(
        (begin + due) / unit, kept, weights[kept] / unit, np.zeros((2, problem.size)), "waiting", False, 1 / unit
    )


def travel_cut(arcs: Arcs, row: Row, cutoff: int) -> Cut:
    """What a row says of improving tours, which wait for no longer than the cutoff less their travel."""
    weights = np.bincount(row.arcs, row.weights, arcs.count) - row.waiting * arcs.cost
    kept = np.flatnonzero(weights)
    return Cut(row.lower - row.waiting * cutoff, np.empty((0, 2), dtype=np.int64), (), kept, weights[kept], row.family)


def busiest(times: Ints, amounts: Floats, otherwise: int) -> tuple[int, float]:
    """The time whose sum with all amounts from then on is largest, and those amounts; unless `otherwise` is larger."""
    order = np.argsort(-times, kind="stable")
    times, sums = np.append(otherwise, times[order]), np.append(0, np.cumsum(amounts[order]))
    best = int((times + sums).argmax())
    return int(times[best]), float(sums[best])
