"""Cuts as short rows over the arcs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from bucketcut import BucketGraph, Cut
from bucketcut.toolkit import Bools, Floats, Ints, compiled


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
        self._degrees = np.array([np.bincount(ends, minlength=size) for ends in (self.tail, self.head)])
        self._scratch = np.empty(size * size), np.empty(self.count), np.empty(self.count, dtype=np.int64)

    def row(self, cut: Cut, *, local: bool = False) -> Row:
        (of_pairs, dense, arcs), shifts = self._scratch, np.zeros(self._degrees.shape)
        if len(cut.arcs):
            of_pairs.fill(0)
            np.add.at(of_pairs, cut.arcs[:, 0] * self.graph.problem.size + cut.arcs[:, 1], cut.arc_weights)
            of_pairs.take(self._pair, out=dense, mode="clip")  # the default mode would copy
        else:
            dense.fill(0)
        np.add.at(dense, cut.bucket_arcs, cut.bucket_arc_weights)
        length, lower = _shorten(dense, cut.lower, self.tail, self.head, self._degrees, shifts, arcs)
        return Row(lower, arcs[:length].copy(), dense[:length].copy(), shifts, cut.family, local)

    def cut(self, row: Row, *, in_arcs: bool) -> Cut:
        """The row as it was before it was shortened. In arcs, each weighs as much as its heaviest bucket arc."""
        own = np.bincount(row.arcs, row.weights, self.count) + row.shifts[0, self.tail] + row.shifts[1, self.head]
        if not in_arcs:
            no_arcs = np.empty((0, 2), dtype=np.int64)
            return Cut(row.lower + row.shifts.sum(), no_arcs, (), np.flatnonzero(own), own[own != 0], row.family)
        weights = np.where(self.graph.allowed, -np.inf, 0)
        np.maximum.at(weights.ravel(), self._pair, own)
        return Cut(row.lower + row.shifts.sum(), np.argwhere(weights), weights[weights != 0], (), (), row.family)


class Stack(NamedTuple):
    """Rows, one after another."""

    first: Ints
    arcs: Ints
    weights: Floats
    lower: Floats
    waiting: Floats

    @classmethod
    def of(cls, rows: Sequence[Row]) -> Stack:
        return cls(
            np.cumsum([0, *(len(row.arcs) for row in rows)]),
            np.concatenate([np.empty(0, dtype=np.int64), *(row.arcs for row in rows)]),
            np.concatenate([np.empty(0), *(row.weights for row in rows)]),
            np.array([row.lower for row in rows], dtype=float),
            np.array([row.waiting for row in rows], dtype=float),
        )

    def entries(self, column_of: Ints) -> tuple[Ints, Ints, Floats]:
        """Rows, columns and weights, for the arcs that have a column."""
        columns = column_of[self.arcs]
        found = np.flatnonzero(columns >= 0)
        return np.searchsorted(self.first, found, side="right") - 1, columns[found], self.weights[found]

    def price(self, multipliers: Floats, costs: Floats) -> None:
        _price(self.first, self.arcs, self.weights, multipliers, costs)


@compiled
def _shorten(
    weights: Floats, lower: float, tail: Ints, head: Ints, degrees: Ints, counts: Floats, arcs: Ints
) -> tuple[int, float]:
    """A tour leaves and enters each node once, so most of a node's arcs can be written as 1 less the others.

    Gather the nonzeros at the front, scaled by a power of two, and return their number and the lower side. The counts
    become the row's shifts.
    """
    common, largest, total, last = 0.0, 0.0, 0, 0
    for arc in range(len(weights)):
        if weights[arc] != 0.0:
            common = weights[arc] if total == 0 or weights[arc] == common else np.nan
            largest, total, last = max(largest, abs(weights[arc])), total + 1, tail[arc]
            counts[0, tail[arc]] += 1
            counts[1, head[arc]] += 1
    scale = 2.0 ** np.ceil(np.log2(largest)) if total else 1.0
    common = common if abs(common) == scale and lower == np.floor(lower) else 0.0  # then nothing is rounded
    if lower == 0 and common < 0:  # it only forbids, and is as short as can be
        common = 0.0
    if common == lower > 0 and counts[0, last] == total:  # "one of this node's arcs" then only forbids the others
        counts[0, last] = 2 * degrees[0, last] + degrees[1].sum()
    saving = 0.0
    for node in range(counts.shape[1]):
        saving += max(2 * counts[1, node] - degrees[1, node], 0) - max(2 * counts[0, node] - degrees[0, node], 0)
    side, ends, length = (1, head, 0) if saving > 0 else (0, tail, 0)
    for node in range(counts.shape[1]):
        counts[side, node] = common / scale if 2 * counts[side, node] > degrees[side, node] else 0.0
        counts[1 - side, node] = 0.0
        lower -= scale * counts[side, node]
    for arc in range(len(weights)):
        weight = weights[arc] - scale * counts[side, ends[arc]]
        if weight != 0.0:
            arcs[length], weights[length] = arc, weight / scale
            length += 1
    return length, lower / scale


@compiled
def _price(first: Ints, arcs: Ints, weights: Floats, multipliers: Floats, costs: Floats) -> None:
    for row in range(len(multipliers)):
        if multipliers[row] != 0.0:
            for entry in range(first[row], first[row + 1]):
                costs[np.uint64(arcs[entry])] -= multipliers[row] * weights[entry]
