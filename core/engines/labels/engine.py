"""The labels engine: rounds of relax-and-cut, with ever wider searches between them."""

import math

from bucketcut.engines.labels.layer import Rules
from bucketcut.engines.labels.search import search
from bucketcut.engines.lagrange.cooling import E_, Cooling
from bucketcut.engines.lagrange.formulation import Formulation
from bucketcut.engines.lagrange.network import Unrolling
from bucketcut.engines.lagrange.relaxation import Relaxation
from bucketcut.engines.reshaping import refine, tighten
from bucketcut.pipeline.heuristic_stage import find_tours
from bucketcut.pipeline.run import Run

WORK_PER_LABEL = 100  # in the units in which the relaxation counts its own
WORK_PER_NEW_ARC = 200
NARROW_SHARE, SEARCH_SHARE = E_('NW',0.2), E_('W',1.0)  # of a round's work
WIDENING = 3
MOST_COPIES = 12  # of each bucket arc on average; beyond that, time does too little to order the nodes


def suits(formulation: Formulation) -> bool:
    """Labels need windows that order the nodes, unless those are very few."""
    graph = formulation.graph
    return Unrolling(graph).edges <= max(MOST_COPIES * len(graph.tail), 10_000)


class LabelsEngine:
    """Effort is shared out by counted work and never by the clock, so that a run repeats exactly."""

    def __init__(self, run: Run, formulation: Formulation) -> None:
        self.run, self.formulation = run, formulation
        self.options = run.setup.engine_options("labels")
        if E_("V", 0):
            print("pre %.2f" % run.limits.elapsed, formulation.graph, run.standing.cost, {c.name: round(c._seconds, 2) for c in run.callers if c._seconds > 0.05})
        self.relaxation = Relaxation(run, formulation, self.options)
        self.rules = Rules.of(formulation.graph.problem)
        self._width: int = self.options.width
        self._gap_at_fixing = math.inf
        self._credit = 0.0

    def solve(self) -> None:
        """Return only after a root; a full solve ends when no wanted tour is left."""
        run, relaxation = self.run, self.relaxation
        searching = not run.config.root_only
        run.standing.raise_bound(relaxation.bound, at_root=True)
        if searching:
            self._search(self._width)
        cooling = Cooling(relaxation, precise=not searching)
        while self.options.rounds and not cooling.settled:
            work = relaxation.work
            flow = cooling.round()
            run.standing.raise_bound(relaxation.bound, at_root=True)
            duals = relaxation.duals() if cooling.ripe or cooling.settled else None
            if searching:
                self._try_searches(relaxation.work - work)
                self._fix()
            if duals and refine(run, self.formulation, flow, duals):
                if E_("V", 0): print("refined %.2f" % run.limits.elapsed, self.formulation.graph)
                relaxation.rebuild()
                self._credit += SEARCH_SHARE * WORK_PER_NEW_ARC * len(relaxation.prices)
                self.rules, self._gap_at_fixing = Rules.of(self.formulation.graph.problem), math.inf
                cooling.reheat()
        while searching:
            self._search(self._width * WIDENING)
            self._fix()

    def _try_searches(self, round_work: int) -> None:
        """A narrow search for tours, then a wide one if it looks likely to finish the proof.

        What a search adds to the bound grows with about the logarithm of its width.
        """
        per_width = WORK_PER_LABEL * len(self.rules.release)
        narrow = max(self.options.width, int(NARROW_SHARE * round_work / per_width))
        added = self._search(narrow) - self.relaxation.bound
        self._credit += SEARCH_SHARE * round_work
        wide = int(self._credit / per_width)
        if wide > 2 * narrow and self.relaxation.gap - 1 <= added * (1 + math.log(wide / narrow) / E_('K',2.5)):
            labels = self.run.labels
            self._search(wide)
            self._credit -= WORK_PER_LABEL * (self.run.labels - labels)

    def _search(self, width: int) -> float:
        run = self.run
        run.enter("search")
        self._width = width
        outcome = search(self.relaxation, self.rules, width)
        run.labels += outcome.labels
        improved = outcome.tour is not None and run.standing.offer(outcome.tour)
        run.standing.raise_bound(outcome.bound)
        if E_("V", 0):
            print("      search", width, round(outcome.bound, 2), outcome.labels, "%.2f" % run.limits.elapsed)
        if improved or run.standing.tour is None:
            run.enter("heuristics")
            find_tours(run)
        return outcome.bound

    def _fix(self) -> None:
        self.run.enter("fixing")
        if self.relaxation.gap < 0.75 * self._gap_at_fixing:
            self._gap_at_fixing = self.relaxation.gap
            self.relaxation.fix(0.1)
