"""Branching on how often a path enters or visits a cluster of stops within a span of layers, or on an arc.

Each is a whole number on every tour. Entries settle which district is served when, which no single arc does. Visits
settle about how much time a span takes.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import attrs
import numpy as np

from bucketcut.toolkit import Floats, simd

from .relaxation import Child, Relaxation
from .rows import Count, Fixing, Row

# An arc's tail and head, or a cluster and a span; and then the whole number below the count.
Way = tuple[Literal["arc", "entries", "visits"], int, int, int]

CLEARLY, BARELY = 0.08, 0.005  # fractional: the least distance from a whole number
WAYS = simd.LANES // 2  # that one probe compares
FIRST = 3, 2, 3, 2  # while there is room: known ones, and new ones on visits, on entries and on arcs
LEAST_GAIN = 0.02  # of the gap, which any child is credited with


class Choice(NamedTuple):
    """`gains` are those of each way's two children, for each unit by which they move its count."""

    children: list[Child]
    gains: dict[Way, Floats]
    work: float


@attrs.frozen(eq=False)
class ClusterBranching:
    """Strong branching. The ways that compete are some with the best average gains so far, and some new ones."""

    _has_clusters: bool
    _sums: dict[Way, tuple[float, float, int]] = attrs.field(factory=dict)

    def choose(self, lp: Relaxation) -> Choice:
        """There are no children where nothing is fractional."""
        gap = max(min(lp.gap, 10 * lp.scale), 0.01 * lp.scale)
        ways = self._candidates(lp, CLEARLY, gap) or self._candidates(lp, BARELY, gap)
        if not ways:
            return Choice([], {}, 0.0)
        children, work = lp.probe([[row] for way in ways for row in rows_of(lp, way)])
        values = np.array([child.value for child in children]).reshape(-1, 2)
        gains = (values - min(values.min(), lp.value)).clip(0)
        best = max(range(len(ways)), key=lambda place: _score(gains[place, 0], gains[place, 1], gap))
        moves = np.array([(1 - share, share) for share in ways.values()])
        own = [child._replace(x=np.array(child.x)) for child in children[2 * best : 2 * best + 2]]
        own.sort(key=lambda child: child.value)
        return Choice(own, dict(zip(ways, gains / moves, strict=True)), work + 1e-3)

    def taught(self, choice: Choice) -> "ClusterBranching":
        sums = dict(self._sums)
        for way, (up, down) in choice.gains.items():
            ups, downs, count = sums.get(way, (0.0, 0.0, 0))
            sums[way] = ups + float(up), downs + float(down), count + 1
        return ClusterBranching(self._has_clusters, sums)

    def _candidates(self, lp: Relaxation, least: float, gap: float) -> dict[Way, float]:
        """Each with the fractional part of its count."""
        kinds = *(_on_clusters(lp, least) if self._has_clusters else ({}, {})), _on_arcs(lp, least)
        shares = {way: share for kind in kinds for way, share in kind.items()}
        known = [way for way in shares if way in self._sums]
        known.sort(key=lambda way: -self._promise(way, shares[way], gap))
        ranked = known, *([way for way in kind if way not in self._sums] for kind in kinds)
        ways = [way for own, count in zip(ranked, FIRST, strict=True) for way in own[:count]]
        ways += [way for own in ranked for way in own[:WAYS]]
        return {way: shares[way] for way in list(dict.fromkeys(ways))[:WAYS]}

    def _promise(self, way: Way, share: float, gap: float) -> float:
        ups, downs, count = self._sums[way]
        return _score(ups / count * (1 - share), downs / count * share, gap)


def rows_of(lp: Relaxation, way: Way) -> tuple[Row, Row]:
    """Those of the child with the higher count, and of the other."""
    kind, first, second, count = way
    if kind == "arc":
        return Fixing(first, second, is_taken=True), Fixing(first, second, is_taken=False)
    inside = lp.clusters.members[first].take(lp.states.node) & lp.spans[:, second]
    return Count(inside, 1, count + 1, kind == "visits"), Count(inside, -1, -count, kind == "visits")


def _on_arcs(lp: Relaxation, least: float) -> dict[Way, float]:
    """They are ranked by the travel that they might cost."""
    size = len(lp.clusters.beyond)
    pairs, place = np.unique(lp.support.pairs(size), return_inverse=True)
    x, priced = (np.bincount(place, each).astype(float) for each in (lp.amounts, lp.amounts * lp.worth()))
    stakes = (lp.clusters.beyond.take(pairs) + 0.1 * lp.scale) * priced / np.maximum(x, least)
    found = _fractional(x.clip(0, 1)[:, None], stakes[:, None], least)
    return {("arc", *divmod(int(pairs[pair]), size), 0): share for pair, _, _, share in found}


def _on_clusters(lp: Relaxation, least: float) -> tuple[dict[Way, float], dict[Way, float]]:
    """Visits, which count only where time is short, and entries, which are ranked as arcs are."""
    clusters, size = lp.clusters, len(lp.clusters.beyond)
    entries, priced = (clusters.counts(lp.support, each, lp.spans) for each in (lp.amounts, lp.amounts * lp.worth()))
    entries[size - 1] = 0  # a path never leaves the end
    stakes = clusters.distance[:, None] * priced / np.maximum(entries, least) / (1 + (entries > 2))
    visits = clusters.summed(entries[:size] * bool(len(lp.rows.times)))
    sizes = np.sqrt(clusters.members.sum(axis=1, keepdims=True))
    by_visits = _fractional(visits * (sizes > 1), np.broadcast_to(sizes, visits.shape), least)
    return (
        {("visits", cluster, span, count): share for cluster, span, count, share in by_visits},
        {
            ("entries", cluster, span, count): share
            for cluster, span, count, share in _fractional(entries, stakes, least)
        },
    )


def _score(up: float, down: float, gap: float) -> float:
    return (min(up, gap) + LEAST_GAIN * gap) * (min(down, gap) + LEAST_GAIN * gap)


def _fractional(counts: Floats, weights: Floats, least: float) -> Iterator[tuple[int, int, int, float]]:
    """The row, the column and both parts of each count, the most promising first.

    Of a row's counts that are about equal, only the first is kept.
    """
    shares = counts - np.floor(counts)
    rows, columns = np.nonzero((shares > least) & (shares < 1 - least))
    first = np.unique(rows * 10**6 + (30 * counts[rows, columns]).astype(np.int64), return_index=True)[1]
    rows, columns = rows[first], columns[first]
    order = np.argsort(-(shares * (1 - shares) * weights)[rows, columns], kind="stable")
    at = rows[order], columns[order]
    return zip(at[0].tolist(), at[1].tolist(), counts[at].astype(np.int64).tolist(), shares[at].tolist(), strict=True)
