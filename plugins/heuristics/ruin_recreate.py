"""Ruin and recreate: take nodes out of a tour, and put each back where it does least harm."""

import numpy as np

from bucketcut.toolkit import Bools, Ints, inlined

from .inner import inner, whole
from .moves import make
from .timing import (
    COST,
    MISSING,
    PLACE,
    SPENT,
    WARP,
    Profiles,
    Terms,
    advanced,
    holds,
    joined,
    judged,
    progress_at,
    sum_up,
)

LONGEST_STRING = 8
MOST_STRINGS = 3
SCRAMBLED = 0.4  # the share of iterations that begin by exchanging or reversing stretches
OVERLOOKED = 0.02  # the share of places that an insertion passes over


@inlined
def uniform(random: Ints) -> float:
    """A number in (0, 1) from a linear congruential generator, whose state is `random[0]`."""
    random[0] = (int(random[0]) * 48271) % 2147483647
    return float(random[0] / 2147483647)


@inner
def ruin(tour: Ints, out: Bools, spare: Ints, sums: Ints, near: Ints, random: Ints) -> bool:
    """Mark strings of nodes near one another as `out`, or else scramble the tour and say so."""
    last = len(tour) - 2
    place = 1 + int(uniform(random) * last)
    warp = sums[last + 1, WARP]
    if warp and uniform(random) < 0.7:
        share, place = uniform(random) * warp, 1
        while place < last and sums[tour[place], WARP] < share:
            place += 1
        place = max(place - int(uniform(random) ** 3 * 2 * LONGEST_STRING), 1)
    seed = tour[place]
    if uniform(random) < SCRAMBLED:
        for _ in range(2):
            other = sums[near[seed, int(uniform(random) * near.shape[1])], PLACE]
            p, q = min(place, other), min(max(place, other), last)
            r = min(q + int(uniform(random) ** 2 * last / 2), last)
            if p + 1 < q:
                style = uniform(random)
                make(tour, (q, p + 2, p + 1, p + 1) if style < 0.3 else (q, r, p + 1, q - 1), spare)
                if style < 0.6:
                    break
                seed = tour[q]
                place = max(q - 1 - int(uniform(random) * LONGEST_STRING), 0)
        return True
    for _ in range(1 + int(uniform(random) * MOST_STRINGS)):
        length = 1 + int(uniform(random) * LONGEST_STRING)
        first = place - int(uniform(random) * length)
        for at in range(max(first, 1), min(first + length, last + 1)):
            out[tour[at]] = True
        seed = near[seed, int(uniform(random) * near.shape[1])]
        place = sums[seed, PLACE]
    return False


@inner
def take_out(
    tour: Ints,
    out: Bools,
    misfits: bool,
    spare: Ints,
    sums: Ints,
    arcs: Ints,
    profiles: Profiles,
    windows: Ints,
    earlier: Ints,
) -> int:
    """Move the marked nodes to `spare`, and perhaps all that are late or follow a successor. Return how many."""
    size, taken, i = len(tour), 0, np.uint64(0)
    progress = progress_at(i, sums)
    for word in range(earlier.shape[1]):
        earlier[size, word] = 0
    for place in range(1, size):
        node = tour[place]
        if misfits and place < size - 1:
            there = advanced(progress, i, np.uint64(node), arcs, profiles, windows)
            out[node] = holds(earlier, size, node) or there[1] > progress[1] + arcs[i, node, MISSING]
            if not out[node]:
                progress, i = there, np.uint64(node)
                for word in range(earlier.shape[1]):
                    earlier[size, word] |= earlier[i, word]
        if out[node]:
            spare[taken], out[node] = node, False
            taken += 1
        else:
            tour[place - taken] = node
    return taken


@inner
def recreate(
    tour: Ints,
    spare: Ints,
    taken: int,
    sums: Ints,
    arcs: Ints,
    profiles: Profiles,
    windows: Ints,
    earlier: Ints,
    terms: Terms,
    random: Ints,
) -> None:
    """Insert the first `taken` nodes of `spare` in random order. Each place is judged in constant time."""
    end, first = len(tour) - 1, whole(1)
    sum_up(tour, first, end - taken - 1, end + 1 - taken, sums, arcs, profiles, windows)
    for left in range(taken, 0, -1):
        pick, count = int(uniform(random) * left), end + 1 - left
        node, spare[pick] = spare[pick], spare[left - 1]
        k, low = np.uint64(node), count - 1
        while low > 1 and not holds(earlier, node, tour[low - 1]):
            low -= 1
        least, best = np.inf, low
        for place in range(low, count):
            i, j = np.uint64(tour[np.uint64(place - 1)]), np.uint64(tour[np.uint64(place)])
            cost = sums[end, SPENT] + arcs[i, k, COST] + arcs[k, j, COST] - arcs[i, j, COST]
            if cost < least:
                there = advanced(progress_at(i, sums), i, k, arcs, profiles, windows)
                value = judged(cost, joined(there, k, j, sums, arcs, profiles), terms)[0]
                if value < least and (place == low or uniform(random) > OVERLOOKED):
                    least, best = value, place
            if holds(earlier, tour[place], node):
                break
        for place in range(count, best, -1):
            tour[place] = tour[place - 1]
        tour[best] = node
        sum_up(tour, best, best, count + 1, sums, arcs, profiles, windows)
