"""Completion bounds: the cheapest ng-routes from each state to the end, and what they say about each edge."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Indices, Ints
from ...plugging.search import Search
from ...system.compiled import compiled, inlined, whole
from .network import Network
from .ng_routes import Neighbourhoods, carried

EDGES_PER_CALL = 1_000_000
PLACES = 4096  # for the masks of one state


class Completions(NamedTuple):
    """The ng-routes from each state of a `Network` to its end that no other dominates.

    Attributes:
        end: those of state s run from `end[s + 1]` up to `end[s]`, cheapest first.
        cost: the reduced cost of each.
        mask: bit k is set if it visits the k-th ng-neighbour of the state's node, and still remembers that.
        cheapest: the least cost for each state; infinite if it has none.
    """

    end: Ints
    cost: Floats
    mask: Indices
    cheapest: Floats


class _Candidates(NamedTuple):
    """The least cost for each mask at one state. `place_of` is a hash table, and is valid where `hash_of` agrees."""

    values: Floats
    masks: Ints
    place_of: Indices
    hash_of: Indices
    ranked: Indices


def complete(
    network: Network, reduced_costs: Floats, ng: Neighbourhoods, most: int, search: Search, caps: Floats | None = None
) -> Completions:
    """Keep up to `most` completions a state, and none that costs more than the state's cap."""
    state = len(network.node)
    caps = np.full(state, np.inf) if caps is None else caps
    room = 2 * state + most + 1
    found = Completions(np.zeros(state + 1, dtype=np.int64), np.empty(room), np.empty(room, np.int32), np.empty(state))
    candidates = _Candidates(np.empty(PLACES), np.zeros(PLACES, np.int64), *np.zeros((3, PLACES), np.uint32))
    while state:
        search.checkpoint()
        if found.end[state] + most + 1 > len(found.cost):
            search.reserve(24 * len(found.cost))
            found = found._replace(cost=np.tile(found.cost, 2), mask=np.tile(found.mask, 2))
        state = _sweep(network, reduced_costs, ng, most, caps, found, candidates, state)
    return found


def through_costs(
    network: Network, reduced_costs: Floats, ng: Neighbourhoods, behind: Completions, ahead: Completions, limit: float
) -> Floats:
    """The reduced cost of the cheapest path through each bucket arc; infinite where it is above `limit`.

    `behind` are the completions of the reversed network.
    """
    through = np.full(len(reduced_costs), np.inf)
    _join(network, reduced_costs, ng, behind, ahead, limit, through)
    return through


@inlined
def cheapest_avoiding(end: Ints, cost: Floats, mask: Indices, state: int, visited: int, enough: float) -> float:
    """The least cost of a state's completion that keeps off the `visited` neighbours, for use in a kernel.

    The arrays are those of `Completions`, and `visited` is a mask like theirs. A result above `enough` is only a lower
    bound.
    """
    for label in range(np.uint64(end[np.uint64(state + 1)]), np.uint64(end[np.uint64(state)])):
        if cost[label] > enough or not mask[label] & visited:
            return float(cost[label])
    return np.inf


@compiled
def _sweep(
    network: Network,
    reduced_costs: Floats,
    ng: Neighbourhoods,
    most: int,
    caps: Floats,
    found: Completions,
    candidates: _Candidates,
    done: int,
) -> int:
    """Go on backwards from state `done` while there is room and time, and return the state reached."""
    first, head, arc, _, node = network
    slot, member = ng
    end, cost, mask, cheapest = found
    values, masks, place_of, hash_of, _ = candidates
    stop_at = first[done] - EDGES_PER_CALL
    while done > 0 and first[done] > stop_at and end[done] + most + 1 <= len(cost):
        state = done = done - 1
        useless = 0.0 if state == len(node) - 1 else caps[state]  # falls to the cost of one that remembers nothing
        count, own = 0, whole(np.uint32(node[state]))
        for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
            target, price = np.uint32(head[edge]), reduced_costs[np.uint32(arc[edge])]
            if price + cheapest[target] >= useless:
                continue
            for label in range(np.uint64(end[target + 1]), np.uint64(end[target])):
                value = price + cost[label]
                if value >= useless:
                    break
                remembered = carried(slot, member, whole(mask[label]), whole(np.uint32(node[target])), own)
                if remembered > 0 and count < PLACES:
                    hashed = np.uint32((remembered + (remembered >> 12) * 1223) % PLACES)
                    place = place_of[hashed]
                    while (place < count) & (hash_of[place] == hashed) & (masks[place] != remembered):
                        hashed = np.uint32((hashed + 1) % PLACES)
                        place = place_of[hashed]
                    is_known = (place < count) & (masks[place] == remembered)
                    place_of[hashed] = place = place if is_known else np.uint32(count)
                    values[place], masks[place] = min(values[place] if is_known else np.inf, value), remembered
                    hash_of[place], count = hashed, count + (not is_known)
                elif remembered >= 0:  # forgetting is a relaxation, so it also serves where there is no room
                    useless = value
        low = high = end[state + 1]
        for rank in range(_rank(candidates, count, useless)):
            place = candidates.ranked[rank]
            if place < count and high - low < most:
                cost[high], mask[high], high = values[place], masks[place], high + 1
            elif place < count:
                useless = min(useless, values[place])
        if useless < caps[state] or state == len(node) - 1:
            if high - low == most:  # the last one kept may stand for all dearer ones
                high, useless = high - 1, cost[high - 1]
            cost[high], mask[high], high = useless, 0, high + 1
        end[state], cheapest[state] = high, cost[low] if high > low else np.inf
    return done


@inlined
def _rank(candidates: _Candidates, count: int, useless: float) -> int:
    """Order those below `useless` by cost, and return their number. One that another dominates is ranked as `PLACES`.

    Comparing all pairs without a branch is quicker than sorting, for a processor does many at a time.
    """
    values, masks, _, _, ranked = candidates
    kept = 0
    for place in range(count):
        values[kept], masks[kept] = values[place], masks[place]
        kept += values[place] < useless
    for place in range(kept):
        value, outside, rank, rivals = values[place], ~masks[place], 0, 0
        for other in range(kept):
            is_before = (values[other] < value) | ((values[other] == value) & (other < place))
            rank += is_before
            rivals += is_before & (masks[other] & outside == 0)
        ranked[rank] = PLACES if rivals else place
    return kept


@compiled
def _join(
    network: Network,
    reduced_costs: Floats,
    ng: Neighbourhoods,
    behind: Completions,
    ahead: Completions,
    limit: float,
    through: Floats,
) -> None:
    first, head, arc, _, node = network
    slot, member = ng
    behind_end, behind_cost, behind_mask, _ = behind
    end, cost, mask, cheapest = ahead
    for state in range(len(node)):
        mirror = len(node) - 1 - state
        for edge in range(first[state], first[state + 1]):
            target, price, best = head[edge], reduced_costs[arc[edge]], through[arc[edge]]
            for label in range(behind_end[mirror + 1], behind_end[mirror]):
                so_far = behind_cost[label] + price
                if so_far + cheapest[target] > min(best, limit):
                    break
                remembered = carried(slot, member, whole(behind_mask[label]), node[state], node[target])
                if remembered >= 0:
                    best = min(best, so_far + cheapest_avoiding(end, cost, mask, whole(target), remembered, np.inf))
            if best <= limit:
                through[arc[edge]] = best
