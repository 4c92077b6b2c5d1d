"""Branching on how often a path enters a cluster of stops within a span of layers, or on an arc.

Either is a whole number on every tour. A cluster settles which district is served when, which no single arc does.
"""

import math
from collections import defaultdict
from functools import partial

import numpy as np

from bucketcut import Search
from bucketcut.toolkit import Floats

from .relaxation import Relaxation
from .rows import Row
from .states import States

Way = tuple[int, int, int]  # a cluster or else an arc's tail as a negative number; a span or its head; the count below

CLEARLY, BARELY = 0.08, 0.005  # fractional: the least distance from a whole number
NEW_WAYS, KNOWN_WAYS = 3, 3  # that compete at a tree node
FIRST_WAYS = 60  # until so many are known, three times as many new ones compete
OF_CLUSTERS = 0.6  # the share of the new ones
RELIABLE = 2  # probes of one way
LEAST_GAIN = 0.02  # of the gap, which any child is credited with


class ClusterBranching:
    """Reliability branching: a way to branch is probed a few times, and then judged by its average gains."""

    def __init__(self, root: Relaxation, *, clusters: bool) -> None:
        self._states, self._has_clusters, self._clusters, self._spans = root.states, clusters, root.clusters, root.spans
        self._gains: dict[Way, list[Floats]] = defaultdict(list)

    def branch(self, search: Search, lps: list[Relaxation]) -> tuple[list[list[list[Row]] | None], float]:
        """The children of each, or None where nothing is fractional; and the work. All probes may run side by side."""
        gaps = [max(min(lp.gap, 10 * lp.scale), 0.01 * lp.scale) for lp in lps]
        ways = [
            self._candidates(lp, CLEARLY, gap) or self._candidates(lp, BARELY, gap)
            for lp, gap in zip(lps, gaps, strict=True)
        ]
        new = [(place, way) for place, own in enumerate(ways) for way in own if self._needs_probe(way)]
        tasks: list[tuple[int, Way | None, int]] = [(place, way, side) for place, way in new for side in range(2)]
        tasks += [(place, None, 0) for place in dict(new)]
        results = search.in_parallel([partial(self._probe, lps[place], way, side) for place, way, side in tasks])
        values = {task: value for task, (value, _) in zip(tasks, results, strict=True)}
        gains = [{way: self._expected(way, share) for way, share in own.items() if way in self._gains} for own in ways]
        for place, way in new:
            gains[place][way] = np.maximum([values[place, way, side] - values[place, None, 0] for side in range(2)], 0)
            self._gains[way].append(gains[place][way] / (1 - ways[place][way], ways[place][way]))
        children = [self._best(own, gap) for own, gap in zip(gains, gaps, strict=True)]
        return children, 3e-3 * len(lps) + sum(work for _, work in results)

    def _best(self, gains: dict[Way, Floats], gap: float) -> list[list[Row]] | None:
        best = max(gains, key=lambda way: _score(gains[way], gap), default=None)
        return [[self._child(best, side)] for side in range(2)] if best else None

    def _needs_probe(self, way: Way) -> bool:
        return len(self._gains.get(way, ())) < RELIABLE

    def _probe(self, lp: Relaxation, way: Way | None, side: int) -> tuple[float, float]:
        return lp.probe([self._child(way, side)] if way else [])

    def _candidates(self, lp: Relaxation, least: float, gap: float) -> dict[Way, float]:
        """Each with the fractional part of its count. New ones are ranked by the travel that they might cost."""
        states, (edges, flow), size = self._states, lp.support, len(self._clusters.beyond)
        pairs = states.node[states.tail[edges]] * size + states.node[states.head[edges]]
        flows = flow, flow * lp.worth()
        x, priced = (np.bincount(pairs, each, size * size).astype(float) for each in flows)
        stakes = (np.where(x > 0, self._clusters.beyond.ravel(), 0) + 0.1 * lp.scale) * priced / np.maximum(x, least)
        by_pair = _fractional(x.clip(0, 1)[:, None], stakes[:, None], least)
        arcs = {(-1 - pair // size, pair % size, 0): share for (pair, _, _), share in by_pair.items()}
        counts, priced = (
            self._clusters.counts(states, self._spans, edges, each) * self._has_clusters for each in flows
        )
        stakes = self._clusters.distance[:, None] * priced / np.maximum(counts, least) / (1 + (counts > 2))
        clusters = _fractional(counts, stakes, least)
        shares = clusters | arcs
        known = [way for way in shares if way in self._gains]
        known.sort(key=lambda way: -_score(self._expected(way, shares[way]), gap))
        count = NEW_WAYS * (3 if len(self._gains) < FIRST_WAYS else 1)
        new = [[way for way in kind if way not in self._gains] for kind in (clusters, arcs)]
        new[0] = new[0][: math.ceil(OF_CLUSTERS * count)]
        return {way: shares[way] for way in (*known[:KNOWN_WAYS], *new[0], *new[1][: count - len(new[0])])}

    def _expected(self, way: Way, share: float) -> Floats:
        gains = self._gains[way]
        return np.asarray(sum(gains) / len(gains) * np.array([1 - share, share]))

    def _child(self, way: Way, side: int) -> Row:
        states, (first, second, count) = self._states, way
        if first < 0:
            return on_arc(states, -1 - first, second)[side]
        inside = self._clusters.members[first][states.node] & self._spans[:, second]
        entering = inside.take(states.head) > inside.take(states.tail)
        return Row.counting(entering, -1, -count) if side else Row.counting(entering, 1, count + 1)


def on_arc(states: States, tail: int, head: int) -> list[Row]:
    """Take the arc, or forbid it. Both only close edges."""
    leaving, entering = (states.node == tail).take(states.tail), (states.node == head).take(states.head)
    return [Row.counting(leaving ^ entering, -1, 0), Row.counting(leaving & entering, -1, 0)]


def _score(gains: Floats, gap: float) -> float:
    return (min(gains[0], gap) + LEAST_GAIN * gap) * (min(gains[1], gap) + LEAST_GAIN * gap)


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
