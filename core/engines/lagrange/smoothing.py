"""The dual function on a core, made smooth.

In place of the cheapest path, every path counts, with weight exp(-reduced cost / temperature). The result is concave
and differentiable, tends to the Lagrangian bound as the temperature falls, and comes with a fractional flow.
"""

import math

import numpy as np

from bucketcut.compiled import compiled
from bucketcut.engines.lagrange.matrix import Matrix
from bucketcut.engines.lagrange.network import Network
from bucketcut.model.arrays import Floats, Indices, Ints

FAINT = 16.0  # temperatures above the cheapest choice, at which an edge no longer counts
TRACE = 1e-9  # of flow, which is not followed further


class SmoothDual:
    def __init__(self, core: Network, matrix: Matrix, temperature: float) -> None:
        self.core, self.temperature = core, temperature
        present = np.zeros(len(matrix.arc_of), dtype=bool)
        present[core.arc] = True
        self.bucket_arcs = np.flatnonzero(present)
        renamed = np.empty(len(present), dtype=np.int32)
        renamed[self.bucket_arcs] = np.arange(len(self.bucket_arcs))
        self._column = renamed[core.arc]
        self._matrix = matrix.restricted(self.bucket_arcs)
        self._weights, self._states = np.empty(len(core.head)), np.empty((3, len(core.node)))
        self.y = np.zeros(len(self.bucket_arcs))

    def __call__(self, multipliers: Floats) -> tuple[float, Floats]:
        """The value and the gradient. The flow is left in `y`."""
        core, prices = self.core, self._matrix.prices(multipliers)
        self.y[:] = 0
        value = _flow(
            core.first, core.head, self._column, prices, self.temperature, self._weights, self._states, self.y
        )
        self.value = value + float((multipliers * self._matrix.lower).sum())
        return self.value, self._matrix.shortfalls(self.y)

    def sample_paths(self, count: int, rng: np.random.Generator) -> list[list[int]]:
        """The nodes of paths that are drawn by their weights at the last multipliers."""
        core = self.core
        running = np.concatenate(([0.0], np.cumsum(self._weights)))
        states, steps = np.zeros(count, dtype=np.int64), []
        while len(moving := np.flatnonzero(core.first[states + 1] > core.first[states])):
            low, high = core.first[states[moving]], core.first[states[moving] + 1]
            drawn = running[low] + rng.random(len(low)) * (running[high] - running[low])
            states[moving] = core.head[np.clip(np.searchsorted(running, drawn) - 1, low, high - 1)]
            steps.append(core.node[states])
        return [path[: path.index(path[-1])] for path in np.array(steps).T.tolist()]


@compiled
def _flow(
    first: Ints,
    head: Indices,
    column: Indices,
    prices: Floats,
    temperature: float,
    weights: Floats,
    states: Floats,
    y: Floats,
) -> float:
    value, total, mass = states[0], states[1], states[2]
    last, cold = len(value) - 1, 1.0 / temperature
    value[last] = 0.0
    for state in range(last - 1, -1, -1):
        low, high, least, weight_sum = np.uint64(first[state]), np.uint64(first[state + 1]), np.inf, 0.0
        for edge in range(low, high):
            weights[edge] = prices[np.uint32(column[edge])] + value[np.uint32(head[edge])]
            least = min(least, weights[edge])
        for edge in range(low, high):
            excess = (weights[edge] - least) * cold
            weights[edge] = 1.0 if excess == 0.0 else math.exp(-excess) if excess < FAINT else 0.0
            weight_sum += weights[edge]
        value[state] = least - temperature * math.log(weight_sum) if weight_sum > 1.0 else least
        total[state], mass[state] = weight_sum, 0.0
    mass[0] = 1.0
    for state in range(last):
        if mass[state] > TRACE and total[state] > 0.0:
            share = mass[state] / total[state]
            for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
                y[np.uint32(column[edge])] += share * weights[edge]
                mass[np.uint32(head[edge])] += share * weights[edge]
    return float(value[0])
