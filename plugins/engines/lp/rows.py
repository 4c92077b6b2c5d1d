"""Cuts as short rows over the arcs."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from bucketcut import BucketGraph, Cut
from bucketcut.toolkit import Bools, Floats, Ints, compiled

Unsigned = NDArray[np.uint32]  # as an index, it spares numba the test for a negative one


@attrs.frozen(eq=False, slots=False)
class Row:
    """The weighted sum over `arcs` and the waiting is at least `lower`, and no weight is above 1.

    A `local` row is a branch's.
    """

    lower: float
    arcs: Ints
    weights: Floats
    shifts: Floats  # what was taken off the weights of the arcs out of each node, and into it
    family: str
    local: bool = False
    waiting: float = 0.0

    @cached_property
    def key(self) -> tuple[float, bytes, bytes]:
        return self.lower, self.arcs.tobytes(), self.weights.tobytes()

    @cached_property
    def as_cut(self) -> Cut:
        return Cut(self.lower, np.empty((0, 2), dtype=np.int64), np.empty(0), self.arcs, self.weights, self.family)

    @property
    def only_forbids(self) -> bool:
        return self.lower == 0 and bool((self.weights < 0).all())


class Ends(NamedTuple):
    """For the tails and for the heads: each bucket arc's node, the bucket arcs by node, and where each node's begin."""

    node: Unsigned
    order: Unsigned
    first: Ints


class Arcs:
    """The bucket arcs of a graph. `tail` and `head` are their nodes, and `first` is where each node's begin."""

    def __init__(self, graph: BucketGraph) -> None:
        size, buckets = graph.problem.size, graph.buckets
        self.graph, self.count = graph, len(graph.tail)
        self.tail, self.head = graph.tail_node.astype(np.int64), graph.head_node.astype(np.int64)
        self.tail_bucket, self.head_bucket = graph.tail.astype(np.int64), graph.head.astype(np.int64)
        self.first = graph.first[buckets.first[:-2]]
        self.cost = graph.problem.cost[self.tail, self.head] + (graph.delays if len(graph.delays) else 0.0)
        self.shares_node: Bools = (buckets.counts > 1)[buckets.node]
        self._pair = self.tail * size + self.head
        nodes = np.array([self.tail, self.head], dtype=np.uint32)
        order = np.argsort(nodes.astype(np.min_scalar_type(size)), kind="stable")  # numpy sorts 16 bits by radix
        first = np.cumsum([np.bincount(ends + 1, minlength=size + 1) for ends in (self.tail, self.head)], axis=1)
        self._ends = Ends(nodes, order.astype(np.uint32), first)
        self._scratch = np.zeros(self.count), np.empty(self.count + 1, dtype=np.int64), np.empty(self.count + 1)

    def row(self, cut: Cut, *, local: bool = False) -> Row:
        given, weights, size = cut.bucket_arcs, cut.bucket_arc_weights, self.graph.problem.size
        if len(cut.arcs) or (given[1:] <= given[:-1]).any():
            dense = np.bincount(cut.arcs[:, 0] * size + cut.arcs[:, 1], cut.arc_weights, size * size)[self._pair]
            dense = dense + np.bincount(given, weights, self.count)
            # A cut's arrays are read-only, and the kernel would be compiled again for others.
            merged = Cut.at_least(0, bucket_arcs=dense != 0, bucket_arc_weights=dense[dense != 0])
            given, weights = merged.bucket_arcs, merged.bucket_arc_weights
        shifts, (_, arcs, short) = np.zeros((2, size)), self._scratch
        length, lower = _shorten(given, weights, cut.lower, self._ends, shifts, *self._scratch)
        return Row(lower, arcs[:length].copy(), short[:length].copy(), shifts, cut.family, local)

    def cut(self, row: Row, *, in_arcs: bool) -> Cut:
        """The row as it was before it was shortened. In arcs, each weighs as much as its heaviest bucket arc."""
        own = np.bincount(row.arcs, row.weights, self.count) + row.shifts[0, self.tail] + row.shifts[1, self.head]
        if not in_arcs:
            no_arcs = np.empty((0, 2), dtype=np.int64)
            return Cut(row.lower + row.shifts.sum(), no_arcs, (), np.flatnonzero(own), own[own != 0], row.family)
        weights = np.where(self.graph.allowed, -np.inf, 0)
        np.maximum.at(weights.ravel(), self._pair, own)
        return Cut(row.lower + row.shifts.sum(), np.argwhere(weights), weights[weights != 0], (), (), row.family)


@compiled
def _shorten(
    given: Ints, weights: Floats, lower: float, ends: Ends, counts: Floats, dense: Floats, arcs: Ints, short: Floats
) -> tuple[int, float]:
    """A tour leaves and enters each node once, so most of a node's arcs can be written as 1 less the others.

    Write the nonzeros to `arcs` and `short`, scaled by a power of two, and return their number and the lower side. The
    counts become the row's shifts. `dense` holds zeros before and after.
    """
    (node_of, order, first), common, largest, total, last = ends, 0.0, 0.0, 0, 0
    for place in range(len(given)):
        arc = np.uint64(given[place])
        if weights[place] != 0.0:
            common = weights[place] if total == 0 or weights[place] == common else np.nan
            largest, total, last = max(largest, abs(weights[place])), total + 1, node_of[0, arc]
            counts[0, node_of[0, arc]] += 1
            counts[1, node_of[1, arc]] += 1
    scale = 2.0 ** np.ceil(np.log2(largest)) if total else 1.0
    common = common if abs(common) == scale and lower == np.floor(lower) else 0.0  # then nothing is rounded
    if lower == 0 and common < 0:  # it only forbids, and is as short as can be
        common = 0.0
    if common == lower > 0 and counts[0, last] == total:  # "one of this node's arcs" then only forbids the others
        counts[0, last] = 3 * len(dense)
    saving = 0.0
    for node in range(counts.shape[1]):
        for side in range(2):
            counts[side, node] = max(2 * counts[side, node] - (first[side, node + 1] - first[side, node]), 0)
        saving += counts[1, node] - counts[0, node]
    side, length = int(saving > 0), 0
    for node in range(counts.shape[1]):
        counts[side, node], counts[1 - side, node] = common / scale if counts[side, node] else 0.0, 0.0
        lower -= scale * counts[side, node]
    for place in range(len(given)):
        arc = np.uint64(given[place])
        if counts[side, node_of[side, arc]]:
            dense[arc] = weights[place]
        elif weights[place] != 0.0:
            arcs[length], short[length], length = arc, weights[place] / scale, length + 1
    for node in range(counts.shape[1]):
        for place in range(first[side, node], first[side, node + 1] if counts[side, node] else 0):
            arc = order[side, place]
            arcs[length], short[length] = arc, -counts[side, node]
            length += dense[arc] == 0.0
            dense[arc] = 0.0
    return length, lower / scale
