"""Rows that a branch or a separator adds. None names an edge, so each holds in any subgraph.

In each, the sum over the edges by their `weights` is at least `lower`.
"""

from typing import NamedTuple

import attrs
import numpy as np

from bucketcut.toolkit import Bools, Floats, Indices, compiled

from ..lp.rows import Unsigned
from .states import States


class Count(NamedTuple):
    """How often a path leaves the marked states, with a sign. As `visits`, steps among them count too."""

    inside: Bools
    sign: int
    lower: int
    visits: bool

    @property
    def only_forbids(self) -> bool:
        return self.sign < 0 and self.lower == 0

    def weights(self, states: States) -> Floats:
        stays = False if self.visits else self.inside.take(states.head)
        return np.where(self.inside.take(states.tail) > stays, float(self.sign), 0.0)


class Fixing(NamedTuple):
    """An arc is taken, which forbids its rivals, or else forbidden."""

    tail: int
    head: int
    is_taken: bool
    lower: int = 0
    only_forbids: bool = True

    def weights(self, states: States) -> Floats:
        leaving, entering = (states.node == self.tail).take(states.tail), (states.node == self.head).take(states.head)
        return np.where(leaving ^ entering if self.is_taken else leaving & entering, -1.0, 0.0)


@attrs.frozen(eq=False)
class InArcs:
    """An edge weighs as much as its bucket arc, and no more than 1. A `local` row is a branch's."""

    lower: float
    arcs: Unsigned
    of_arcs: Floats
    local: bool = False

    @property
    def only_forbids(self) -> bool:
        return self.lower == 0 and bool((self.of_arcs < 0).all())

    def weights(self, states: States) -> Floats:
        return np.bincount(self.arcs, self.of_arcs, states.arc.max(initial=0) + 1).astype(float).take(states.arc)

    def within(self, marked: Bools) -> "InArcs":
        stays = marked.take(self.arcs)
        return attrs.evolve(self, arcs=self.arcs[stays], of_arcs=self.of_arcs[stays])


Row = Count | Fixing | InArcs


def price_cuts(cuts: tuple[InArcs, ...], states: States, arcs: int, multipliers: Floats, costs: Floats) -> None:
    if multipliers.any():
        prices = np.zeros(arcs)
        for place in np.flatnonzero(multipliers).tolist():
            _add(cuts[place].arcs, cuts[place].of_arcs, multipliers[place], prices)
        costs -= prices.take(states.arc)


def cut_entries(cuts: tuple[InArcs, ...], states: States, arcs: int) -> list[tuple[Unsigned, Floats]]:
    """For each cut, the edges that it weighs, and how much."""
    if not cuts:
        return []
    last, before = np.full(arcs, -1, dtype=np.int32), np.empty_like(states.arc)
    _chain(states.arc, last, before)
    edges, weights, entries = np.empty_like(states.head), np.empty(len(before)), []
    for cut in cuts:
        count = _write(cut.arcs, cut.of_arcs, last, before, edges, weights)
        entries.append((edges[:count].copy(), weights[:count].copy()))
    return entries


@compiled
def _add(arcs: Unsigned, weights: Floats, multiplier: float, prices: Floats) -> None:
    for entry in range(len(arcs)):
        prices[arcs[entry]] += multiplier * weights[entry]


@compiled
def _chain(arc: Indices, last: Indices, before: Indices) -> None:
    """Link the edges of each bucket arc, from the last to the first."""
    for edge in range(len(arc)):
        before[edge], last[arc[edge]] = last[arc[edge]], edge


@compiled
def _write(arcs: Unsigned, of_arcs: Floats, last: Indices, before: Indices, edges: Unsigned, weights: Floats) -> int:
    count = 0
    for entry in range(len(arcs)):
        edge = last[arcs[entry]]
        while edge >= 0:
            edges[count], weights[count], count, edge = edge, of_arcs[entry], count + 1, before[edge]
    return count
