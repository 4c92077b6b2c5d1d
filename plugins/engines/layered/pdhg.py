"""The primal-dual hybrid gradient method, with reflection and Halpern's anchor (Lu and Yang, 2024).

A step costs two products with the matrix, however degenerate the LP is. The result is only near the optimum, in single
precision, and no bound rests on it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bucketcut.toolkit import Floats, Ints, compiled

from ..lp.rows import Unsigned

Singles = NDArray[np.float32]

RESTART = 100  # steps between two anchors
DUAL_WEIGHT = 0.15  # lengthens the dual steps, and shortens the primal ones
LEAST_SIZE = 0.02  # of a variable, when steps are fitted to it
WAITING_SIZE = 3.0
FAINT = 1e-6


class Program(NamedTuple):
    """Minimise the cost of a flow that leaves each node once, leaves a state as often as it enters, and meets the rows.

    The start and the end have no potential. The last column is the waiting, a loop at the end. Row r has the entries
    from `first[r]` up to `first[r + 1]`, and its multiplier is expected to be about `size[r]`.
    """

    node: Unsigned
    tail: Unsigned
    head: Unsigned
    cost: Singles
    first: Ints
    column: Unsigned
    weight: Singles
    lower: Singles
    size: Singles

    def with_row(self, columns: Unsigned, weights: Floats, lower: float, size: float) -> "Program":
        return self._replace(
            first=np.append(self.first, self.first[-1] + len(columns)),
            column=np.append(self.column, columns),
            weight=np.append(self.weight, weights.astype(np.float32)),
            lower=np.append(self.lower, np.float32(lower)),
            size=np.append(self.size, np.float32(size)),
        )

    @property
    def work(self) -> float:
        """That of a step, in about a second."""
        return 1e-9 * (3 * len(self.cost) + 0.8 * len(self.column) + 10 * len(self.lower))


def improve(program: Program, x: Singles, y: Singles, steps: int, reach: float) -> tuple[Singles, Singles, float]:
    """Return the next point and its Lagrangian, which is far nearer to the optimal value than either objective.

    `y` holds the multipliers of the nodes, of the states and of the rows. Between two anchors none moves by more than
    `reach` times its size, for columns that the program lacks would then come into play.
    """
    x, y, nodes, value = x.copy(), y.copy(), int(program.node[-1]) + 1, 0.0
    columns = np.zeros(len(x) + 2, np.int64), np.empty_like(program.column), np.empty_like(program.weight)
    _transpose(program.first, program.column, program.weight, *columns)
    degrees = nodes + len(program.node)
    reaches = reach * np.append(np.ones(degrees, np.float32), program.size)
    primal, dual = np.empty((5, len(x)), np.float32), np.empty((6, len(y)), np.float32)
    for done in range(0, steps, RESTART):
        dual[0], dual[1] = y - reaches, y + reaches
        dual[0, degrees:] = np.maximum(dual[0, degrees:], 0)
        primal[0] = x + LEAST_SIZE
        primal[0, -1] += WAITING_SIZE
        scratch = primal, dual, np.empty(len(x) + 1, np.uint32)
        value = _iterate(program, *columns, x, y, min(steps - done, RESTART), np.float32(DUAL_WEIGHT), *scratch)
        x[x < FAINT], y[np.abs(y) < FAINT] = 0, 0
    return x, y, value


@compiled
def _transpose(first: Ints, column: Unsigned, weight: Singles, starts: Ints, row: Unsigned, value: Singles) -> None:
    for entry in range(len(column)):
        starts[column[entry] + 2] += 1
    for place in range(2, len(starts)):
        starts[place] += starts[place - 1]
    for own in range(len(first) - 1):
        for entry in range(np.uint64(first[own]), np.uint64(first[own + 1])):
            to = np.uint64(starts[column[entry] + 1])
            row[to], value[to], starts[column[entry] + 1] = own, weight[entry], to + np.uint64(1)


@compiled
def _iterate(
    program: Program,
    starts: Ints,
    row: Unsigned,
    value: Singles,
    x: Singles,
    y: Singles,
    steps: int,
    dual_weight: np.float32,
    primal: Singles,
    dual: Singles,
    listed: Unsigned,
) -> float:
    """Fit the steps to the sizes in `primal[0]` (Pock and Chambolle, 2011), and take them between `dual[0]` and `[1]`.

    The last is a plain one. Most columns are at zero, so the rows' sums go by the columns that are not.
    """
    node, tail, head, cost, first, column, weight, lower, size = program
    sizes, tau, anchor, reduced, reflected = primal[0], primal[1], primal[2], primal[3], primal[4]
    low, high, sigma, dual_anchor, miss, out = dual[0], dual[1], dual[2], dual[3], dual[4], dual[5]
    nodes, degrees = len(y) - len(lower) - len(node), len(y) - len(lower)
    zero, one, two = np.float32(0), np.float32(1), np.float32(2)
    potential, multiplier, state_miss, row_miss = y[nodes:degrees], y[degrees:], miss[nodes:degrees], miss[degrees:]
    for place in range(len(y)):
        miss[place], dual_anchor[place] = 0, y[place]
    for edge in range(len(x)):
        miss[node[tail[edge]]] += sizes[edge]
        state_miss[tail[edge]] += sizes[edge]
        state_miss[head[edge]] += sizes[edge]
        total = np.float32(3 if edge < len(x) - 1 else 1e-3)
        for entry in range(np.uint64(starts[edge]), np.uint64(starts[edge + 1])):
            row_miss[row[entry]] += abs(value[entry]) * sizes[edge] / size[row[entry]]
            total += abs(value[entry]) * size[row[entry]]
        tau[edge], anchor[edge] = sizes[edge] / total / dual_weight, x[edge]
    for place in range(len(y)):
        sigma[place] = dual_weight / max(miss[place], LEAST_SIZE)
    sigma[nodes - 1] = sigma[nodes] = sigma[degrees - 1] = 0

    for step in range(steps + 1):
        share = np.float32((step + 1) / (step + 2))
        new, old, anchored = (share, zero, one - share) if step < steps - 1 else (one / two, one / two, zero)
        for state in range(len(node)):
            out[state] = potential[state] - y[node[state]]
        for edge in range(len(x)):
            reduced[edge] = cost[edge] + out[tail[edge]] - potential[head[edge]]
        for own in range(len(lower)):
            price = multiplier[own]
            if price != 0:
                for entry in range(np.uint64(first[own]), np.uint64(first[own + 1])):
                    reduced[column[entry]] -= price * weight[entry]
        if step == steps:
            break
        for edge in range(len(x)):
            reflected[edge] = two * max(x[edge] - tau[edge] * reduced[edge], zero) - x[edge]
        for edge in range(len(x)):
            x[edge] = new * reflected[edge] + old * x[edge] + anchored * anchor[edge]
        count = np.uint64(0)
        for edge in range(len(x)):
            listed[count] = edge
            count += np.uint64(reflected[edge] != 0)
        for state in range(len(node)):
            out[state] = state_miss[state] = 0
        for own in range(len(lower)):
            row_miss[own] = lower[own]
        for at in range(count):
            used = listed[at]
            amount = reflected[used]
            out[tail[used]] += amount
            state_miss[head[used]] -= amount
            for entry in range(np.uint64(starts[used]), np.uint64(starts[used + 1])):
                row_miss[row[entry]] -= amount * value[entry]
        for own in range(nodes):
            miss[own] = 1
        for state in range(len(node)):
            state_miss[state] += out[state]
            miss[node[state]] -= out[state]
        for place in range(len(y)):
            miss[place] = two * min(max(y[place] + sigma[place] * miss[place], low[place]), high[place]) - y[place]
        for place in range(len(y)):
            y[place] = new * miss[place] + old * y[place] + anchored * dual_anchor[place]

    lagrangian = 0.0
    for edge in range(len(x)):
        lagrangian += np.float64(x[edge]) * reduced[edge]
    for own in range(nodes):
        lagrangian += y[own]
    for own in range(len(lower)):
        lagrangian += np.float64(lower[own]) * multiplier[own]
    return lagrangian
