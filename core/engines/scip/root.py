"""The root: the LP with all the cuts that the separators can find, solved over all bucket arcs by pricing."""

import attrs
import numpy as np

from bucketcut.engines.lagrange.formulation import ROUNDING, Formulation, safely_below
from bucketcut.engines.lagrange.network import Unrolling
from bucketcut.engines.lagrange.relaxation import Relaxation, cost_scale
from bucketcut.engines.lagrange.cooling import Cooling
from bucketcut.engines.scip.linear import RestrictedLP
from bucketcut.model.arrays import Floats, Ints
from bucketcut.model.flow import Duals, Flow
from bucketcut.pipeline.cut_stage import separate
from bucketcut.pipeline.run import Run

LARGEST_NETWORK = 10_000_000
STALLED_ROUNDS = 12  # of cuts that together gain next to nothing
IDLE_ROUNDS = 8


class Root:
    """Whatever the simplex method does, the bound is recomputed from its duals over every bucket arc.

    `relaxation` is None where cycles make the network too large. Then every bucket arc is in the LP.
    """

    def __init__(self, run: Run, formulation: Formulation) -> None:
        self.run, self.formulation = run, formulation
        self.relaxation: Relaxation | None = None
        self.scale = cost_scale(formulation.graph)
        unrolling = Unrolling(formulation.graph)
        self._on_cycles = unrolling.on_cycles()
        if (
            unrolling.edges <= max(LARGEST_NETWORK, len(formulation.graph.tail))
            and run.limits.bytes_left > 100 * unrolling.edges
        ):
            options = attrs.evolve(run.setup.engine_options("labels"), memory=0)
            self.relaxation = Relaxation(run, formulation, options)
        self.flow: Flow | None = None
        self.bound = -np.inf
        self.through: Floats = np.full(len(formulation.graph.tail), -np.inf)

    def solve(self) -> None:
        run, formulation = self.run, self.formulation
        columns = self._first_columns()
        lp = RestrictedLP(formulation, run.standing.ceiling + 1 + self.scale, self.scale, run.limits)
        lp.add_columns(columns)
        values: list[float] = []
        while flow := self._optimum(lp):
            self.flow = flow
            run.standing.raise_bound(min(self.bound, lp.value), at_root=True)
            run.enter("root")
            values.append(lp.value)
            if len(values) > STALLED_ROUNDS and values[-1] - values[-1 - STALLED_ROUNDS] < 1e-3 * self.scale:
                return
            lp.drop_idle_cuts(IDLE_ROUNDS)
            if not separate(run, flow, formulation.add):
                return
            lp.add_cuts()

    def duals(self) -> Duals | None:
        return self.relaxation.duals() if self.relaxation else None

    def _first_columns(self) -> Ints:
        """Those that smooth multipliers favour, which also finds most cuts at little cost; and all on cycles."""
        if not self.relaxation or len(self._on_cycles) <= self.run.setup.engine_options("scip").columns:
            return np.arange(len(self._on_cycles))
        cooling = Cooling(self.relaxation)
        while True:
            flow = cooling.round()
            if cooling.settled:
                return np.flatnonzero((flow.y > 0) | self._on_cycles)

    def _optimum(self, lp: RestrictedLP) -> Flow | None:
        flow = lp.solve(dual=True)
        while flow:
            self._price(lp)
            tolerance = 1e-6 * self.scale + 1e-10 * abs(lp.value)
            promise = self.through.copy()
            promise[lp.columns] = np.inf
            missing = np.flatnonzero(promise < lp.value - tolerance)
            if self.bound >= lp.value - tolerance or not len(missing):
                break
            most = max(200, len(lp.columns) // 8)
            lp.add_columns(np.sort(missing[np.argsort(promise[missing], kind="stable")[:most]]))
            flow = lp.solve(dual=False)
        return flow

    def _price(self, lp: RestrictedLP) -> None:
        """Bound the tours through each bucket arc, with the LP's multipliers."""
        if self.relaxation:
            self.relaxation.evaluate()
            self.bound, self.through = self.relaxation.bound, self.relaxation.through(np.inf)
        else:
            self._price_by_potentials(lp.potentials)
        self.run.standing.raise_bound(self.bound)

    def _price_by_potentials(self, potentials: Floats) -> None:
        """Along a path the potentials cancel, and it leaves each node once."""
        formulation, graph = self.formulation, self.formulation.graph
        prices = formulation.matrix().prices(formulation.multipliers) - potentials[graph.tail] + potentials[graph.head]
        cheapest = np.minimum.reduceat(prices, graph.first[graph.buckets.first[:-2]])
        rounding = ROUNDING * float(np.abs(potentials).max())
        self.bound = safely_below(formulation.constant() + potentials[0] + float(cheapest.sum()) - 2 * rounding)
        self.through = self.bound + prices - cheapest[graph.tail_node]
