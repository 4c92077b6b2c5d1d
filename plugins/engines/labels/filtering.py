"""Reduced-cost filtering: cutting the relaxation's network down to what improving tours might take.

An ng-route may skip one node and repeat another far away. Three steps remove most such paths: ng-state expansion,
completion bounds by node, and decremental state-space relaxation.
"""

import math
from typing import NamedTuple, NoReturn

import numpy as np

from bucketcut import Search
from bucketcut.toolkit import Bools, Floats, LagrangianRelaxation, Network, safely_below

from .completion_bounds import CompletionBounds
from .decremental import with_critical_nodes
from .node_bounds import FAR, NodeBounds, blocks_for, sweep
from .options import LabelsOptions

BYTES_PER_EDGE, EDGES_PER_BLOCK = 250, 2.5  # of room; a block holds the bounds of one state for 64 nodes
WORK_PER_EDGE, WORK_PER_BLOCK = 8, 2
SPLIT_SHARE, GROWTH_PER_NODE, MOST_NODES = 0.45, 1.9, 8  # of the room, which critical nodes may be expected to fill
SMALL_NETWORK = 200_000  # edges

Paths = list[list[int]]


class Filtered(NamedTuple):
    """The bucket arcs that improving tours might take and, unless they are too many, their paths with bounds."""

    useful: Bools
    bounds: CompletionBounds | None


class Filter:
    """One pass over a relaxation, in networks of `room` edges at most."""

    def __init__(self, search: Search, relaxation: LagrangianRelaxation, options: LabelsOptions, room: int) -> None:
        self._search, self._relaxation, self._options, self._limit = search, relaxation, options, relaxation.limit
        self._room = int(np.clip(search.bytes_left / BYTES_PER_EDGE, 0, room))
        self._blocks = blocks_for(search.problem.size) if options.node_bounds else 0
        self._most_states = self._room / (EDGES_PER_BLOCK * max(self._blocks, 1))
        self._unit = max((self._limit - relaxation.completions.cheapest[0]) / (FAR - 1), 1e-300)

    def run(self, paths: Paths, stretch: float = 1.0) -> Filtered:
        """Beyond `stretch` times its reach it only fixes arcs. Critical nodes are those that `paths` get wrong most."""
        relaxation = self._relaxation
        useful = np.ones(len(relaxation.reduced_costs), dtype=bool)
        if not is_near(relaxation, self._options, stretch) or not (found := self._expanded()):
            fixes = self._options.arc_fixing and not relaxation.is_restricted
            return Filtered(relaxation.through(self._limit) < np.inf if fixes else useful, None)
        bounds = self._bounded(*found)
        bounds = (self._options.decremental and self._decremental(bounds, paths)) or bounds
        if self._options.arc_fixing:
            useful[:] = False
            useful[bounds.network.arc] = True
        return Filtered(useful, bounds)

    def _expanded(self) -> tuple[Network, Floats] | None:
        """A network run backwards, and the least reduced cost from each of its states to the tour's end."""
        relaxation, network = self._relaxation, self._relaxation.network
        if self._options.ng_expansion:
            return relaxation.expanded(self._limit, self._most_states, self._room)
        kept = (relaxation.through(self._limit) < np.inf)[network.arc]
        fits = len(network.node) <= self._most_states and np.count_nonzero(kept) <= self._room
        return (network.reversed(kept), relaxation.completions.cheapest) if fits else None

    def _decremental(self, bounds: CompletionBounds, paths: Paths) -> CompletionBounds | None:
        network, end = bounds.network, bounds.network.node[-1]
        count = min(math.ceil(math.log(SPLIT_SHARE * self._room / len(network.head), GROWTH_PER_NODE)), MOST_NODES)
        faults = sum((np.abs(np.bincount(path, minlength=end) - 1) for path in paths), np.zeros(end))
        nodes = np.argsort(-faults, kind="stable")[: np.clip(count, 0, np.count_nonzero(faults))]
        if not len(nodes) or not (found := with_critical_nodes(bounds, self._limit, nodes, self._room)):
            return None
        finer, so_far = found
        if finer.node[-1] != end:
            self._end_solve()
        if len(so_far) > self._most_states:
            return None
        ahead, kept = self._sweep(finer, NodeBounds.unknown(so_far[::-1].copy(), self._unit))
        return self._bounded(finer.reversed(kept), ahead.least)

    def _bounded(self, backwards: Network, to_go: Floats) -> CompletionBounds:
        """Work out the bounds from the start, and against those the bounds to the end. Each pass drops edges."""
        relaxation = self._relaxation
        behind, kept = self._sweep(backwards, NodeBounds.unknown(to_go, self._unit))
        network = backwards.reversed(kept)
        ahead, kept = self._sweep(network, behind)
        del behind
        if ahead.least[0] > self._limit:
            self._end_solve()
        self._search.offer_bound(safely_below(relaxation.constant + ahead.least[0]))
        relaxation.work += (WORK_PER_EDGE + WORK_PER_BLOCK * self._blocks) * (len(backwards.head) + len(kept))
        network, live = network.part(kept)
        left = NodeBounds(ahead.least[live], ahead.extra[live], self._unit)
        return CompletionBounds.plain(network, (relaxation.reduced_costs, relaxation.delays), left, relaxation.constant)

    def _sweep(self, network: Network, rest: NodeBounds) -> tuple[NodeBounds, Bools]:
        self._search.checkpoint()
        return sweep(network, self._relaxation.reduced_costs, self._limit, rest, self._blocks)

    def _end_solve(self) -> NoReturn:
        self._search.offer_bound(math.inf)
        self._search.checkpoint()
        raise AssertionError("an infinite bound did not end the solve")


def is_near(relaxation: LagrangianRelaxation, options: LabelsOptions, stretch: float = 1.0) -> bool:
    """Whether the improving paths may be few enough to filter."""
    return options.filtering and bool(relaxation.gap < stretch * relaxation.reach)


def fix(search: Search, relaxation: LagrangianRelaxation, filtered: Filtered, *, at_any_size: bool = False) -> None:
    """Go on with what is left. Rounds are slow on a filtered network that is the larger one."""
    useful, bounds = filtered
    if bounds and (at_any_size or len(bounds.network.head) < max(len(relaxation.network.head), SMALL_NETWORK)):
        relaxation.restrict(bounds.network, useful)
    elif not relaxation.is_restricted and useful.mean() < 0.9:
        search.formulation.restrict(useful)
        relaxation.rebuild()
