"""Cutting the relaxation's network down to what wanted tours might take."""

import math
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats
from ...search.formulation import safely_below
from ...search.standing import Exhausted
from .completions import through_costs
from .detours import FAR, Detours, blocks_for, detours
from .network import Network
from .relaxation import Relaxation
from .splitting import split
from .unfolding import unfolded

WIDEST_GAP, MOST_DEPTHS = 3.2, 6.0  # in units of the costs' spread, and of the core's depth
BYTES_PER_EDGE, EDGES_PER_BLOCK = 250, 2.5  # of room; a block holds the detours of one state for 64 nodes
WORK_PER_EDGE, WORK_PER_BLOCK = 8, 2
SPLIT_SHARE, GROWTH_PER_NODE, MOST_NODES = 0.45, 1.9, 8  # of the room, which a split may be expected to fill
SMALL_NETWORK = 200_000  # edges


class Sifted(NamedTuple):
    """The paths of all wanted tours, and their detours under the multipliers at hand."""

    network: Network
    detours: Detours


def is_near(relaxation: Relaxation) -> bool:
    """Whether the wanted paths may be few enough to unfold. The core tells how deep a network of its size reaches."""
    return bool(relaxation.gap < min(WIDEST_GAP * relaxation.scale, MOST_DEPTHS * relaxation.depth))


def sieve(relaxation: Relaxation, room: int, paths: list[list[int]]) -> tuple[Bools, Sifted | None]:
    """The bucket arcs that wanted tours might take, and their sifted network if that needs at most `room` edges.

    If little is left, it is split by the nodes that `paths` most often miss or repeat.
    """
    network, prices, memory, ahead = relaxation.network, relaxation.prices, relaxation.memory, relaxation.ahead
    backwards, limit = network.reversed(), relaxation.limit
    room = int(np.clip(relaxation.search.limits.bytes_left / BYTES_PER_EDGE, 0, room))
    behind = relaxation.behind(backwards, limit)
    if behind.cheapest[0] > limit:
        raise Exhausted
    near = is_near(relaxation) and _fits(relaxation, int(behind.end[0]), room)
    if not near or not (found := unfolded(backwards, prices, memory, behind, ahead, limit, room)):
        if relaxation.is_sifted:  # it stays as it is
            return np.ones(len(prices), dtype=bool), None
        return through_costs(network, prices, memory, behind, ahead, limit) < np.inf, None
    sifted = _sifted(relaxation, *found, max((limit - behind.cheapest[0]) / (FAR - 1), 1e-300))
    sifted = _split(relaxation, sifted, room, paths) or sifted
    useful = np.zeros(len(prices), dtype=bool)
    useful[sifted.network.arc] = True
    return useful, sifted


def fix(relaxation: Relaxation, useful: Bools, sifted: Sifted | None) -> None:
    """Go on with what the sieve has left. Rounds would be slow on a sifted network that is the larger one."""
    if sifted and len(sifted.network.head) < max(len(relaxation.network.head), SMALL_NETWORK):
        relaxation.narrow_to(sifted.network, useful)
    elif not relaxation.is_sifted and useful.mean() < 0.9:
        relaxation.formulation.restrict(useful)
        relaxation.rebuild()


def _split(relaxation: Relaxation, sifted: Sifted, room: int, paths: list[list[int]]) -> Sifted | None:
    (network, known), prices, limit = sifted, relaxation.prices, relaxation.limit
    end = network.node[-1]
    count = min(math.ceil(math.log(SPLIT_SHARE * room / len(network.head), GROWTH_PER_NODE)), MOST_NODES)
    faults = sum((np.abs(np.bincount(path, minlength=end) - 1) for path in paths), np.zeros(end))
    nodes = np.argsort(-faults, kind="stable")[: np.clip(count, 0, np.count_nonzero(faults))]
    if not len(nodes) or not (found := split(network, prices, known, limit, nodes, room)):
        return None
    finer, so_far = found
    if finer.node[-1] != end:
        raise Exhausted
    if not _fits(relaxation, len(so_far), room):
        return None
    ahead, kept = detours(finer, prices, limit, Detours.unknown(so_far[::-1].copy(), known.unit))
    return _sifted(relaxation, finer.reversed(kept), ahead.least, known.unit)


def _fits(relaxation: Relaxation, states: int, room: int) -> bool:
    return EDGES_PER_BLOCK * states * blocks_for(relaxation.formulation.graph.problem.size) <= room


def _sifted(relaxation: Relaxation, backwards: Network, to_go: Floats, unit: float) -> Sifted:
    """Work out the detours from the start, and against those the detours to the end. Each pass drops edges."""
    prices, limit, search = relaxation.prices, relaxation.limit, relaxation.search
    search.limits.checkpoint()
    behind, kept = detours(backwards, prices, limit, Detours.unknown(to_go, unit))
    network = backwards.reversed(kept)
    search.limits.checkpoint()
    ahead, kept = detours(network, prices, limit, behind)
    del behind
    if ahead.least[0] > limit:
        raise Exhausted
    search.offer_bound(safely_below(relaxation.constant + ahead.least[0]))
    relaxation.work += (WORK_PER_EDGE + WORK_PER_BLOCK * ahead.extra.shape[1]) * (len(backwards.head) + len(kept))
    network, live = network.part(kept)
    return Sifted(network, Detours(ahead.least[live], ahead.extra[live], unit))
