"""The LP over those arcs that have been priced in."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from bucketcut.toolkit import Bools, Floats, Indices, Ints, LinearProgram

from .rows import Arcs, Row
from .stack import Stack

DEAREST = 1e7  # in units of `scale`
BASIC = 1
STAND_IN, WAITING, FIRST_ARC = range(3)  # columns


class Start(NamedTuple):
    """Where the simplex method goes on from: some rows, and the states of the columns and of all rows."""

    rows: list[Row]
    columns: Indices
    states: Indices


class Solution(NamedTuple):
    """`leaving` are the nodes' multipliers, `entering` the buckets', and `cuts` those of the rows."""

    x: Floats
    stand_in: float
    leaving: Floats
    entering: Floats
    cuts: Floats
    waiting: float = 0.0


class Program:
    """The first column is a stand-in tour that meets every row, so the LP is never infeasible. The next is waiting.

    The first rows leave each node but the end. The next enter each bucket but the start: once if it is its node's only
    one, and else as often as it is left.
    """

    def __init__(
        self, arcs: Arcs, leaving: Floats, entering: Floats, scale: float, stand_in: float, tilts: Floats | None
    ) -> None:
        """The costs are reduced by some multipliers of the nodes, to keep them in the range that the simplex likes.

        A tree's LP has `tilts`. Only there do bounded columns pay; they slow a root down.
        """
        self._upper = np.inf if tilts is None else 1.0
        costs = arcs.cost if tilts is None else arcs.cost + tilts
        self.arcs, self._scale, self._nodes = arcs, scale, len(leaving) - 1
        self._offset = float(leaving.sum() + entering.sum())
        self._costs = np.clip((costs - leaving[arcs.tail] - entering[arcs.head]) / scale, -DEAREST, DEAREST)
        self._base = leaving + entering * (arcs.graph.buckets.counts > 1), entering[arcs.graph.buckets.node]
        self._degrees = self._nodes + len(arcs.shares_node) - 1
        self.rows: list[Row] = []
        self.column_of = np.full(arcs.count, -1)
        self._columns: Ints = np.empty(0, dtype=np.int64)
        self._open: Bools = np.empty(0, dtype=bool)
        self.stack = Stack()
        self._start: Start | None = None
        self.work = 0.0  # counted in about a second of an ordinary core
        self._lp = LinearProgram()
        self._lp.add_columns([min((stand_in - self._offset) / scale, DEAREST), 1])
        sides = np.append(np.ones(self._nodes), ~arcs.shares_node[1:])
        self._lp.add_rows(sides, sides, (np.arange(self._degrees), 0 * sides, sides))

    def add_columns(self, new: Ints) -> None:
        places, column_of = np.arange(len(new)), np.full(self.arcs.count, -1)
        column_of[new] = places
        arcs, (rows, columns, weights) = self.arcs, self.stack.entries(column_of)
        left = np.flatnonzero(arcs.shares_node[arcs.tail_bucket[new]])
        buckets = np.append(arcs.head_bucket[new], arcs.tail_bucket[new[left]])
        entries = (
            np.concatenate((arcs.tail[new], self._nodes - 1 + buckets, self._degrees + rows)),
            np.concatenate((places, places, left, columns)),
            np.concatenate((np.ones(2 * len(new)), -np.ones(len(left)), weights)),
        )
        self.column_of[new] = self._lp.columns + places
        self._lp.add_columns(self._costs[new], self._upper, entries)
        self._columns, self._open = np.append(self._columns, new), np.append(self._open, places >= 0)

    def drop_columns(self, marked: Bools) -> None:
        """Drop those of the marked arcs that are not basic. This voids every `Start`, so it is not for a tree."""
        gone = np.pad(marked[self._columns] & (self._lp.basis[0][FIRST_ARC:] != BASIC), (FIRST_ARC, 0))
        places = self._lp.delete_columns(gone)[FIRST_ARC:]
        self.column_of[self._columns] = places
        self._columns, self._open = self._columns[places >= 0], self._open[places >= 0]

    def add_rows(self, new: Sequence[Row]) -> None:
        if new:
            self.stack.add(new)
            rows, columns, weights = self.stack.entries(self.column_of, len(self.rows))
            places, lower = np.arange(len(new)), self.stack.lower[-len(new) :]
            entries = (
                np.concatenate((rows, places, places)),
                np.append(columns, np.repeat([STAND_IN, WAITING], len(new))),
                np.concatenate((weights, lower, self.stack.waiting[-len(new) :] * self._scale)),
            )
            self._lp.add_rows(lower, entries=entries)
            self.rows = [*self.rows, *new]

    def keep_rows(self, kept: Sequence[bool] | Bools) -> None:
        if not np.all(kept):
            self._lp.delete_rows(np.append(np.zeros(self._degrees, dtype=bool), ~np.asarray(kept)))
            self.rows = list(compress(self.rows, kept))
            self.stack.keep(np.asarray(kept))

    def restrict(self, is_open: Bools) -> None:
        changed = np.flatnonzero(is_open[self._columns] != self._open)
        self._open[changed] ^= True
        self._lp.set_upper(FIRST_ARC + changed, self._open[changed])

    def slack_rows(self) -> Bools:
        return np.asarray(self._lp.basis[1][self._degrees :] == BASIC)

    def start(self) -> Start:
        if self._start is None or self._start.rows is not self.rows:
            self._start = Start(self.rows, *self._lp.basis)
        return self._start

    def resume(self, start: Start) -> None:
        if start is self._start and start.rows is self.rows:
            return
        states = start.states
        if self.rows is not start.rows:
            place = {row: number for number, row in enumerate(start.rows, self._degrees)}
            self.keep_rows([row in place for row in self.rows])
            present = set(self.rows)
            self.add_rows([row for row in start.rows if row not in present])
            states = states[[*range(self._degrees), *map(place.__getitem__, self.rows)]]
        columns = np.zeros(self._lp.columns, dtype=np.int32)
        columns[: len(start.columns)] = start.columns
        self._lp.basis, self._start = (columns, states), None

    def solve(self, limit: float, *, dual: bool = True, pivots: int = 10**6) -> tuple[float, bool]:
        """The value reached, and whether it is the optimum."""
        before, self._start = self._lp.pivots, None
        ending = self._lp.solve(dual=dual, limit=(limit - self._offset) / self._scale, pivots=pivots)
        self.work += (self._lp.pivots - before + 10) * (self._lp.rows * 8 + self._lp.columns) * 5.5e-9 + 2e-4
        return self._lp.value * self._scale + self._offset, ending == "optimal"

    def solution(self) -> Solution:
        values, duals = self._lp.solution()
        x, duals, nodes = np.zeros(self.arcs.count), duals * self._scale, self._nodes
        x[self._columns] = values[FIRST_ARC:].clip(0, 1) * self._open
        leaving, entering = (part.copy() for part in self._base)
        leaving[:-1] += duals[:nodes]
        entering[1:] += duals[nodes : self._degrees]
        cuts = np.maximum(duals[self._degrees :], 0)
        return Solution(x, float(values[STAND_IN]), leaving, entering, cuts, float(values[WAITING]) * self._scale)
