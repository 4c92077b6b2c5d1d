"""Groups of nodes that need more time than their windows leave, in whatever order.

It is plain numpy, because the groups are few and an explanation cannot wait for a compiler.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.problem import NEVER

THRESHOLDS = 48  # openings, and closings, that may bound a group
SMALLEST, LARGEST = 4, 400  # nodes in a group
LEAST_SHARE = 0.15  # of an interval that its nodes' shortest legs must fill for it to deserve a look
LEAST_WIDTH = 0.2  # of an interval that the usual window must span, as the bound lets nodes come in any order
STEPS_A_NODE, MOST_STEPS = 15, 400
MOMENTUM = 0.85  # without it, multipliers swing between nodes that lie close together
STALLED = 12  # steps without a better bound, after which the steps get shorter
TOGETHER = 12  # the first steps move the multipliers of a cluster together, which single steps are slow to do
ROUNDING = 1e-12


def overloads(shortest: Ints, earliest: Ints, latest: Ints, closely: bool = False) -> Iterator[tuple[Ints, int]]:
    """Bound the lateness of the most crowded groups of customers.

    Where the lateness is positive, every order of the group needs that much more time than there is between its first
    node's `earliest` and its last node's `latest`.

    Args:
        shortest: of shape (n, n), a lower bound on the time from one start of service to any later one.
        earliest: each node's earliest start of service, of shape (n,).
        latest: each node's latest start of service, of shape (n,).
        closely: go on with a group after it has proved late, or seems not to.

    Yields:
        After each step of work, a group as an array of nodes, and its lateness.
    """
    for group in _crowded(shortest, earliest, latest):
        origin = earliest[group].min()
        opens, closes = (earliest[group] - origin).astype(float), (latest[group] - origin).astype(float)
        # A shorter leg keeps the bound valid, and one of this length is late enough.
        legs = np.minimum(shortest[np.ix_(group, group)], 2 * closes.max() + 1)
        np.fill_diagonal(legs, np.inf)
        for lateness in _ascent(legs, opens, closes, closely):
            yield group, lateness


def _crowded(shortest: Ints, earliest: Ints, latest: Ints) -> Iterator[Ints]:
    """The nodes within the fullest interval, among those that hold 4 to 7 of them, 8 to 15 and so on; and all."""
    count = len(earliest) - 2
    if count < SMALLEST:
        return
    opens, closes = earliest[1:-1], latest[1:-1]
    load = shortest[1:-1, 1:-1].min(axis=1, where=~np.eye(count, dtype=bool), initial=NEVER).astype(float)
    picks = np.linspace(0, count - 1, min(count, THRESHOLDS)).round().astype(int)
    lows, highs = np.sort(opens)[picks], np.sort(closes)[picks]
    after, before = (opens >= lows[:, None]).astype(float), (closes[:, None] <= highs).astype(float)
    sizes, spans = _product(after, before), np.maximum(highs - lows[:, None], 0.5)
    loose = _product(after * (closes - opens), before) >= LEAST_WIDTH * spans * sizes
    shares = _product(after * load, before) * (1 - 1 / np.maximum(sizes, 1)) / spans
    classes = np.where(sizes == count, 0, np.log2(np.maximum(sizes, 1)).astype(int))
    worthy = (sizes >= SMALLEST) & (sizes <= LARGEST) & (shares >= np.where(loose, LEAST_SHARE, 1))
    for size_class in sorted(set(classes[worthy].tolist())):
        low, high = divmod(int(np.where(worthy & (classes == size_class), shares, 0).argmax()), len(highs))
        yield np.flatnonzero(after[low] * before[:, high]) + 1


def _product(left: Floats | Ints, right: Floats) -> Floats:
    """BLAS would share so small a product among threads, and wait for them whenever the other cores are busy."""
    return np.asarray(np.einsum("ij,jk", left, right))


def _ascent(legs: Floats, opens: Floats, closes: Floats, closely: bool) -> Iterator[int]:
    """Held and Karp's bound for a path: a spanning tree and two ends, with multipliers on a node's two degrees."""
    size, upper = len(legs), _lateness_of_a_good_order(legs, opens, closes)
    if upper <= 0:
        return
    leaving = legs.min(axis=1)
    entering = (legs - leaving[:, None]).min(axis=0)
    best, pace, stalled = -math.inf, 1.0, 0
    direction, clusters = np.zeros((2, size)), _clusters(legs - leaving[:, None] - entering)
    for done in range(TOGETHER + min(STEPS_A_NODE * size, MOST_STEPS)):
        priced = legs - leaving[:, None] - entering
        tails, heads = _spanning_arcs(priced)
        first, last = (opens - entering).argmin(), (closes + leaving).argmax()
        bound = priced[tails, heads].sum() + opens[first] - entering[first] - closes[last] - leaving[last]
        bound += leaving.sum() + entering.sum()
        error = ROUNDING * size * (closes.max() + opens.max() + np.abs(leaving).max() + np.abs(entering).max())
        stalled += 1
        if bound - error > best:
            best, stalled, best_prices = bound - error, 0, (leaving, entering)
        yield math.ceil(best)
        out = 1 - np.bincount(np.append(tails, last), minlength=size)
        into = 1 - np.bincount(np.append(heads, first), minlength=size)
        if stalled == STALLED:
            pace, stalled = pace * 0.7, 0
        exact = math.ceil(best) >= upper or not (out.any() or into.any())
        hopeless = pace < 0.2 and pace * (upper - best) < -best
        if exact or hopeless or (best > 0 and not closely):
            return
        if done == TOGETHER:
            (leaving, entering), direction, pace, stalled = best_prices, 0 * direction, 1.0, 0
            continue
        slope = np.stack((out, into))
        direction = _product(slope, clusters) if done < TOGETHER else MOMENTUM * direction + slope
        step = pace * (upper - bound) / max((direction**2).sum(), 0.3)
        leaving, entering = leaving + step * direction[0], entering + step * direction[1]


def _clusters(weights: Floats) -> Floats:
    """A matrix that averages over the nodes near each node."""
    near = np.minimum(weights, weights.T) <= weights[_spanning_arcs(weights)].max() / 2
    np.fill_diagonal(near, True)
    return np.asarray(near / near.sum(axis=0))


def _lateness_of_a_good_order(legs: Floats, opens: Floats, closes: Floats) -> float:
    """No bound exceeds it. Go to the nearest node each time, then move single nodes while the order is late."""
    size, left, order = len(legs), legs.copy(), [int(opens.argmin())]
    last = int(np.where(np.arange(size) == order[0], -np.inf, closes).argmax())
    left[:, last] = np.inf
    for _ in range(size - 2):
        left[:, order[-1]] = np.inf
        order.append(int(left[order[-1]].argmin()))
    order += [last, size]  # one more node closes the path to a ring, whose length is the lateness
    ring = np.full((size + 1, size + 1), np.inf)
    ring[:size, :size], ring[size, :size], ring[:size, size] = legs, opens, -closes
    for _ in range(size):
        nodes, nexts, priors = np.array(order), np.array(order[1:] + order[:1]), np.array(order[-1:] + order[:-1])
        arcs = ring[nodes, nexts]
        if (lateness := float(arcs.sum())) <= 0:
            break
        saved = ring[priors, nodes] + arcs - ring[priors, nexts]
        change = ring[nodes, nodes[:, None]] + ring[nodes[:, None], nexts] - arcs - saved[:, None]
        moved, after = divmod(int(change.argmin()), size + 1)
        if change[moved, after] >= 0:
            break
        order.insert(after + (after < moved), order.pop(moved))
    return lateness


def _spanning_arcs(weights: Floats) -> tuple[Ints, Ints]:
    """The tails and heads of the lightest arcs that connect all nodes, whichever way they point (Prim)."""
    size, either = len(weights), np.minimum(weights, weights.T)
    distance, left, order = np.full(size, np.inf), either.copy(), [0]
    for _ in range(size - 1):
        left[:, order[-1]] = distance[order[-1]] = np.inf
        order.append(int(np.minimum(distance, left[order[-1]], out=distance).argmin()))
    newest = np.array(order[::-1])  # first, so that ties give a chain rather than a star
    either.take(newest, axis=1, out=left, mode="clip")
    np.putmask(left, np.argsort(newest)[:, None] >= np.arange(size), np.inf)
    child, parent = np.arange(1, size), newest[left[1:].argmin(axis=1)]
    down = weights[parent, child] <= weights[child, parent]
    return np.where(down, parent, child), np.where(down, child, parent)
