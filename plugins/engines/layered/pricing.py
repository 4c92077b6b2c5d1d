"""The reduced costs of all edges under any multipliers, and the bounds that follow from them."""

from typing import NamedTuple

import numpy as np

from bucketcut.toolkit import Bools, Floats, Ints, compiled

from ..lp.relaxation import EPSILON
from ..lp.rows import Unsigned
from .constraints import Constraints
from .rows import price_cuts
from .states import States


class Prices(NamedTuple):
    """No improving tour over the edges costs less than `bound`. `least` is the least `reduced` cost out of a node."""

    bound: float
    reduced: Floats
    least: Floats
    multipliers: Floats

    def excess(self, states: States) -> Floats:
        """By how much each edge's reduced cost exceeds the least out of its node."""
        return np.asarray(self.reduced - self.least.take(states.node.take(states.tail)))

    def through(self, states: States, cutoff: int, *, by_paths: bool) -> Floats:
        """For each edge, a bound on the improving tours that take it. Each pays for what its edges exceed the least."""
        if self.bound == np.inf:
            return np.full(len(self.reduced), np.inf)
        if by_paths:
            states.shortest_through(through := self.reduced.copy(), self.least, 1.001 * (cutoff + 1 - self.bound))
        else:
            through = self.excess(states)
        return np.asarray(self.bound + through * (1 - 1e-9))

    def add_cheapest(self, states: States, chosen: Bools, count: int, below: float) -> None:
        """Mark so many more edges out of each state and into it, if their reduced cost is low enough."""
        shape = 2, len(states.node), count
        _choose(states.tail, states.head, self.reduced, chosen, np.full(shape, below), which := np.full(shape, -1))
        chosen[which[which >= 0]] = True


def priced(states: States, travel: Floats, rows: Constraints, multipliers: Floats, cutoff: int) -> Prices:
    """The multipliers are those of the nodes, of the states and of the rows. `travel` is that of the bucket arcs."""
    nodes = int(states.node[-1]) + 1
    degrees, of_rows = multipliers[: nodes + len(states.node)].copy(), multipliers[nodes + len(states.node) :].clip(0)
    degrees[nodes - 1] = degrees[nodes] = degrees[-1] = 0
    leaving, potential, (of_times, of_sets, of_cuts) = degrees[:nodes], degrees[nodes:], rows.split(of_rows)
    reduced, least = np.empty(len(states.head)), np.full(nodes - 1, np.inf)
    _reduce(states.first, states.head, states.cost, potential - leaving.take(states.node), potential, reduced)
    rows.times.price(states, travel, of_times, reduced)
    rows.sets.price(states, of_sets, reduced)
    price_cuts(rows.cuts, states, len(travel), of_cuts, reduced)
    _lowest(states.node, states.first, reduced, least)
    if least.max() == np.inf:
        return Prices(np.inf, reduced, least, of_rows)
    earned = of_rows * rows.lower
    waited = (of_times * rows.times.waits).sum() * (longest := abs(cutoff))  # no improving tour waits for longer
    partial = 3 * np.abs(degrees).max() + of_times.sum() * rows.longest_leg + of_sets.sum() + of_cuts.sum()
    magnitude = 2 * nodes * partial + np.abs(least).sum() + np.abs(earned).sum() + waited
    rounding = EPSILON * (len(of_rows) + nodes + 8) * magnitude
    return Prices(
        float(leaving.sum() + earned.sum() + least.sum() - rounding - max(waited - longest, 0)), reduced, least, of_rows
    )


@compiled
def _reduce(first: Ints, head: Unsigned, cost: Floats, out: Floats, potential: Floats, reduced: Floats) -> None:
    for state in range(len(out)):
        for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
            reduced[edge] = cost[edge] + out[state] - potential[head[edge]]


@compiled
def _lowest(node: Unsigned, first: Ints, reduced: Floats, least: Floats) -> None:
    for state in range(len(node) - 1):
        lowest = least[node[state]]
        for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
            lowest = min(lowest, reduced[edge])
        least[node[state]] = lowest


@compiled
def _choose(tail: Unsigned, head: Unsigned, reduced: Floats, chosen: Bools, least: Floats, which: Ints) -> None:
    """Each state keeps its cheapest edges in order, for either side."""
    last, below = least.shape[2] - 1, least[0, 0, 0]
    for edge in range(len(reduced)):
        for side in range(2 if reduced[edge] < below and not chosen[edge] else 0):
            state, rank = head[edge] if side else tail[edge], last
            if reduced[edge] < least[side, state, rank]:
                while rank > 0 and reduced[edge] < least[side, state, rank - 1]:
                    least[side, state, rank] = least[side, state, rank - 1]
                    which[side, state, rank] = which[side, state, rank - 1]
                    rank -= 1
                least[side, state, rank], which[side, state, rank] = reduced[edge], edge
