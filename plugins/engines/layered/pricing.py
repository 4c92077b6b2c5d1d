"""The reduced costs of all edges under any multipliers, and the bounds that follow from them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bucketcut.toolkit import Bools, Floats, Ints, compiled

from ..lp.relaxation import EPSILON
from ..lp.rows import Unsigned
from .rows import Row
from .states import States
from .subtours import Sets


class Prices(NamedTuple):
    """No improving tour over open edges costs less than `bound`. `least` is the least `reduced` cost out of a node."""

    bound: float
    reduced: Floats
    least: Floats

    def through(self, states: States, cutoff: int) -> Floats:
        """For each edge, a bound on the improving tours that take it. Each pays for what its edges exceed the least."""
        through = np.full(len(self.reduced), np.inf)
        if self.bound < np.inf:
            excess = self.reduced - np.repeat(self.least, np.diff(_first_edges(states)))
            near = np.flatnonzero(excess <= 1.001 * (cutoff + 1 - self.bound))
            through[near] = self.bound + states.shortest_through(near, excess[near]) * (1 - 1e-9)
        return through

    def add_cheapest(self, states: States, chosen: Bools, count: int, below: float) -> None:
        """Mark so many more edges out of each state and into it, if their reduced cost is low enough."""
        shape = 2, len(states.node), count
        _choose(states.tail, states.head, self.reduced, chosen, np.full(shape, below), np.full(shape, -1))


def priced(states: States, sets: Sets, rows: Sequence[Row], is_open: Bools, multipliers: Floats, cutoff: int) -> Prices:
    """The multipliers are those of the nodes, of the states, of the sets and of the rows."""
    first, nodes = _first_edges(states), int(states.node[-1]) + 1
    leaving, potential, cuts = np.split(multipliers.copy(), [nodes, nodes + len(states.node)])
    leaving[-1] = potential[0] = potential[-1] = 0
    of_sets, of_rows = np.split(np.maximum(cuts, 0), [len(sets.node)])
    reduced, least = np.empty(len(is_open)), np.empty(nodes - 1)
    _reduce(states.first, states.head, states.cost, potential - leaving[states.node], potential, is_open, reduced)
    sets.price(states, of_sets, reduced)
    for place in np.flatnonzero(of_rows).tolist():
        _subtract(rows[place].edges, rows[place].weights, of_rows[place], reduced)
    _lowest(first, reduced, least)
    if least.max() == np.inf:
        return Prices(np.inf, reduced, least)
    lower, waiting = np.array([(row.lower, row.waiting) for row in rows]).reshape(-1, 2).T
    waited = (of_rows * waiting).sum() * (longest := abs(cutoff))  # no improving tour waits for longer than the cutoff
    partial = np.abs(leaving).max() + 2 * np.abs(potential).max() + of_sets.sum() + of_rows.sum()
    magnitude = 2 * nodes * partial + np.abs(least).sum() + (of_rows * np.abs(lower)).sum() + waited
    rounding = EPSILON * (len(cuts) + nodes + 8) * magnitude
    bound = leaving.sum() + (of_rows * lower).sum() + least.sum() - rounding - max(waited - longest, 0)
    return Prices(float(bound), reduced, least)


def _first_edges(states: States) -> Ints:
    """Of each node."""
    return np.asarray(states.first[np.searchsorted(states.node, np.arange(states.node[-1] + 1))])


@compiled
def _reduce(
    first: Ints, head: Unsigned, cost: Floats, out: Floats, potential: Floats, is_open: Bools, reduced: Floats
) -> None:
    for state in range(len(out)):
        for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
            reduced[edge] = cost[edge] + out[state] - potential[head[edge]] if is_open[edge] else np.inf


@compiled
def _subtract(edges: Unsigned, weights: Floats, multiplier: float, costs: Floats) -> None:
    for entry in range(len(edges)):
        costs[edges[entry]] -= multiplier * weights[entry]


@compiled
def _lowest(first: Ints, reduced: Floats, least: Floats) -> None:
    for node in range(len(least)):
        lowest = np.inf
        for edge in range(np.uint64(first[node]), np.uint64(first[node + 1])):
            lowest = min(lowest, reduced[edge])
        least[node] = lowest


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
    for best in which.ravel():
        if best >= 0:
            chosen[best] = True
