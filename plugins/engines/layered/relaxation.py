"""The LP of one tree node. Its bound is worked out from the multipliers, over all edges, and holds for any."""

from collections.abc import Sequence
from copy import copy
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from bucketcut import BucketGraph, Cut, Flow, Problem, Search
from bucketcut.toolkit import Bools, Floats, Ints, simd, spread

from ..lp.rows import Arcs
from .clusters import Clusters, spans_of
from .constraints import Constraints
from .pdhg import Singles, improve
from .pricing import Prices, priced
from .rows import Count, InArcs, Row
from .separation import violated_sets
from .states import States
from .subtours import Sets
from .times import TimeRows, missed_intervals, relief_of

NEW_EDGES = 2  # out of and into each state, at one pricing
CHEAP, DEAR = 0.07, 0.14  # reduced costs below which an edge gets a column, and keeps it
REACH, PROBING_REACH = 0.3, 1.0  # of a multiplier between two anchors
BRANCH_SIZE = 4.0  # of a multiplier
TIME_TOLERANCE = 0.005  # by which a row on time may be missed
PROBING_STEPS = 100
DUAL_WEIGHT = 0.15
LEAST_SCALE = 1e-3  # of the last release
WIDE = 2.0  # of the scale: beyond such a gap, shortest paths rule out few more edges
FAINT, FAR = 1e-4, 0.3  # amounts of flow


class Known(NamedTuple):
    """What the search knew at one moment. The LP never looks for itself, so it is the same whenever it is solved."""

    cutoff: int
    problem: Problem
    order: Ints

    @classmethod
    def of(cls, search: Search) -> "Known":
        return cls(search.cutoff, search.problem, np.array(search.incumbent or range(search.problem.size), np.int64))


class Child(NamedTuple):
    """Its rows, and where a probe has been, the point at which that stopped. `y` ends with the rows' multipliers."""

    rows: Sequence[Row]
    value: float = np.nan
    x: Singles | None = None
    y: Singles | None = None


class Relaxation:
    """The method's own numbers are in units of `scale`. Arrays are replaced and never written to, so copies are cheap.

    `states` has the edges that are still open. No improving tour over them that meets the rows costs less than
    `bound`. `value` estimates the LP's optimum. With relative slack, it is further from the cutoff by some factor.
    """

    states: States
    prices: Prices
    support: States
    amounts: Floats
    work_of_solve: float
    _edges: Ints

    def __init__(self, search: Search, graph: BucketGraph, states: States) -> None:
        self.graph, problem, self._arcs = graph, graph.problem, cache(partial(Arcs, graph))
        self.known = Known.of(search)
        self.scale, self._nodes = spread(problem.cost, graph.allowed), problem.size
        self.travel = problem.travel[graph.tail_node, graph.head_node].astype(float)
        if problem.objective != "cost":  # a wait may be far longer than legs differ by
            self.scale = max(self.scale, LEAST_SCALE * float(problem.release.max()))
            self.travel[states.arc] = states.cost
        costs = np.where(graph.allowed, problem.cost, np.inf)
        leaving = np.append(costs[:-1].min(axis=1), 0)
        entering = np.append(0, (costs - leaving[:, None])[:, 1:].min(axis=0))
        entering[-1] = 0
        self._base = np.append(leaving + entering, entering[states.node])  # so that single precision suffices
        self.clusters, self._columns = Clusters(problem), np.empty(0, dtype=np.int64)
        self.rows = Constraints(TimeRows(states), Sets.none(), (), float(np.abs(self.travel).max(initial=1)))
        self._x, self._y = np.zeros(1, dtype=np.float32), np.zeros(len(self._base), dtype=np.float32)
        self.bound = self.value = -np.inf
        self.has_relative_slack = False
        self.work, self._packed = 0.0, np.empty(0, dtype=np.uint8)
        self._start_on(states)
        self._choose_columns(np.inf, 2 * NEW_EDGES)

    def new_work(self) -> float:
        work, self.work = self.work, 0.0
        return work

    @property
    def numbered_edges(self) -> int:
        """The open ones, and those closed since the last `renumber`."""
        return len(self._whole.head)

    @property
    def cutoff(self) -> int:
        return self.known.cutoff

    @property
    def is_hopeless(self) -> bool:
        return self.bound > self.cutoff

    @property
    def gap(self) -> float:
        """As the `value` estimates it."""
        return self.cutoff + 1 - self.value

    @property
    def lag(self) -> float:
        """By how much the latest bound falls short of the `value`."""
        return self.value - self.cutoff + self._factor * (self.cutoff - self.prices.bound)

    def worth(self) -> Floats:
        """For each edge of the `support`, the share of its travel that the bound counts. Before a wait it is free."""
        times = self.rows.times
        prices = times.waits * self._y[len(self._base) :][: len(times)] / self._factor
        of_classes = (1 - (times.signs * prices[:, None]).sum(axis=0)).clip(0.01)
        return np.asarray(of_classes.take(times.classes(self.support)))

    def relief(self) -> Floats:
        """That of each row on time."""
        times = self.rows.times
        return np.asarray(times.waits * self.has_relative_slack * relief_of(times.lower, self.cutoff))

    def meets_its_rows(self) -> bool:
        """Where the flow is far from that, the LP may have no solution, which the method is slow to prove."""
        slack = self._program.slack(self._x)
        slack[: len(self.rows.times)] *= self.scale / max(self.rows.longest_leg, 1)
        return bool((slack > -FAR).all())

    def flow(self) -> Flow:
        """In bucket arcs, for plugins."""
        return Flow(self.graph, np.bincount(self.support.arc, self.amounts, len(self.graph.tail)), 0.05)

    def solve(self, steps: int, dual_weight: float = DUAL_WEIGHT) -> None:
        self.restrict()
        self.iterate(steps, dual_weight)
        self.price()

    def restrict(self) -> None:
        """Set up the program on the edges that have flow or are cheap."""
        self._restricted = columns = self.states.take(self._choose_columns(CHEAP * self.scale, NEW_EDGES))
        potential = self._base[self._nodes :]
        out = potential - self._base.take(columns.node)
        cost = columns.cost + out.take(columns.tail) - potential.take(columns.head)
        self._program = self.rows.program(columns, cost, self.travel, self.scale, self.relief(), self.cutoff)
        self.work += 4e-4 + 2e-5 * len(self.rows.cuts)

    def iterate(self, steps: int, dual_weight: float = DUAL_WEIGHT) -> None:
        self._x, self._y, value, work = improve(self._program, self._x, self._y, steps, REACH, dual_weight)
        self.value, self.work_of_solve, self.work = self._in_costs(value), work + 2e-3, self.work + work
        self._note_support()

    def price(self) -> None:
        """Work out the `prices` of all open edges, and the `bound`."""
        multipliers = np.where(np.isfinite(self._y), self._y, 0).astype(float) * self.scale
        multipliers[: len(self._base)] += self._base
        of_times = multipliers[len(self._base) :][: len(self.rows.times)]
        of_times /= self.scale
        self._factor = 1 + float((of_times.clip(0) * self.relief()).sum())
        self.prices = priced(self.states, self.travel, self.rows, multipliers / self._factor, self.cutoff)
        self.bound = max(self.bound, self.prices.bound)
        edges, sets = len(self._edges), len(self.rows.sets.members) / len(self.states.node)
        self.work += 3e-4 + edges * (1e-8 + 1e-9 * sets)

    def probe(self, children: Sequence[Sequence[Row]]) -> tuple[list[Child], float]:
        """Estimate the values of up to `simd.LANES` children by a few steps after the last `solve`, at some work."""
        rows, lanes = [row for own in children for row in own], np.repeat(range(len(children)), [*map(len, children)])
        weights = np.array([row.weights(self._restricted) for row in rows]).reshape(len(rows), len(self._columns))
        sizes = BRANCH_SIZE * (lanes[:, None] == np.arange(simd.LANES))
        program = self._program.in_lanes(weights, np.array([row.lower for row in rows], dtype=float), sizes)
        start = np.concatenate((self._y, np.zeros(len(rows), dtype=np.float32)))
        x, y, values, work = improve(program, self._x, start, PROBING_STEPS, PROBING_REACH, DUAL_WEIGHT)
        is_present = np.concatenate((np.ones((len(self._y), simd.LANES), dtype=bool), sizes > 0))
        return [
            Child(own, self._in_costs(values[lane]), x[:, lane], y[is_present[:, lane], lane])
            for lane, own in enumerate(children)
        ], work + 5e-4

    def row_of(self, cut: Cut, *, local: bool = False) -> InArcs:
        short = self._arcs().row(cut)
        return InArcs(short.lower, short.arcs.astype(np.uint32), short.weights, local)

    def add_cuts(self, cuts: Sequence[Cut]) -> int:
        self.work += 2e-3 + 2e-7 * len(self.graph.tail) + len(cuts) * (2e-4 + 4e-9 * len(self.graph.tail))
        self._add_cuts([*map(self.row_of, cuts)], np.zeros(len(cuts)))
        return len(cuts)

    def violated_sets(self, tolerance: float) -> Sets:
        return violated_sets(self.support, self.amounts, self.clusters, self.spans, self.known.order, tolerance)

    def add_sets(self, new: Sets) -> int:
        self._add_sets(new := new.without(self.rows.sets), np.zeros(len(new.node)))
        self.work += 7e-4 + 2e-6 * len(self.amounts)
        return len(new.node)

    def add_time_rows(self, tolerance: float = 0.0) -> int:
        waiting, tolerance = float(self._x[-1]) * self.scale, max(tolerance, TIME_TOLERANCE * self.scale)
        travel, known = self.amounts * self.travel.take(self.support.arc), self.rows.times.intervals
        weighing = self.cutoff, self.has_relative_slack
        missed = missed_intervals(self.known.problem, self.support, travel, waiting, tolerance, *weighing)
        if new := [interval for interval in missed if interval not in known]:
            rows = self.rows.with_intervals(self.states, (*known, *new))
            self._insert(len(self._base) + len(known), np.zeros(len(new)), rows)
        return len(new)

    def drop_idle(self) -> None:
        """Drop the cuts without a multiplier."""
        degrees, of_rows = self._y[: len(self._base)], self._y[len(self._base) :]
        self.rows, kept = self.rows.without_idle(self.states, of_rows > 0)
        self._y = np.concatenate((degrees, of_rows[kept]))

    def through(self) -> Floats:
        """For each open edge, a bound on the improving tours that take it."""
        self.work += 1e-4 + 1.5e-8 * len(self._edges)
        return self.prices.through(
            self.states, self.cutoff, by_paths=self.cutoff - self.prices.bound < WIDE * self.scale
        )

    def useful(self, through: Floats) -> Bools:
        return np.asarray(~(through > np.nextafter(float(self.cutoff), np.inf)))

    def close_hopeless_edges(self) -> None:
        through = self.through()
        self.bound = max(self.bound, min(through.min(initial=np.inf), self.cutoff + 1))
        kept = np.flatnonzero(self.useful(through))
        self.states, self._edges = self.states.take(kept), self._edges.take(kept)
        self.prices = self.prices._replace(reduced=self.prices.reduced.take(kept))

    def renumber(self) -> None:
        """Forget the closed edges and the states on no path. Stored copies would not know of that."""
        states, used, kept = self.states.part()
        places, stays = self._places(self._edges[kept])
        self._columns, self._x = places[stays], self._x[np.append(stays, True)]
        gone, arcs = self._nodes + np.flatnonzero(~used), np.bincount(states.arc, minlength=len(self.travel)) > 0
        self._base, self._y = np.delete(self._base, gone), np.delete(self._y, gone)
        sets, cuts = self.rows.sets.renamed(used), tuple(cut.within(arcs) for cut in self.rows.cuts)
        self.rows = self.rows._replace(sets=sets, cuts=cuts).with_intervals(states, self.rows.times.intervals)
        self._start_on(states)

    def stored(self) -> "Relaxation":
        """A copy for the tree, without what `resumed` can work out again."""
        stored, is_open = copy(self), np.zeros(len(self._whole.head), dtype=bool)
        is_open[self._edges] = True
        stored._packed, stored.work = np.packbits(is_open), 0.0
        del stored.states, stored._edges, stored.prices
        del stored._program, stored._restricted, stored.support, stored.amounts
        return stored

    def resumed(self, child: Child, useful: Bools, known: Known) -> "Relaxation":
        """That of a stored copy's child, with no edges but the `useful` ones among the root's."""
        lp, prices = copy(self), np.zeros(len(child.rows), dtype=np.float32)
        lp.known = known
        lp._edges = np.flatnonzero(np.unpackbits(self._packed, count=len(self._whole.head)).view(bool) & useful)
        lp.states = self._whole.take(lp._edges)
        if child.x is not None and child.y is not None:
            lp._x, lp._y, prices = child.x, child.y[: len(self._y)], child.y[len(self._y) :]
            lp.value = child.value
        lp.drop_idle()
        for row, price in zip(child.rows, prices[:, None], strict=True):
            if row.only_forbids:
                kept = np.flatnonzero(row.weights(lp.states) == 0)
                lp.states, lp._edges = lp.states.take(kept), lp._edges.take(kept)
            elif isinstance(row, Count):
                lp._add_sets(Sets.counting(row), price)
            elif isinstance(row, InArcs):
                lp._add_cuts([row], price)
        lp.work += 5e-4
        lp._note_support()
        lp.price()
        return lp

    def _start_on(self, states: States) -> None:
        """Edges and columns are known by their numbers in this graph."""
        self._whole = self.states = states
        self._edges, self.spans = np.arange(len(states.head)), spans_of(states)
        self._note_support()
        self.price()

    def _add_sets(self, sets: Sets, prices: Singles | Floats) -> None:
        self._insert(len(self._y) - len(self.rows.cuts), prices, self.rows._replace(sets=self.rows.sets.joined(sets)))

    def _add_cuts(self, cuts: Sequence[InArcs], prices: Singles | Floats) -> None:
        self._insert(len(self._y), prices, self.rows._replace(cuts=(*self.rows.cuts, *cuts)))

    def _insert(self, place: int, prices: Singles | Floats, rows: Constraints) -> None:
        self.rows, self._y = rows, np.concatenate((self._y[:place], prices, self._y[place:]), dtype=np.float32)

    def _in_costs(self, value: Floats) -> float:
        return float(value * self.scale + self._base[: self._nodes].sum())

    def _places(self, edges: Ints) -> tuple[Ints, Bools]:
        """Where each column stands among the edges, and whether it is there."""
        places = edges.searchsorted(self._columns)
        return places, np.append(edges, -1).take(places) == self._columns

    def _choose_columns(self, below: float, count: int) -> Ints:
        """Return their places among the open edges."""
        (places, is_open), chosen = self._places(self._edges), np.zeros(len(self._edges), dtype=bool)
        places, x = places[is_open], self._x[:-1][is_open]
        stays = (x > 0) | (self.prices.reduced.take(places) < DEAR * self.scale)
        chosen[places[stays]] = True
        self.prices.add_cheapest(self.states, chosen, count, below)
        columns, waiting = np.flatnonzero(chosen), self._x[-1]
        self._columns, self._x = self._edges.take(columns), np.zeros(len(columns) + 1, dtype=np.float32)
        self._x[columns.searchsorted(places[stays])], self._x[-1] = x[stays], waiting
        return columns

    def _note_support(self) -> None:
        """`support` has the edges with flow, and `amounts` says how much."""
        used = np.flatnonzero(self._x[:-1] > FAINT)
        self.support, self.amounts = self._whole.take(self._columns.take(used)), self._x.take(used).astype(float)
