"""The formulation as a SCIP model."""

from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from bucketcut.engines.lagrange.formulation import Formulation, Row
from bucketcut.pipeline.limits import MEGABYTE
from bucketcut.pipeline.run import Run

LARGEST_OBJECTIVE = 1e7  # up to here, SCIP's errors are far below the margin
MARGIN = 0.01
TILT = 0.1  # the most that random costs add to a tour; without them, ties stall the simplex method
BYTES_PER_COLUMN = 5_000

SETTINGS = {
    "misc/catchctrlc": False,
    "misc/usesymmetry": 0,  # SCIP does not see the lazy constraints, so it must not reason as if it saw all
    "misc/allowstrongdualreds": False,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "presolving/maxrestarts": 0,
    "conflict/enable": False,
    "separating/poolfreq": 1,
    "nodeselection/dfs/stdpriority": 1_000_000,  # a child's LP starts from its parent's basis; a jump costs far more
    "lp/scaling": 0,
    "branching/relpscost/inititer": 40,
    "branching/relpscost/maxreliable": 4,
    "branching/relpscost/initcand": 20,
}


class TourModel:
    """Costs count from the cheapest arc out of each node, scaled down if a wanted tour could cost very much more."""

    def __init__(self, run: Run, formulation: Formulation) -> None:
        self.run, self.formulation = run, formulation
        graph = formulation.graph
        run.limits.reserve(BYTES_PER_COLUMN * len(graph.tail))
        self.tails, self.heads = np.divmod(formulation.pairs, graph.problem.size)
        costs = graph.problem.cost[self.tails, self.heads]
        cheapest = np.minimum.reduceat(costs, np.searchsorted(self.tails, np.arange(graph.problem.end)))
        self.offset, costs = int(cheapest.sum()), costs - cheapest[self.tails]
        room = run.standing.ceiling - self.offset
        self.factor = min(1.0, LARGEST_OBJECTIVE / max(room, 1))

        self.scip = scip = Model()
        scip.hideOutput()
        self._configure()
        self.x = [
            scip.addVar(vtype="B", ub=float(cost <= room), obj=cost * self.factor if cost <= room else 0.0)
            for cost in costs.tolist()
        ]
        alone = np.bincount(formulation.arc_of) == 1
        self.y = [self.x[arc] if alone[arc] else scip.addVar() for arc in formulation.arc_of.tolist()]
        tilts = (run.rng.random(len(self.y)) * TILT / graph.problem.end).tolist()
        scip.setObjective(scip.getObjective() + quicksum(tilt * y for tilt, y in zip(tilts, self.y, strict=True)))
        self._add_flow_rows(alone.tolist())
        for row in formulation.rows:
            run.limits.checkpoint()
            terms = quicksum(weight * variable for variable, weight in self.terms(row))
            scip.addCons(terms >= row.lower, initial=row.multiplier > 0, removable=True, check=False, propagate=False)
        self.limit_objective()

    def terms(self, row: Row) -> list[tuple[Any, float]]:
        variables = [self.x[arc] for arc in self.formulation.arc_number[row.pairs].tolist()]
        variables += [self.y[arc] for arc in row.bucket_arcs.tolist()]
        return list(zip(variables, row.pair_weights.tolist() + row.weights.tolist(), strict=True))

    def limit_objective(self) -> None:
        self.scip.setObjlimit((self.run.standing.ceiling - self.offset) * self.factor + MARGIN + TILT)

    def report_bound(self) -> None:
        bound = self.scip.getDualbound()
        if 0 < bound < self.scip.infinity():
            self.run.standing.raise_bound(self.offset + int(np.ceil((bound - MARGIN - TILT) / self.factor)))

    def is_too_coarse(self) -> bool:
        """Whether the ceiling has fallen so far that a new model would tell costs apart much better."""
        return self.factor < 1 and (self.run.standing.ceiling - self.offset) * self.factor < LARGEST_OBJECTIVE / 10

    def _configure(self) -> None:
        scip, run = self.scip, self.run
        scip.setPresolve(SCIP_PARAMSETTING.OFF)
        scip.setHeuristics(SCIP_PARAMSETTING.OFF)
        scip.setSeparating(SCIP_PARAMSETTING.OFF)
        scip.setParams(SETTINGS)
        scip.setParam("separating/maxrounds", run.setup.engine_options("scip").tree_rounds)
        scip.setParam("randomization/randomseedshift", run.config.seed % 2**31)
        scip.setParam("limits/memory", max(0.7 * run.limits.bytes_left / MEGABYTE, 1))

    def _add_flow_rows(self, alone: list[bool]) -> None:
        graph = self.formulation.graph
        leaving: list[list[Any]] = [[] for _ in range(graph.problem.end)]
        for variable, tail in zip(self.x, self.tails.tolist(), strict=True):
            leaving[tail].append(variable)
        parts: list[list[Any]] = [[] for _ in self.x]
        balance: list[list[Any]] = [[] for _ in range(len(graph.buckets))]
        ends = (self.formulation.arc_of.tolist(), graph.tail.tolist(), graph.head.tolist())
        for variable, arc, tail, head in zip(self.y, *ends, strict=True):
            parts[arc].append(variable)
            balance[tail].append(variable)
            balance[head].append(-variable)
        for variables in leaving:
            self.scip.addCons(quicksum(variables) == 1)
        for variable, variables, same in zip(self.x, parts, alone, strict=True):
            self.run.limits.checkpoint()
            if not same:
                self.scip.addCons(quicksum(variables) == variable)
        for variables in filter(None, balance[1:-1]):
            self.scip.addCons(quicksum(variables) == 0)
