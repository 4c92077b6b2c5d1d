"""Rows that are written out: those on time, the separators' cuts and the branches."""

from functools import cached_property

import attrs
import numpy as np

from bucketcut import BucketGraph, Cut, Problem
from bucketcut.toolkit import Bools, Floats, Indices, Ints

from ..lp.rows import Arcs, Unsigned
from ..lp.waiting import busiest
from .states import States


@attrs.frozen(eq=False)
class Row:
    """The weighted sum over `edges`, plus the waiting times its weight, is at least `lower`. No weight is above 1.

    A row on time counts in multiples of `unit`. A `local` row is a branch's.
    """

    lower: float
    edges: Unsigned
    weights: Floats
    waiting: float = 0.0
    unit: float = 0.0
    local: bool = False

    @classmethod
    def counting(cls, marked: Bools, sign: int, lower: int) -> "Row":
        edges = np.flatnonzero(marked).astype(np.uint32)
        return cls(lower, edges, np.full(len(edges), float(sign)), local=True)

    @property
    def only_forbids(self) -> bool:
        return self.lower == 0 and not self.waiting and bool((self.weights < 0).all())

    def entries(self, column_of: Indices) -> tuple[Unsigned, Floats]:
        """The columns and weights of its edges, but for those whose column is -1."""
        columns = column_of.take(self.edges)
        present = np.flatnonzero(columns >= 0)
        return columns[present].astype(np.uint32), self.weights[present]

    def renamed(self, kept: Bools, number: Unsigned) -> "Row":
        stays = kept[self.edges]
        return attrs.evolve(self, edges=number[self.edges[stays]], weights=self.weights[stays])


class Rows:
    """Makes those of one graph. Each on time is one object, whichever thread asks first."""

    def __init__(self, graph: BucketGraph, states: States) -> None:
        self._graph, self._states, problem = graph, states, graph.problem
        is_time = problem.objective != "cost"
        self._travel = states.cost if is_time else problem.travel[graph.tail_node, graph.head_node][states.arc]
        self._known: dict[tuple[int, int, bool], Row] = {}

    def cut(self, cut: Cut, *, local: bool = False) -> Row:
        """An edge weighs as much as its bucket arc."""
        arcs, order, first = self._by_arc
        short = arcs.row(cut)
        counts = first[short.arcs + 1] - first[short.arcs]
        places = np.arange(counts.sum()) + np.repeat(first[short.arcs] - np.cumsum(counts) + counts, counts)
        return Row(short.lower, order[places], np.repeat(short.weights, counts), local=local)

    def on_time(self, problem: Problem, edges: Ints, flow: Floats, waiting: float, tolerance: float) -> list[Row]:
        """The fullest interval if its travel does not fit, and the row of waiting that the flow misses by most."""
        states, travel, rows = self._states, flow * self._travel[edges], []
        opens, due = states.opens[states.tail[edges]], states.due[states.head[edges]]
        (begins, after), (ends, before) = (np.unique(times, return_inverse=True) for times in (opens, due))
        within = np.bincount(after * len(ends) + before, travel, len(begins) * len(ends)).reshape(
            len(begins), len(ends)
        )
        excess = within[::-1].cumsum(axis=0)[::-1].cumsum(axis=1) - np.maximum(ends - begins[:, None], 0)
        if len(edges) and excess.max() > tolerance:
            low, high = divmod(int(excess.argmax()), len(ends))
            rows.append(self._row(int(begins[low]), int(ends[high]), waits=False))
        if problem.objective != "cost":
            last = int(problem.release.max())  # a tour may finish before a later bucket opens
            begin, later = busiest(np.minimum(opens, last), travel, last)
            end, earlier = busiest(-due, travel, -problem.latest_departure)
            if begin + end + later + earlier - travel.sum() > waiting + tolerance:
                rows.append(self._row(begin, -end, waits=True))
        return rows

    def _row(self, begin: int, end: int, *, waits: bool) -> Row:
        if (begin, end, waits) not in self._known:
            states = self._states
            later, earlier = (states.opens >= begin)[states.tail], (states.due <= end)[states.head]
            signs = 1 - later.astype(np.int8) - earlier if waits else -(later & earlier).astype(np.int8)
            edges = np.flatnonzero(signs).astype(np.uint32)
            weights = signs[edges] * self._travel[edges].astype(float)
            unit = 2.0 ** np.ceil(np.log2(np.abs(weights).max(initial=1)))
            lower = begin - end if waits else min(begin - end, 0)
            self._known.setdefault((begin, end, waits), Row(lower / unit, edges, weights / unit, waits / unit, unit))
        return self._known[begin, end, waits]

    @cached_property
    def _by_arc(self) -> tuple[Arcs, Unsigned, Ints]:
        order = np.argsort(self._states.arc, kind="stable").astype(np.uint32)
        counts = np.bincount(self._states.arc, minlength=len(self._graph.tail))
        return Arcs(self._graph), order, np.append(0, np.cumsum(counts))
