"""What the local search knows of a tour up to each node and from each node, so that a change is judged by its ends.

Warp is the time that would have to be turned back to be late nowhere. `arcs[i, j]` holds cost, travel, and the warp
that a missing arc counts as. `windows[i]` holds release and deadline, then when each closed period begins and ends.

Where travel changes over the day, the legs after a change are taken to last as long as they do now.
"""

import numpy as np

from bucketcut.toolkit import Ints, TravelProfiles, arrival, inlined, latest_departure

from .inner import inner

Profiles = TravelProfiles | None
Progress = tuple[int, int, int, int]  # start of service, warp, time driven, latest departure that makes nothing later
Terms = tuple[float, float, int]  # the price of warp, the price of waiting, and the longest duration allowed

COST, TRAVEL, MISSING = range(3)
# The columns of `sums`, which has a row for each node. SKEW is what the tour so far would cost more if reversed.
START, WARP, DRIVEN, LEAVE, SPENT, SKEW, PLACE, LATEST, WARP_AFTER, TO_DRIVE, FINISH, COLUMNS = range(12)


@inner
def sum_up(
    tour: Ints, low: int, high: int, count: int, sums: Ints, arcs: Ints, profiles: Profiles, windows: Ints
) -> None:
    """Renew the sums after a change from place `low` to `high` of a tour that has `count` nodes at present."""
    i = np.uint64(tour[low - 1])
    progress, spent, skew = (
        (sums[i, START], sums[i, WARP], sums[i, DRIVEN], sums[i, LEAVE]),
        sums[i, SPENT],
        sums[i, SKEW],
    )
    for place in range(low, count):
        j = np.uint64(tour[np.uint64(place)])
        progress = advanced(progress, i, j, arcs, profiles, windows)
        spent, skew = spent + arcs[i, j, COST], skew + arcs[j, i, COST] - arcs[i, j, COST]
        sums[j, START], sums[j, WARP], sums[j, DRIVEN], sums[j, LEAVE] = progress
        sums[j, SPENT], sums[j, SKEW], sums[j, PLACE], i = spent, skew, place, j
    if profiles is not None:
        high = count - 2
    j = np.uint64(tour[high + 1])
    latest, warp, to_drive, finish = sums[j, LATEST], sums[j, WARP_AFTER], sums[j, TO_DRIVE], sums[j, FINISH]
    for place in range(high, 0, -1):
        i = np.uint64(tour[np.uint64(place)])
        latest = min(latest_departure(arcs[:, :, TRAVEL], profiles, i, j, latest), windows[i, 1])
        to_drive += _leg(sums[i, START], i, j, arcs, profiles)
        for period in range(2, windows.shape[1], 2):
            if windows[i, period] < latest < windows[i, period + 1]:
                latest = windows[i, period]
        warp += arcs[i, j, MISSING] + max(windows[i, 0] - latest, 0)
        latest, finish, j = max(latest, windows[i, 0]), max(finish, windows[i, 0] + to_drive), i
        sums[i, LATEST], sums[i, WARP_AFTER], sums[i, TO_DRIVE], sums[i, FINISH] = latest, warp, to_drive, finish


@inlined
def _leg(start: int, i: np.uint64, j: np.uint64, arcs: Ints, profiles: Profiles) -> int:
    return arrival(arcs[:, :, TRAVEL], profiles, i, j, start) - start


@inlined
def advanced(progress: Progress, i: np.uint64, j: np.uint64, arcs: Ints, profiles: Profiles, windows: Ints) -> Progress:
    """The progress at j, straight after i."""
    leg = _leg(progress[0], i, j, arcs, profiles)
    start, driven = max(progress[0] + leg, windows[j, 0]), progress[2] + leg
    closes = deadline = windows[j, 1]
    warp = progress[1] + arcs[i, j, MISSING]
    for period in range(2, windows.shape[1], 2):
        if start <= windows[j, period]:
            closes = min(closes, windows[j, period])
        else:
            start = max(start, windows[j, period + 1])
    return min(start, deadline), warp + max(start - deadline, 0), driven, min(progress[3], closes - driven)


@inlined
def progress_at(node: np.uint64, sums: Ints) -> Progress:
    return sums[node, START], sums[node, WARP], sums[node, DRIVEN], sums[node, LEAVE]


@inlined
def joined(progress: Progress, i: np.uint64, j: np.uint64, sums: Ints, arcs: Ints, profiles: Profiles) -> Progress:
    """The progress at the end, if the tour goes from i to j and on as it does now. Closed periods may delay it."""
    leg = _leg(progress[0], i, j, arcs, profiles)
    reached, driven = progress[0] + leg, progress[2] + leg
    return (
        max(min(reached, sums[j, LATEST]) + sums[j, TO_DRIVE], sums[j, FINISH]),
        progress[1] + arcs[i, j, MISSING] + max(reached - sums[j, LATEST], 0) + sums[j, WARP_AFTER],
        driven + sums[j, TO_DRIVE],
        min(progress[3], sums[j, LATEST] - driven),
    )


@inlined
def judged(cost: int, end: Progress, terms: Terms) -> tuple[float, int]:
    """The cost with the prices of all waiting and warp, and that warp."""
    warp_price, waiting_price, longest = terms
    duration = max(end[2], end[0] - max(end[3], 0))
    warp = end[1] + max(duration - longest, 0)
    return cost + waiting_price * (duration - cost) + warp_price * warp, warp


@inner
def value_and_warp(sums: Ints, terms: Terms) -> tuple[float, int]:
    """The tour as it is, judged."""
    end = np.uint64(len(sums) - 1)
    return judged(sums[end, SPENT], progress_at(end, sums), terms)


@inlined
def holds(sets: Ints, row: int, node: int) -> bool:
    """Whether a row of a table of bit sets holds a node."""
    return bool(sets[np.uint64(row), np.uint64(node >> 6)] >> (node & 63) & 1)
