"""The labels engine: rounds of relax-and-cut, with ever wider searches between them."""

import os
from bucketcut.engines.labels.layer import Rules
from bucketcut.engines.labels.search import search
from bucketcut.engines.lagrange.formulation import Formulation
from bucketcut.engines.lagrange.relaxation import Relaxation
from bucketcut.engines.lagrange.schedule import Cooling, E_
from bucketcut.engines.reshaping import refine, tighten
from bucketcut.pipeline.heuristic_stage import find_tours
from bucketcut.pipeline.run import Run


class LabelsEngine:
    def __init__(self, run: Run, formulation: Formulation) -> None:
        self.run, self.formulation = run, formulation
        self.options = run.setup.engine_options("labels")

    def solve(self) -> bool:
        run, formulation = self.run, self.formulation
        if E_("V", 0):
            print(
                "pre %.2f" % run.limits.elapsed,
                formulation.graph,
                run.standing.cost,
                {c.name: round(c._seconds, 2) for c in run.callers if c._seconds > 0.05},
            )
        self.relaxation = relaxation = Relaxation(run, formulation, self.options)
        self.rules = Rules.of(formulation.graph.problem)
        run.standing.raise_bound(relaxation.bound, at_root=True)
        cooling, width = Cooling(relaxation), self.options.width
        self._search(width)
        while not cooling.settled:
            flow = cooling.round()
            run.standing.raise_bound(relaxation.bound, at_root=True)
            if refine(run, formulation, flow, relaxation.duals()):
                relaxation.rebuild()
                self.rules = Rules.of(formulation.graph.problem)
            elif not run.config.root_only:
                width = max(
                    self.options.width,
                    int(relaxation.work * E_("W", 0.3) / 100 / formulation.graph.problem.size / cooling.rounds),
                )
                self._search(width)
                run.enter("fixing")
                relaxation.fix(0.1)
        while not run.config.root_only:
            width *= 4
            self._search(width)
        return True

    def _search(self, width: int) -> None:
        run = self.run
        if run.config.root_only:
            return
        run.enter("search")
        outcome = search(self.relaxation, self.rules, width)
        run.labels += outcome.labels
        improved = outcome.tour is not None and run.standing.offer(outcome.tour)
        run.standing.raise_bound(outcome.bound)
        if E_("V", 0):
            print("      search", width, round(outcome.bound, 2), outcome.labels, "%.2f" % run.limits.elapsed)
        run.standing.check_open()
