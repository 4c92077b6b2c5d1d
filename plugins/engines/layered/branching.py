"""Branching on how often a path enters a cluster of stops within a span of layers, or on an arc.

Either is a whole number on every tour. A cluster settles which district is served when, which no single arc does.
"""

import math
from typing import NamedTuple

import numpy as np

from bucketcut.toolkit import Floats, simd

from .relaxation import Child, Relaxation
from .rows import Count, Fixing, Row

Way = tuple[int, int, int]  # a cluster or else an arc's tail as a negative number; a span or its head; the count below

CLEARLY, BARELY = 0.08, 0.005  # fractional: the least distance from a whole number
WAYS = simd.LANES // 2  # that one probe compares
KNOWN_WAYS = 3  # of those
OF_CLUSTERS = 0.6  # the share of the new ones
LEAST_GAIN = 0.02  # of the gap, which any child is credited with


class Choice(NamedTuple):
    """`gains` are those of each way's two children, for each unit by which they move its count."""

    children: list[Child]
    gains: dict[Way, Floats]


class ClusterBranching:
    """Strong branching. The ways that compete are some with the best average gains so far, and some new ones."""

    def __init__(self, *, clusters: bool) -> None:
        self._has_clusters = clusters
        self._sums: dict[Way, tuple[float, float, int]] = {}

    def choose(self, lp: Relaxation) -> Choice:
        """There are no children where nothing is fractional. Threads may call this side by side."""
        gap = max(min(lp.gap, 10 * lp.scale), 0.01 * lp.scale)
        ways = self._candidates(lp, CLEARLY, gap) or self._candidates(lp, BARELY, gap)
        if not ways:
            return Choice([], {})
        children = lp.probe([[row] for way in ways for row in rows_of(lp, way)])
        values = np.array([child.value for child in children]).reshape(-1, 2)
        gains = (values - min(values.min(), lp.value)).clip(0)
        best = max(range(len(ways)), key=lambda place: _score(gains[place, 0], gains[place, 1], gap))
        moves = np.array([(1 - share, share) for share in ways.values()])
        lp.work += 1e-3
        own = [child._replace(x=np.array(child.x)) for child in children[2 * best : 2 * best + 2]]
        return Choice(sorted(own, key=lambda child: child.value), dict(zip(ways, gains / moves, strict=True)))

    def learn(self, choice: Choice) -> None:
        for way, (up, down) in choice.gains.items():
            ups, downs, count = self._sums.get(way, (0.0, 0.0, 0))
            self._sums[way] = ups + float(up), downs + float(down), count + 1

    def _candidates(self, lp: Relaxation, least: float, gap: float) -> dict[Way, float]:
        """Each with the fractional part of its count. New ones are ranked by the travel that they might cost."""
        states, size, flows = lp.support, len(lp.clusters.beyond), (lp.amounts, lp.amounts * lp.worth())
        pairs, place = np.unique(states.pairs(size), return_inverse=True)
        x, priced = (np.bincount(place, each).astype(float) for each in flows)
        stakes = (lp.clusters.beyond.take(pairs) + 0.1 * lp.scale) * priced / np.maximum(x, least)
        by_pair, (tails, heads) = _fractional(x.clip(0, 1)[:, None], stakes[:, None], least), np.divmod(pairs, size)
        tails, heads = tails.tolist(), heads.tolist()
        arcs = {(-1 - tails[pair], heads[pair], 0): share for (pair, _, _), share in by_pair.items()}
        counts, priced = (lp.clusters.counts(states, each, lp.spans) * self._has_clusters for each in flows)
        counts[size - 1] = 0  # a path never leaves the end
        stakes = lp.clusters.distance[:, None] * priced / np.maximum(counts, least) / (1 + (counts > 2))
        clusters = _fractional(counts, stakes, least)
        shares = clusters | arcs
        known = [way for way in shares if way in self._sums]
        known.sort(key=lambda way: -self._promise(way, shares[way], gap))
        count = WAYS - min(len(known), KNOWN_WAYS)
        new = [[way for way in kind if way not in self._sums] for kind in (clusters, arcs)]
        first = math.ceil(OF_CLUSTERS * count)
        ways = [
            *known[:KNOWN_WAYS],
            *new[0][:first],
            *new[1][: count - first],
            *known[KNOWN_WAYS:],
            *new[0][first:],
            *new[1][count - first :],
        ]
        return {way: shares[way] for way in ways[:WAYS]}

    def _promise(self, way: Way, share: float, gap: float) -> float:
        ups, downs, count = self._sums[way]
        return _score(ups / count * (1 - share), downs / count * share, gap)


def rows_of(lp: Relaxation, way: Way) -> tuple[Row, Row]:
    """Those of the child with the higher count, and of the other."""
    first, second, count = way
    if first < 0:
        return Fixing(-1 - first, second, is_taken=True), Fixing(-1 - first, second, is_taken=False)
    inside = lp.clusters.members[first].take(lp.states.node) & lp.spans[:, second]
    return Count(inside, 1, count + 1), Count(inside, -1, -count)


def _score(up: float, down: float, gap: float) -> float:
    return (min(up, gap) + LEAST_GAIN * gap) * (min(down, gap) + LEAST_GAIN * gap)


def _fractional(counts: Floats, weights: Floats, least: float) -> dict[Way, float]:
    """The most promising first. Of a row's counts that are about equal, only the first is kept."""
    shares = counts - np.floor(counts)
    rows, columns = np.nonzero((shares > least) & (shares < 1 - least))
    first = np.unique(rows * 10_000 + (30 * counts[rows, columns]).astype(np.int64), return_index=True)[1]
    rows, columns = rows[first], columns[first]
    shares = shares[rows, columns]
    order = np.argsort(-shares * (1 - shares) * weights[rows, columns], kind="stable")
    ways = map(tuple, np.column_stack((rows, columns, counts[rows, columns].astype(np.int64)))[order].tolist())
    return dict(zip(ways, shares[order].tolist(), strict=True))
