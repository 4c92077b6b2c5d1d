"""The primal-dual hybrid gradient method, with reflection and Halpern's anchor (Lu and Yang, 2024).

A step costs two products with the matrix, however degenerate the LP is. The result is only near the optimum, in single
precision, and no bound rests on it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bucketcut.toolkit import Floats, Indices, Ints, compiled, inlined, simd

from ..lp.rows import Unsigned

Singles = NDArray[np.float32]
load, store, larger, smaller, nonzero = simd.load, simd.store, simd.larger, simd.smaller, simd.nonzero

RESTART = 100  # steps between two anchors
PRICING = 10  # steps between two looks at the columns that are at zero
NEARLY = np.float32(0.005)  # a reduced cost that may turn negative in between
LEAST_SIZE = 0.02  # of a variable, when steps are fitted to it
WAITING_SIZE = 3.0
MOST_FLOW, MOST_WAITING = np.float32(2), np.float32(1e4)  # at an anchor: steps grow with it, and could run away
COARSE = np.float32(8)  # the sum with it is rounded to a millionth


class Program(NamedTuple):
    """Minimise the cost of a flow that leaves each node once, leaves a state as often as it enters, and meets the rows.

    The start and the end have no potential. The last column is the waiting, a loop at the end. The entries are listed
    by `row`, `column` and `weight`. The first rows are dense, and have none: they weigh the *totals* as `dense` says,
    and the entries of total t stand in row -1 - t. A row's multiplier is expected to be about its `size`.
    With a size for each lane, it is as many programs, which are solved at once.
    """

    node: Unsigned
    tail: Unsigned
    head: Unsigned
    cost: Singles
    row: Indices
    column: Unsigned
    weight: Singles
    dense: Singles
    lower: Singles
    size: Singles

    def in_lanes(self, weights: Floats, lower: Floats, size: Floats) -> "Program":
        """With more rows, which weigh all columns but the waiting. A row is absent from a lane where its size is 0."""
        rows, columns = np.nonzero(weights)
        return self._replace(
            row=np.concatenate((self.row, rows + len(self.lower)), dtype=np.int32),
            column=np.concatenate((self.column, columns.astype(np.uint32))),
            weight=np.concatenate((self.weight, weights[rows, columns]), dtype=np.float32),
            lower=np.concatenate((self.lower, lower), dtype=np.float32),
            size=np.concatenate((np.repeat(self.size[:, None], simd.LANES, axis=1), size), dtype=np.float32),
        )

    def slack(self, x: Singles) -> Floats:
        totals = self.dense.shape[1]
        sums = np.bincount(self.row + totals, self.weight * x[self.column], totals + len(self.lower)).astype(float)
        sums[totals : totals + len(self.dense)] = (self.dense * sums[:totals][::-1]).sum(axis=1)
        return np.asarray(sums[totals:] - self.lower)


class Result(NamedTuple):
    """`value` is the point's Lagrangian, which is far nearer to the optimum than either objective."""

    x: Singles
    y: Singles
    value: Floats
    work: float


class _Columns(NamedTuple):
    """In the order of their lengths, which lets the processor predict its loops. `row` is a place among the duals."""

    given: Unsigned
    tail: Unsigned
    head: Unsigned
    first: Unsigned
    listed: Unsigned
    cost: Singles
    row: Unsigned
    weight: Singles


class _Primal(NamedTuple):
    x: Singles
    tau: Singles
    anchor: Singles


class _Dual(NamedTuple):
    """`out` is a state's potential less its node's multiplier, and `sent` the flow out of it."""

    y: Singles
    size: Singles
    sigma: Singles
    anchor: Singles
    low: Singles
    high: Singles
    miss: Singles
    out: Singles
    sent: Singles


def improve(program: Program, x: Singles, y: Singles, steps: int, reach: float, dual_weight: float) -> Result:
    """Take steps from the point.

    `y` holds the multipliers of the nodes, of the states and of the rows. Between two anchors none moves by more than
    `reach` times its size, for columns that the program lacks would then come into play. `dual_weight` lengthens the
    dual steps, and shortens the primal ones.
    """
    lanes, entries = program.size.shape[1:], (np.empty_like(program.column), np.empty_like(program.weight))
    given, tail, head, first, listed = np.zeros((5, len(x) + 2), np.uint32)
    columns = _Columns(given, tail, head, first, listed, np.empty_like(program.cost), *entries)
    _transpose(program, len(y), columns, np.zeros(len(program.lower) + 3, np.int64))
    primal, dual = (
        _Primal(*simd.empty(3, len(x), *lanes)),
        _Dual(*simd.empty(9, len(y) + program.dense.shape[1], *lanes)),
    )
    settings = steps, np.float32(reach), np.float32(dual_weight)
    visited = _iterate(program, columns, program.dense.T.copy(), x, y, primal, dual, *settings)
    work = 1e-9 * (2.3 if lanes else 1) * (1.5 * visited + 3 * steps * len(y) + 20 * len(x) + 5 * len(program.row))
    return Result(primal.anchor.copy(), dual.y[: len(y)].copy(), dual.miss[0].astype(float), work)


@compiled
def _transpose(program: Program, duals: int, columns: _Columns, by_length: Ints) -> None:
    """The totals come after the other duals."""
    given, tail, head, first, place, cost, row, weight = columns
    count, longest = len(program.cost), len(by_length) - 2
    for entry in range(len(program.column)):
        place[program.column[entry]] += 1
    for column in range(count):
        by_length[min(place[column], longest) + 1] += 1
    for length in range(longest):
        by_length[length + 1] += by_length[length]
    for column in range(count):
        length = min(place[column], longest)
        given[by_length[length]], by_length[length] = column, by_length[length] + 1
    for at in range(count):
        column = given[at]
        tail[at], head[at], cost[at] = program.tail[column], program.head[column], program.cost[column]
        first[at + 1], place[column] = first[at] + place[column], first[at]
    for entry in range(len(program.column)):
        to, own = place[program.column[entry]], program.row[entry]
        row[to], weight[to] = duals + (own - len(program.lower) if own >= 0 else -1 - own), program.weight[entry]
        place[program.column[entry]] += 1


@compiled
def _iterate(
    program: Program,
    columns: _Columns,
    transposed: Singles,
    start: Singles,
    multipliers: Singles,
    primal: _Primal,
    dual: _Dual,
    steps: int,
    reach: np.float32,
    dual_weight: np.float32,
) -> int:
    """Return the number of entries visited. The last step before an anchor is a plain one.

    The point is left in `primal.anchor`, in the given order, and in `dual.y`; and the Lagrangian in `dual.miss[0]`.
    """
    (given, tail, head, first, listed, _, row, weight), node, lower = columns, program.node, program.lower
    (x, tau, anchor), (y, size, sigma, dual_anchor, low, high, miss, out, sent) = primal, dual
    duals, degrees = len(multipliers), len(multipliers) - len(lower)
    nodes, zero, one, two = degrees - len(node), np.float32(0), np.float32(1), np.float32(2)
    potential, state_miss = y[nodes:], miss[nodes:]
    for at in range(len(x)):
        store(x, at, start[given[at]])
    for place in range(duals):
        store(y, place, multipliers[place])
        store(size, place, one)
    for own in range(len(lower)):
        store(size, degrees + own, load(program.size, own))
    count, length, visited = np.uint64(0), 0, 0
    for step in range(steps + 1):
        since = step % RESTART
        if since == 0 and step < steps:
            _restart(program, columns, primal, dual, reach, dual_weight)
        for state in range(len(node)):
            store(out, state, load(potential, state) - load(y, node[state]))
            store(sent, state, zero)
        for place in range(duals, len(y)):
            store(y, place, zero)
        _add_product(program.dense, y[degrees:], y[duals:])
        if step == steps:
            break
        if since % PRICING == 0:
            count, length, visited = np.uint64(0), 0, visited + 3 * len(x) + len(row)
            for at in range(len(x)):
                is_near = nonzero(larger(NEARLY - _reduced(columns, np.uint64(at), out, potential, y), zero))
                is_listed = is_near | nonzero(load(x, at)) | nonzero(load(anchor, at))
                listed[count], count = at, count + np.uint64(is_listed)
                length += is_listed * (3 + np.int64(first[at + 1] - first[at]))
        share, is_last = np.float32((since + 1) / (since + 2)), since == RESTART - 1 or step == steps - 1
        new, old, anchored = (one / two, one / two, zero) if is_last else (share, zero, one - share)
        for place in range(len(y)):
            store(miss, place, zero)
        for place in range(count):
            used = np.uint64(listed[place])
            before, reduced = load(x, used), _reduced(columns, used, out, potential, y)
            amount = two * larger(before - load(tau, used) * reduced, zero) - before
            store(x, used, new * amount + old * before + anchored * load(anchor, used))
            if nonzero(amount):
                _add(sent, tail[used], amount)
                store(state_miss, head[used], load(state_miss, head[used]) - amount)
                for entry in range(np.uint64(first[used]), np.uint64(first[used + np.uint64(1)])):
                    store(miss, row[entry], load(miss, row[entry]) - amount * weight[entry])
        for own in range(len(lower)):
            _add(miss, degrees + own, lower[own])
        _add_product(transposed, miss[duals:], miss[degrees:])
        for own in range(nodes):
            store(miss, own, one)
        for state in range(len(node)):
            _add(state_miss, state, load(sent, state))
            store(miss, node[state], load(miss, node[state]) - load(sent, state))
        for place in range(duals):
            price = load(y, place)
            moved = smaller(larger(price + load(sigma, place) * load(miss, place), load(low, place)), load(high, place))
            store(y, place, new * (two * moved - price) + old * price + anchored * load(dual_anchor, place))
        visited += length

    lagrangian = load(y, 0) * zero
    for at in range(len(x)):
        store(anchor, given[at], _flushed(load(x, at)))
        lagrangian = lagrangian + load(x, at) * _reduced(columns, np.uint64(at), out, potential, y)
    for own in range(len(lower)):
        lagrangian = lagrangian + load(y, degrees + own) * lower[own]
    for own in range(nodes):
        lagrangian = lagrangian + load(y, own)
    store(miss, 0, lagrangian)
    return visited


@inlined
def _reduced(columns: _Columns, at: np.uint64, out: Singles, potential: Singles, y: Singles) -> Any:
    reduced = columns.cost[at] + load(out, columns.tail[at]) - load(potential, columns.head[at])
    for entry in range(np.uint64(columns.first[at]), np.uint64(columns.first[at + np.uint64(1)])):
        reduced = reduced - load(y, columns.row[entry]) * columns.weight[entry]
    return reduced


@inlined
def _add_product(matrix: Singles, factors: Singles, sums: Singles) -> None:
    for row in range(matrix.shape[0]):
        factor = load(factors, row)
        for place in range(matrix.shape[1] if nonzero(factor) else 0):
            _add(sums, place, factor * matrix[row, place])


@inlined
def _flushed(value: Any) -> Any:
    """Faint amounts become 0, before they become denormal and slow."""
    return (value + COARSE) - COARSE


@inlined
def _restart(
    program: Program, columns: _Columns, primal: _Primal, dual: _Dual, reach: np.float32, dual_weight: np.float32
) -> None:
    """Set the anchor, and fit the lengths of the steps to the sizes of the variables (Pock and Chambolle, 2011)."""
    (given, tail, head, first, _, _, row, weight), node, dense = columns, program.node, program.dense
    (x, tau, anchor), (y, size, sigma, dual_anchor, low, high, _, _, _) = primal, dual
    duals, zero = len(y) - dense.shape[1], np.float32(0)
    degrees = duals - len(program.lower)
    nodes = degrees - len(node)
    for place in range(len(y)):
        store(sigma, place, zero)
    for total in range(dense.shape[1]):
        store(size, duals + total, zero)
        for own in range(dense.shape[0]):
            _add(size, duals + total, load(size, degrees + own) * abs(dense[own, total]))
    for at in range(len(x)):
        waits = given[at] == len(x) - 1
        amount = _flushed(smaller(load(x, at), MOST_WAITING if waits else MOST_FLOW))
        store(x, at, amount)
        store(anchor, at, amount)
        amount, span = (
            amount + np.float32(LEAST_SIZE + WAITING_SIZE * waits),
            load(size, 0) * np.float32(1e-3 if waits else 3),
        )
        _add(sigma, node[tail[at]], amount)
        _add(sigma, nodes + tail[at], amount)
        _add(sigma, nodes + head[at], amount)
        for entry in range(np.uint64(first[at]), np.uint64(first[at + 1])):
            _add(sigma, row[entry], amount * abs(weight[entry]))
            span = span + load(size, row[entry]) * abs(weight[entry])
        store(tau, at, amount / span / dual_weight)
    for own in range(dense.shape[0]):
        for total in range(dense.shape[1]):
            _add(sigma, degrees + own, load(sigma, duals + total) * abs(dense[own, total]))
    for place in range(duals):
        price, room = _flushed(load(y, place)), load(size, place)
        store(
            sigma,
            place,
            dual_weight * room / larger(load(sigma, place), np.float32(LEAST_SIZE) * room + np.float32(1e-20)),
        )
        store(y, place, price)
        store(dual_anchor, place, price)
        store(low, place, larger(price - reach * room, np.float32(-np.inf if place < degrees else 0)))
        store(high, place, price + reach * room)
    for fixed in nodes - 1, nodes, degrees - 1:
        store(sigma, fixed, zero)


@inlined
def _add(array: Singles, place: int, amount: Any) -> None:
    store(array, place, load(array, place) + amount)
