"""The descent of the local search.

A stretch of a tour is summed up as (cost, duration, warp, earliest, latest, first node, last node), so that two can
be joined in constant time. Warp is the time that would have to be turned back to be late nowhere, the usual
measure of lateness in vehicle routing heuristics.
"""

from typing import cast

import numpy as np

from bucketcut.toolkit import Bools, Ints, compiled

Stretch = tuple[int, int, int, int, int, int, int]
LONGEST_MOVED = 3
UP_TO, FROM = cast(tuple[int, int], tuple(np.arange(2)))  # sides; numba would compile a callee anew for each literal


@compiled
def descend(
    tour: Ints, active: Bools, moved: Bools, price: float, ends: Ints, arcs: Ints, precedes: Bools
) -> tuple[int, int]:
    """Make the best move of each active node until none improves cost + price × warp; return cost and warp.

    `arcs[i, j]` holds cost, travel and the warp for a missing arc, and `arcs[i, i]` a window. Nodes next to a change
    become active, and are marked in `moved`.
    """
    size = len(tour)
    _sum_up(tour, UP_TO, size - 1, ends, arcs)
    busy = True
    while busy:
        busy = False
        for place in range(1, size - 1):
            if not active[tour[place]]:
                continue
            active[tour[place]] = False
            low, high, length, flipped = _best_move(tour, place, price, ends, arcs, precedes)
            if low == high:
                continue
            _reverse(tour, low, high)
            seam = high - length if length > 0 else low - length - 1  # the last place of the first part
            if length != 0 and (length > 0 or not flipped):
                _reverse(tour, low, seam)
            if length != 0 and (length < 0 or not flipped):
                _reverse(tour, seam + 1, high)
            for at in (low - 1, low, seam, seam + 1, high, high + 1):
                active[tour[at]] = moved[tour[at]] = busy = True
            _sum_up(tour, low, high, ends, arcs)
    return ends[1, 0, 0], ends[1, 0, 2]


@compiled
def _best_move(
    tour: Ints, place: int, price: float, ends: Ints, arcs: Ints, precedes: Bools
) -> tuple[int, int, int, bool]:
    """Take a block that begins at `place`, perhaps flipped, past its neighbours; or reverse a stretch from there.

    Return the places that change, the block's length (negative if it moves back, 0 for a reversal) and `flipped`.
    No move breaks a precedence.
    """
    size, now_cost, now_warp = len(tour), ends[1, 0, 0], ends[1, 0, 2]
    gain, move = 0.5, (0, 0, 0, False)
    for step in (1, -1):
        for shape in range(2 * LONGEST_MOVED):
            length, flipped, reversal = shape // 2 + 1, shape % 2 == 0, shape == 0
            far, at = place + step * (length - 1), place + step * length
            if not 0 < at < size - 1:
                break
            low, high, blocked = min(place, far), max(place, far), False
            block = _alone(tour[high if flipped else low], arcs)
            for offset in range(1, length):
                node = tour[high - offset if flipped else low + offset]
                blocked |= precedes[node, block[5]] | precedes[node, block[6]]
                block = _join(block, _alone(node, arcs), arcs)
            passed = _alone(tour[at], arcs)
            while True:
                for other in range(min(place, far), max(place, far) + 1):
                    blocked |= precedes[tour[other], tour[at]] if step == 1 else precedes[tour[at], tour[other]]
                before, after = (
                    _stored(ends, UP_TO, min(place, at) - 1),
                    _stored(ends, FROM, max(place, at) + 1),
                )
                if blocked:
                    break
                first, second = (passed, block) if step == 1 else (block, passed)
                links = arcs[before[6], first[5], 0] + arcs[first[6], second[5], 0] + arcs[second[6], after[5], 0]
                saved = now_cost - (before[0] + first[0] + second[0] + after[0] + links)
                if saved + price * (now_warp - before[2] - after[2] - passed[2]) > gain:
                    whole = _join(_join(_join(before, first, arcs), second, arcs), after, arcs)
                    worth = saved + price * (now_warp - whole[2])
                    if worth > gain:
                        gain, move = worth, (min(place, at), max(place, at), 0 if reversal else step * length, flipped)
                far, at = at if reversal else far, at + step
                if not 0 < at < size - 1:
                    break
                if (step == 1) != reversal:
                    passed = _join(passed, _alone(tour[at], arcs), arcs)
                else:
                    passed = _join(_alone(tour[at], arcs), passed, arcs)
    return move


@compiled
def _sum_up(tour: Ints, low: int, high: int, ends: Ints, arcs: Ints) -> None:
    """After a change from `low` to `high`, renew the tour up to each place (side 0) and from each place (side 1)."""
    for side in range(2):
        for at in range(low, len(tour)) if side == 0 else range(high, -1, -1):
            stretch = _alone(tour[at], arcs)
            if side == 0 and at > 0:
                stretch = _join(_stored(ends, side, at - 1), stretch, arcs)
            if side == 1 and at < len(tour) - 1:
                stretch = _join(stretch, _stored(ends, side, at + 1), arcs)
            for part in range(7):
                ends[side, at, part] = stretch[part]


@compiled
def _alone(node: int, arcs: Ints) -> Stretch:
    return 0, 0, 0, arcs[node, node, 0], arcs[node, node, 1], node, node


@compiled
def _stored(ends: Ints, side: int, at: int) -> Stretch:
    row = ends[side, at]
    return row[0], row[1], row[2], row[3], row[4], row[5], row[6]


@compiled
def _join(left: Stretch, right: Stretch, arcs: Ints) -> Stretch:
    i, j = np.uint64(left[6]), np.uint64(right[5])
    cost, travel, missing = arcs[i, j, 0], arcs[i, j, 1], arcs[i, j, 2]
    shift = left[1] - left[2] + travel
    wait = max(right[3] - shift - left[4], 0)
    warp = max(left[3] + shift - right[4], 0)
    return (
        left[0] + right[0] + cost,
        left[1] + right[1] + travel + wait + missing,  # a missing arc adds alike to duration and warp: no time passes
        left[2] + right[2] + warp + missing,
        max(right[3] - shift, left[3]) - wait,
        min(right[4] - shift, left[4]) + warp,
        left[5],
        right[6],
    )


@compiled
def _reverse(tour: Ints, low: int, high: int) -> None:
    while low < high:
        tour[low], tour[high] = tour[high], tour[low]
        low, high = low + 1, high - 1
