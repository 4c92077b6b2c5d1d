"""The bound of one tree node. Whatever the simplex method does, it is worked out anew from the duals, over all arcs."""

from collections.abc import Iterable, Sequence

import numpy as np

from bucketcut import BucketGraph, Cut, Duals, Flow, Search
from bucketcut.toolkit import Bools, Floats, Ints, costs_to_go, exclusions, spread

from .program import Program, Solution
from .rows import Arcs, Row
from .waiting import travel_cut, waiting_row

FIRST_ARCS = 5  # out of and into each node
PROBING_PIVOTS = 40
TOLERANCE = 0.05  # unless the root is all that counts, a cut that is violated by less is not worth its row
WHOLE = 1e-6
TILT = 0.1  # what breaking ties adds to a tour's cost, unless the LP could not see so little
MOST_WAITING = 0.9  # the share of a bound that `without_waiting` makes up for
EPSILON = 2.0**-52


class Relaxation:
    """After `solve`, `through[a]` bounds the improving tours over open arcs that take arc a, and `bound` all."""

    def __init__(self, search: Search, graph: BucketGraph, columns: Ints | None = None, *, tilt: bool = True) -> None:
        """It begins with `columns`, or else a few cheap arcs. A `tilt` breaks ties, at a small loss to the bound."""
        self.search, self.arcs = search, (arcs := Arcs(graph))
        self.open: Bools = np.ones(arcs.count, dtype=bool)
        self.scale = spread(graph.problem.cost, graph.allowed)
        costs = np.where(graph.allowed, graph.problem.cost, np.inf)
        leaving = np.append(costs[:-1].min(axis=1), 0)
        costs -= leaving[:, None]
        entering = np.append(0, costs[:, 1:].min(axis=0))
        self._tilt = max(TILT, 1e-5 * self.scale * len(leaving)) if tilt else 1e-6 * self.scale
        tilts = self._tilts() if tilt else None
        self.program = Program(arcs, leaving, entering, self.scale, search.cutoff + 1 + self.scale, tilts)
        self.program.add_columns(self._first_columns(costs - entering) if columns is None else columns)
        self.tolerance = 0.01  # of the flow
        self.bound, self._reduced, self._least = -np.inf, np.zeros(arcs.count), np.zeros(len(arcs.first))

    @property
    def gap(self) -> float:
        return self.search.cutoff + 1 - self.bound

    @property
    def through(self) -> Floats:
        """A tour pays what an arc's reduced cost exceeds the least out of its node by."""
        if self.bound == np.inf:
            return np.full(self.arcs.count, np.inf)
        return np.asarray(self.bound + (self._reduced - self._least[self.arcs.tail]) * (1 - 1e-9))

    @property
    def is_hopeless(self) -> bool:
        return self.bound > self.search.cutoff

    @property
    def share_of_waiting(self) -> float:
        """From 0 to 1: how far the bound rests on rows of waiting, and not on the sum of all travel."""
        return float(self.solution.cuts @ np.array([row.waiting for row in self._solved_rows]))

    def useful(self, through: Floats) -> Bools:
        """The arcs that an improving tour may take, by these bounds through each."""
        return np.asarray(~(through > np.nextafter(float(self.search.cutoff), np.inf)))

    def add(self, cuts: Sequence[Cut]) -> int:
        """Return how many were new."""
        return self._add_rows(map(self.arcs.row, cuts))

    def add_waiting(self, least: float = 0.0) -> int:
        """Where time is the objective, add a row if the solution leaves out over `least` waiting. Count the new."""
        problem, tolerance = self.search.problem, max(least, self._tilt, 1e-3 * min(self.scale, self.gap))
        row = problem.objective != "cost" and waiting_row(self.arcs, problem, self.solution, tolerance)
        return self._add_rows([row]) if row else 0

    def _add_rows(self, rows: Iterable[Row]) -> int:
        known = {row.key for row in self.program.rows}
        new = {row.key: row for row in rows if row.key not in known}
        self.program.add_rows(list(new.values()))
        return len(new)

    def separate(self, depth: int = 0, flow: Flow | None = None) -> list[Cut]:
        flow = flow or self.flow
        cuts, searched = self.search.separate(flow, self.duals, depth), len(flow.support) * len(self.arcs.first)
        self.program.work += 1e-3 + 8e-8 * searched + len(cuts) * (2e-4 + 4e-9 * self.arcs.count)
        return cuts

    def impose(self, rows: Sequence[Row]) -> None:
        self.open = self.open.copy()
        for row in rows:
            if row.only_forbids:
                self.open[row.arcs] = False
        self.program.add_rows([row for row in rows if not row.only_forbids])
        self.program.restrict(self.open)

    def solve(self) -> None:
        """Price until no arc is missing, or no improving tour is left."""
        program, limit, dual = self.program, self.search.cutoff + 2 * self._tilt, True
        while True:
            optimal = self.solve_restricted(limit, dual=dual)
            missing = np.flatnonzero((self._reduced < -self._tilt / len(self.arcs.first)) & (program.column_of < 0))
            if self.is_hopeless or (not len(missing) and (optimal or limit == np.inf)):
                return
            if len(missing):
                order = np.argsort(self._reduced[missing], kind="stable")
                program.add_columns(missing[order[: len(self.arcs.shares_node)]])
                dual = not optimal
            else:
                limit = np.inf

    def solve_restricted(self, limit: float = np.inf, *, dual: bool = True) -> bool:
        """Solve over the columns at hand, and say whether their optimum was reached. `value` is the LP's own."""
        self.value, optimal = self.program.solve(limit, dual=dual)
        self.solution, self._solved_rows = self.program.solution(), self.program.rows
        self._evaluate(self.solution)
        self.flow = Flow(self.arcs.graph, self.solution.x, self.tolerance)
        return optimal

    def node_multipliers(self) -> Floats:
        """Those that go with the cuts as they were found, before they were shortened."""
        rows, (_, _, leaving, entering, cuts, _) = self._solved_rows, self.solution
        shifts = sum(cuts[place] * rows[place].shifts.sum(axis=0) for place in np.flatnonzero(cuts).tolist())
        return np.asarray(
            leaving + np.bincount(self.arcs.graph.buckets.node, entering * ~self.arcs.shares_node) - shifts
        )

    def close_hopeless_arcs(self) -> None:
        self.open = self.open & self.useful(self.through)
        self.program.restrict(self.open)

    def successors(self) -> Ints | None:
        """The LP's solution as each node's successor, if it is whole."""
        tails, heads = np.nonzero(self.flow.x > 1 - WHOLE)
        return assignment(tails, heads, len(self.arcs.first))

    def cut_off_whole(self) -> bool:
        """If the solution is whole, offer it if it is a tour and cut it off in any case. Say whether that was done."""
        if (successors := self.successors()) is None:
            return False
        tour, cuts = exclusions(self.arcs.graph.problem, successors)
        if tour and self.search.config.root_only:
            return False
        if tour:
            self.search.offer_tour(tour)
        return self.add(cuts) > 0

    def binding_cuts(self, most: int | None = None, *, in_arcs: bool = True) -> tuple[list[Cut], Floats]:
        """The strongest first, with their multipliers. Only cuts `in_arcs` hold on any other graph."""
        multipliers = self.solution.cuts * self._are_cuts()
        order = np.argsort(-multipliers, kind="stable")[: np.count_nonzero(multipliers)][:most]
        return [self.arcs.cut(self._solved_rows[place], in_arcs=in_arcs) for place in order], multipliers[order]

    def without_waiting(self) -> tuple[Floats, list[Cut], Floats]:
        """The nodes' multipliers, the binding cuts and theirs, for a relaxation that prices travel alone.

        A row of waiting becomes a limit on travel. With all multipliers scaled up by as much as the bound rests on such
        rows, the same paths are too dear as before.
        """
        cuts, multipliers = self.binding_cuts(in_arcs=False)
        places = np.flatnonzero(self.solution.cuts * ~self._are_cuts())
        cuts += [travel_cut(self.arcs, self._solved_rows[place], self.search.cutoff) for place in places]
        scale = 1 / (1 - min(self.share_of_waiting, MOST_WAITING))
        return scale * self.node_multipliers(), cuts, scale * np.append(multipliers, self.solution.cuts[places])

    def duals(self) -> Duals:
        """The LP's, as multipliers of the nodes and potentials of the buckets. A closed arc costs the whole gap."""
        arcs, graph, (_, _, leaving, entering, cuts, _) = self.arcs, self.arcs.graph, self.solution
        node, least = graph.buckets.node, np.nan_to_num(self._least, posinf=0)
        leaving = leaving + np.append(least, 0)
        multipliers = leaving + np.bincount(node, entering * ~arcs.shares_node)
        potentials = leaving[node] - entering * arcs.shares_node + multipliers[-1]
        potentials[-1] = multipliers[0] = multipliers[-1] = 0
        excess = np.where(self.open, self._reduced - least[arcs.tail], max(self.gap, 0))
        reduced = excess + potentials[arcs.tail_bucket] - potentials[arcs.head_bucket]
        rows, cuts = [row.as_cut for row in self._solved_rows if not row.waiting], cuts[self._are_cuts()]
        return Duals(self.bound, multipliers, reduced, costs_to_go(graph, reduced, potentials), rows, cuts)

    def probe(self, cuts: Sequence[Cut]) -> float:
        """Estimate the bound under more constraints, from a few pivots."""
        if not cuts:
            return self.bound
        start, was_open = self.program.start(), self.open
        self.impose([self.arcs.row(cut) for cut in cuts])
        value, _ = self.program.solve(self.search.cutoff + 1, pivots=PROBING_PIVOTS)
        self.open = was_open
        self.program.restrict(was_open)
        self.program.resume(start)
        return np.inf if value > self.search.cutoff else max(value, self.bound)

    def _are_cuts(self) -> Bools:
        """Without its waiting, a row does not hold."""
        return np.array([not row.waiting for row in self._solved_rows], dtype=bool)

    def _evaluate(self, solution: Solution) -> None:
        self.bound, self._reduced, self._least = self._priced(1.0, solution)
        if solution.stand_in > WHOLE and self._priced(0.0, solution)[0] > 0:
            self.bound = np.inf  # even for nothing, no flow meets the rows
        self.program.work += 1e-9 * self.program.stack.size + 1e-8 * self.arcs.count + 2e-4

    def _priced(self, price: float, solution: Solution) -> tuple[float, Floats, Floats]:
        """The bound, the reduced costs, and the least of those out of each node."""
        arcs, stack, (_, _, leaving, entering, cuts, _) = self.arcs, self.program.stack, solution
        out_of = np.repeat(entering * arcs.shares_node - leaving[arcs.graph.buckets.node], np.diff(arcs.graph.first))
        reduced = price * arcs.cost + out_of - entering.take(arcs.head_bucket)
        stack.price(cuts, reduced)
        reduced[~self.open] = np.inf
        least = np.minimum.reduceat(reduced, arcs.first)
        if least.max() == np.inf:
            return np.inf, reduced, least
        # No improving tour waits for longer than the cutoff.
        waited = (cuts * stack.waiting).sum() * (longest := abs(self.search.cutoff))
        partial = np.abs(leaving).max() + 2 * np.abs(entering).max() + cuts.sum()
        magnitude = 2 * len(least) * partial + np.abs(least).sum() + (cuts * np.abs(stack.lower)).sum() + waited
        rounding = EPSILON * (len(cuts) + len(least) + 8) * magnitude
        bound = leaving.sum() + entering[~arcs.shares_node].sum() + (cuts * stack.lower).sum() + least.sum() - rounding
        bound -= max(waited - price * longest, 0)
        return float(bound), reduced, least

    def _tilts(self) -> Floats:
        """Ties go to the incumbent, so that the tree grows only where the LP is cheaper, and else are broken by lot."""
        arcs, best = self.arcs, self.search.incumbent or ()
        successor = np.full(arcs.graph.problem.size, -1)
        successor[list(best[:-1])] = best[1:]
        shares = 0.5 * (successor[arcs.tail] != arcs.head) + 0.5 * self.search.rng.random(arcs.count)
        return np.asarray(shares * self._tilt / len(successor))

    def _first_columns(self, costs: Floats) -> Ints:
        chosen, nodes = np.zeros(costs.shape, dtype=bool), np.arange(len(costs))
        chosen[nodes[:, None], np.argsort(costs, axis=1, kind="stable")[:, :FIRST_ARCS]] = True
        chosen[np.argsort(costs, axis=0, kind="stable")[:FIRST_ARCS], nodes] = True
        if best := self.search.incumbent:
            chosen[best[:-1], best[1:]] = True
        return np.flatnonzero(chosen[self.arcs.tail, self.arcs.head])


def assignment(tails: Ints, heads: Ints, count: int) -> Ints | None:
    """The heads, if the arcs leave each of the first `count` nodes in turn, and enter each but the start once."""
    nodes = np.arange(count)
    return heads if np.array_equal(tails, nodes) and np.array_equal(np.sort(heads), nodes + 1) else None
