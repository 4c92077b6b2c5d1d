"""The descent of the local search.

A move cuts the tour after three places p ≤ q ≤ r, and exchanges or reverses the two stretches between them, of any
length. Only moves that save cost with arcs to near nodes are timed.
"""

import numpy as np

from bucketcut.toolkit import Bools, Ints, inlined

from .inner import inner
from .timing import (
    COST,
    PLACE,
    SKEW,
    SPENT,
    Profiles,
    Terms,
    advanced,
    holds,
    joined,
    judged,
    progress_at,
    sum_up,
    value_and_warp,
)

Move = tuple[int, int, int, int]  # the places of the new first stretch, from and to, and those of the second


@inner
def descend(
    tour: Ints,
    active: Bools,
    spare: Ints,
    sums: Ints,
    arcs: Ints,
    profiles: Profiles,
    windows: Ints,
    earlier: Ints,
    near: Ints,
    terms: Terms,
) -> None:
    """Make an improving move at each active node until there is none. Nodes next to a change become active."""
    size, busy = len(tour), True
    value = value_and_warp(sums, terms)[0]
    while busy:
        busy = False
        for node in range(size - 1):
            if not active[node]:
                continue
            move = _improvement(tour, node, value, sums, arcs, profiles, windows, earlier, near, terms)
            if move[0] == 0:
                active[node] = False
                continue
            low, high = min(move), max(move)
            for place in (low - 1, move[0], move[1], move[2], move[3], high + 1):
                active[tour[place]] = busy = True
            make(tour, move, spare)
            sum_up(tour, low, high, size, sums, arcs, profiles, windows)
            before, value = value, value_and_warp(sums, terms)[0]
            if value >= before:  # with closed periods, a move is judged too kindly
                return


@inner
def make(tour: Ints, move: Move, spare: Ints) -> None:
    low, high = min(move), max(move)
    for place in range(low, high + 1):
        spare[place] = tour[_source(move, place - low)]
    for place in range(low, high + 1):
        tour[place] = spare[place]


@inlined
def _source(move: Move, offset: int) -> int:
    """The place whose node a move puts so far into the part that it changes."""
    length = abs(move[1] - move[0]) + 1
    first, last, steps = (move[0], move[1], offset) if offset < length else (move[2], move[3], offset - length)
    return first + steps if first <= last else first - steps


@inner
def _improvement(
    tour: Ints,
    a: int,
    value: float,
    sums: Ints,
    arcs: Ints,
    profiles: Profiles,
    windows: Ints,
    earlier: Ints,
    near: Ints,
    terms: Terms,
) -> Move:
    """The first move found that improves the tour by joining `a` to a near node, or zeros."""
    size, x, count = len(tour), sums[a, PLACE], near.shape[1]
    cost = sums[size - 1, SPENT]
    for rank in range(count):
        b = near[a, rank]
        y = sums[b, PLACE] - 1
        if y == x or b == a:
            continue
        loose = tour[y]
        gain = arcs[a, tour[x + 1], COST] - arcs[a, b, COST]
        for option in range(-2, 2 * count if gain > 0 else -1):
            if option < 0:  # one reversal, which cuts before both nodes or after both
                p, r = min(x, y + 1) + (option == -1) - 1, max(x, y + 1) + (option == -1) - 1
                if p < 0 or r - p < 2 or r == size - 1:
                    continue
                move = (r, p + 2, p + 1, p + 1)
            else:
                c, flipped = near[loose, option >> 1], option & 1
                z = sums[c, PLACE] - 1 + flipped
                if gain + arcs[loose, b, COST] <= arcs[loose, c, COST] or z < 0 or z == size - 1:
                    continue
                if x < y < z:
                    p, r, move = x, z, (y + 1, z, y, x + 1) if flipped else (y + 1, z, x + 1, y)
                elif z < x < y:
                    p, r, move = z, y, (y, x + 1, z + 1, x) if flipped else (x + 1, y, z + 1, x)
                elif y < z < x:
                    p, r, move = y, x, (z, y + 1, x, z + 1) if flipped else (z + 1, x, y + 1, z)
                else:
                    continue
            i, j = np.uint64(tour[p]), np.uint64(tour[r + 1])
            s, t = np.uint64(tour[move[0]]), np.uint64(tour[move[1]])
            u, v = np.uint64(tour[move[2]]), np.uint64(tour[move[3]])
            new = cost - (sums[j, SPENT] - sums[i, SPENT]) + arcs[i, s, COST] + arcs[t, u, COST] + arcs[v, j, COST]
            new += _cost_between(s, t, sums) + _cost_between(u, v, sums)
            if new >= cost:
                continue
            # The ends of the stretches alone rule out most late moves, in constant time.
            progress = advanced(progress_at(i, sums), i, s, arcs, profiles, windows)
            progress = advanced(
                (max(progress[0], windows[t, 0]), progress[1], progress[2], progress[3]), t, u, arcs, profiles, windows
            )
            if judged(new, joined(progress, v, j, sums, arcs, profiles), terms)[0] >= value:
                continue
            if _is_better(tour, move, new, value, sums, arcs, profiles, windows, earlier, terms):
                return move
    return 0, 0, 0, 0


@inlined
def _cost_between(first: np.uint64, last: np.uint64, sums: Ints) -> int:
    """The cost of going along the tour from one node to another, backwards if need be."""
    ahead = sums[last, SPENT] - sums[first, SPENT]
    return int(ahead if sums[first, PLACE] <= sums[last, PLACE] else sums[first, SKEW] - sums[last, SKEW] - ahead)


@inner
def _is_better(
    tour: Ints,
    move: Move,
    cost: int,
    value: float,
    sums: Ints,
    arcs: Ints,
    profiles: Profiles,
    windows: Ints,
    earlier: Ints,
    terms: Terms,
) -> bool:
    """Follow the changed part until it is too late or breaks a precedence. The last row of `earlier` is scratch."""
    low, high, passed = min(move), max(move), len(tour)
    i = np.uint64(tour[low - 1])
    progress = progress_at(i, sums)
    for word in range(earlier.shape[1]):
        earlier[passed, word] = 0
    for offset in range(high - low + 1):
        node = tour[_source(move, offset)]
        progress, i = advanced(progress, i, np.uint64(node), arcs, profiles, windows), np.uint64(node)
        if cost + terms[0] * progress[1] >= value or holds(earlier, passed, node):
            return False
        for word in range(earlier.shape[1]):
            earlier[passed, word] |= earlier[i, word]
    return judged(cost, joined(progress, i, np.uint64(tour[high + 1]), sums, arcs, profiles), terms)[0] < value
