"""The LP of one tree node. Its bound is worked out from the multipliers, over all edges, and holds for any."""

from collections.abc import Sequence
from copy import copy
from itertools import compress

import numpy as np

from bucketcut import BucketGraph, Cut, Flow, Search
from bucketcut.toolkit import Bools, Floats, Indices, Ints, spread

from .clusters import Clusters, spans_of
from .pdhg import Program, improve
from .pricing import priced
from .rows import Row, Rows
from .separation import violated_sets
from .states import States
from .subtours import Sets, sums

NEW_EDGES = 2  # out of and into each state, at one pricing
CHEAP, DEAR = 0.07, 0.14  # reduced costs below which an edge gets a column, and keeps it
REACH, PROBING_REACH = 0.3, 1.0  # of a multiplier between two anchors
TIME_SIZE, BRANCH_SIZE = 0.1, 4.0  # of multipliers
TIME_TOLERANCE = 0.005  # by which a row on time may be missed
PROBING_STEPS = 100
SPARE_ROWS = 24  # on time, which stay without a multiplier
LEAST_SCALE = 1e-3  # of the last release
DEAREST = 1e4  # cost that the method sees
FAINT, FAR = 1e-4, 0.3  # amounts of flow


class Relaxation:
    """The method's own numbers are in units of `scale`. Arrays are replaced and never written to, so copies are cheap.

    No improving tour over `open` edges that meets the rows costs less than `bound`. `value` estimates the LP's optimum.
    """

    def __init__(self, search: Search, graph: BucketGraph, states: States) -> None:
        self.graph, self.states, self.rows_of = graph, states, Rows(graph, states)
        self.follow(search)
        self.scale, self._nodes = spread(graph.problem.cost, graph.allowed), graph.problem.size
        if graph.problem.objective != "cost":  # a wait may be far longer than legs differ by
            self.scale = max(self.scale, LEAST_SCALE * float(graph.problem.release.max()))
        costs = np.where(graph.allowed, graph.problem.cost, np.inf)
        leaving = np.append(costs[:-1].min(axis=1), 0)
        entering = np.append(0, (costs - leaving[:, None])[:, 1:].min(axis=0))
        entering[-1] = 0
        self._base = np.append(leaving + entering, entering[states.node])  # so that single precision suffices
        self.clusters, self.spans = Clusters(graph.problem), spans_of(states)
        self.open: Bools = np.ones(len(states.head), dtype=bool)
        self.sets, self.rows = Sets.none(), tuple[Row, ...]()
        self._columns: Ints = np.empty(0, dtype=np.int64)
        self._x, self._y = np.zeros(1, dtype=np.float32), np.zeros(len(self._base), dtype=np.float32)
        self.bound = self.value = -np.inf
        self.work, self._packed = 0.0, np.empty(0, dtype=np.uint8)
        self._evaluate()
        self._choose_columns(np.inf, 2 * NEW_EDGES)

    def follow(self, search: Search) -> None:
        """It never looks at the search by itself, so that a run with threads repeats."""
        self._cutoff, self._problem = search.cutoff, search.problem
        self._order = np.array(search.incumbent or range(search.problem.size), dtype=np.int64)

    def new_work(self) -> float:
        work, self.work = self.work, 0.0
        return work

    @property
    def is_hopeless(self) -> bool:
        return self.bound > self._cutoff

    @property
    def gap(self) -> float:
        """As the `value` estimates it."""
        return self._cutoff + 1 - self.value

    @property
    def support(self) -> tuple[Ints, Floats]:
        """The edges with flow, and how much."""
        used = np.flatnonzero(self._x[:-1] > FAINT)
        return self._columns[used], self._x[used].astype(float)

    def worth(self) -> Floats:
        """For each edge of the `support`, the share of its travel that the bound counts. Before a wait it is free."""
        edges, first_row = self.support[0], len(self._y) - len(self.rows)
        worth = np.ones(len(edges))
        for row, multiplier in zip(self.rows, self._y[first_row:].tolist(), strict=True):
            if row.waiting and multiplier and len(row.edges):
                places = np.searchsorted(row.edges, edges).clip(max=len(row.edges) - 1)
                signs = np.sign(row.weights[places]) * (row.edges[places] == edges)
                worth -= multiplier * self.scale * row.waiting * signs
        return worth.clip(0.01)

    def meets_its_rows(self) -> bool:
        """Where the flow is far from that, the LP may have no solution, which the method is slow to prove."""
        program = self._program
        totals = sums((program.weight * self._x[program.column]).astype(float), program.first)
        return bool((totals > program.lower - FAR).all())

    def flow(self) -> Flow:
        """In bucket arcs, for plugins."""
        edges, flow = self.support
        return Flow(self.graph, np.bincount(self.states.arc[edges], flow, len(self.graph.tail)), 0.05)

    def solve(self, steps: int) -> None:
        self._choose_columns(CHEAP * self.scale, NEW_EDGES)
        self._program = program = self._restricted()
        self._x, self._y, value = improve(program, self._x, self._y, steps, REACH)
        self.value, self.work = self._in_costs(value), self.work + steps * program.work
        self._evaluate()

    def probe(self, rows: Sequence[Row]) -> tuple[float, float]:
        """Estimate the value under more rows, from a few steps after the last `solve`. Return it with the work."""
        program, column_of = self._program, self._column_of()
        for row in rows:
            program = program.with_row(*row.entries(column_of), row.lower, BRANCH_SIZE)
        y = np.append(self._y, np.zeros(len(rows), dtype=np.float32))
        value = improve(program, self._x, y, PROBING_STEPS, PROBING_REACH)[2]
        return self._in_costs(value), PROBING_STEPS * program.work + 5e-4

    def add(self, rows: Sequence[Row]) -> int:
        """Return how many were new."""
        new = [row for row in rows if row not in self.rows]
        self.rows, self._y = (*self.rows, *new), np.append(self._y, np.zeros(len(new), dtype=np.float32))
        return len(new)

    def add_cuts(self, cuts: Sequence[Cut]) -> int:
        self.work += 2e-3 + 2e-7 * len(self.graph.tail) + len(cuts) * (2e-4 + 4e-9 * len(self.graph.tail))
        return self.add([self.rows_of.cut(cut) for cut in cuts])

    def add_sets(self, tolerance: float) -> int:
        edges, flow = self.support
        new = violated_sets(self.states, self.clusters, self.spans, edges, flow, self._order, tolerance)
        new = new.without(self.sets)
        self._y = np.insert(self._y, len(self._base) + len(self.sets.node), np.zeros(len(new.node), dtype=np.float32))
        self.sets, self.work = self.sets.joined(new), self.work + 1e-3 + 3e-6 * len(edges)
        return len(new.node)

    def add_time_rows(self, tolerance: float = 0.0) -> int:
        waiting, tolerance = float(self._x[-1]) * self.scale, max(tolerance, TIME_TOLERANCE * self.scale)
        return self.add(self.rows_of.on_time(self._problem, *self.support, waiting, tolerance))

    def drop_idle(self) -> None:
        """Drop the cuts without a multiplier. The newest on time stay, for probes would soon need them."""
        kept, first_row = self._y > 0, len(self._base) + len(self.sets.node)
        kept[: len(self._base)] = True
        kept[first_row:] |= np.array([row.local for row in self.rows], dtype=bool)
        kept[first_row + np.flatnonzero([row.unit for row in self.rows])[-SPARE_ROWS:]] = True
        sets = self.sets.within(sums(self.open, self.states.first) > 0)
        kept[len(self._base) : first_row] &= sets.can_bind(self.states)
        self.sets = sets.take(kept[len(self._base) : first_row])
        self.rows, self._y = tuple(compress(self.rows, kept[first_row:])), self._y[kept]

    def through(self) -> Floats:
        """For each edge, a bound on the improving tours over open edges that take it."""
        self.work += 2e-4 + 3e-9 * len(self.open) + 3e-8 * np.count_nonzero(self.open)
        return self._prices.through(self.states, self._cutoff)

    def useful(self, through: Floats) -> Bools:
        return np.asarray(~(through > np.nextafter(float(self._cutoff), np.inf)))

    def close_hopeless_edges(self) -> None:
        through = self.through()
        self.open, self.bound = self.useful(through), max(self.bound, min(through.min(), self._cutoff + 1))

    def drop_closed_edges(self) -> None:
        """This renumbers the states and edges, so it is for the root."""
        self.states, used, kept = self.states.part(self.open)
        number, stays = (np.cumsum(kept) - 1).astype(np.uint32), kept[self._columns]
        self.spans = spans_of(self.states)
        self.rows_of, self.open = Rows(self.graph, self.states), self.open[kept]
        self.sets, self.rows = self.sets.renamed(used), tuple(row.renamed(kept, number) for row in self.rows)
        gone = self._nodes + np.flatnonzero(~used)
        self._base, self._y = np.delete(self._base, gone), np.delete(self._y, gone)
        self._columns, self._x = number[self._columns[stays]].astype(np.int64), self._x[np.append(stays, True)]
        self._evaluate()

    def stored(self) -> "Relaxation":
        """A copy for the tree, without what `resumed` can work out again."""
        stored = copy(self)
        stored.drop_idle()
        stored._packed, stored.work = np.packbits(self.open), 0.0
        del stored.open, stored._prices, stored._program
        return stored

    def resumed(self, rows: Sequence[Row], useful: Bools) -> "Relaxation":
        """The child of a stored copy that has these rows, and no edges but the `useful` ones."""
        child = copy(self)
        child.open = np.unpackbits(self._packed, count=len(useful)).view(bool) & useful
        for row in rows:
            if row.only_forbids:
                child.open[row.edges] = False
        child.add([row for row in rows if not row.only_forbids])
        child._evaluate()
        return child

    def _in_costs(self, value: float) -> float:
        return value * self.scale + float(self._base[: self._nodes].sum())

    def _column_of(self) -> Indices:
        column_of = np.full(len(self.open), -1, dtype=np.int32)
        column_of[self._columns] = np.arange(len(self._columns))
        return column_of

    def _choose_columns(self, below: float, count: int) -> None:
        x = np.zeros(len(self.open), dtype=np.float32)
        x[self._columns], chosen = self._x[:-1], np.zeros(len(x), dtype=bool)
        chosen[self._columns] = self._prices.reduced[self._columns] < np.where(
            self._x[:-1] > 0, np.inf, DEAR * self.scale
        )
        self._prices.add_cheapest(self.states, chosen, count, below)
        self._columns = np.flatnonzero(chosen)
        self._x = np.append(x[self._columns], self._x[-1])

    def _restricted(self) -> Program:
        states, columns, last = self.states, self._columns, np.uint32(len(self.states.node) - 1)
        tail, head, column_of = states.tail[columns], states.head[columns], self._column_of()
        potential = self._base[self._nodes :]
        cost = (states.cost[columns] + (potential - self._base[states.node])[tail] - potential[head]) / self.scale
        starts, own, ones = self.sets.entries(states.node, np.searchsorted(columns, states.first), head)
        parts, waits = [(own, ones)], np.array([len(columns)], dtype=np.uint32)
        for row in self.rows:
            own, weights = row.entries(column_of)
            if row.waiting:
                own, weights = np.append(own, waits), np.append(weights, row.waiting * self.scale)
            parts.append((own, weights.astype(np.float32)))
        ends = starts[-1] + np.cumsum([len(own) for own, _ in parts[1:]], dtype=np.int64)
        sizes = [TIME_SIZE * row.unit / self.scale if row.unit else 1.0 for row in self.rows]
        self.work += 4e-4 + 3e-5 * len(self.rows) + 1e-8 * len(self.open)
        return Program(
            states.node,
            np.append(tail, last),
            np.append(head, last),
            np.append(cost.clip(-DEAREST, DEAREST), 1).astype(np.float32),
            np.append(starts, ends),
            np.concatenate([own for own, _ in parts]),
            np.concatenate([weights for _, weights in parts]),
            np.append(np.zeros(len(self.sets.node)), [row.lower for row in self.rows]).astype(np.float32),
            np.append(np.ones(len(self.sets.node)), sizes).astype(np.float32),
        )

    def _evaluate(self) -> None:
        multipliers = np.nan_to_num(self._y, posinf=0, neginf=0).astype(float) * self.scale
        multipliers[: len(self._base)] += self._base
        self._prices = priced(self.states, self.sets, self.rows, self.open, multipliers, self._cutoff)
        self.bound = max(self.bound, self._prices.bound)
        self.work += 3e-4 + 4e-9 * len(self.open) + 1e-9 * float(np.diff(self.states.first)[self.sets.members].sum())
