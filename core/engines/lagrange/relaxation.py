"""The relaxation's state, and the steps that improve it."""

import numpy as np

from bucketcut.config.engines import LabelsOptions
from bucketcut.engines.lagrange.ascent import ascend
from bucketcut.engines.lagrange.completions import complete, through_costs
from bucketcut.engines.lagrange.core import expand
from bucketcut.engines.lagrange.formulation import Formulation, safely_above, safely_below
from bucketcut.engines.lagrange.memory import Memory
from bucketcut.engines.lagrange.network import Network, Unrolling
from bucketcut.engines.lagrange.smoothing import SmoothDual
from bucketcut.model.arrays import Floats
from bucketcut.model.flow import Duals, Flow
from bucketcut.model.graph import BucketGraph
from bucketcut.pipeline.run import Run
from bucketcut.toolkit.scales import spread

BYTES_PER_EDGE = 40
FAINT_FLOW = 1e-4


def cost_scale(graph: BucketGraph) -> float:
    return spread(graph.problem.cost, graph.allowed)


class Relaxation:
    """After `evaluate`, a path's bound is `constant` plus its `prices`, and `bound` is the least of them."""

    def __init__(self, run: Run, formulation: Formulation, options: LabelsOptions) -> None:
        self.run, self.formulation, self.options = run, formulation, options
        graph = formulation.graph
        self.memory = Memory.empty(graph.problem.size, options.memory)
        self.scale = cost_scale(graph)
        self.depth = self.scale
        self.work = 0
        self.rebuild()

    def rebuild(self) -> None:
        """Follow a change of the formulation's graph."""
        unrolling = Unrolling(self.formulation.graph)
        self.run.limits.reserve(BYTES_PER_EDGE * unrolling.edges)
        self.network = unrolling.network()
        self.evaluate()

    def evaluate(self) -> None:
        formulation = self.formulation
        self.prices = formulation.matrix().prices(formulation.multipliers)
        self.constant = formulation.constant()
        self.ahead = complete(self.network, self.prices, self.memory, self.options.completions, self.run.limits)
        self.bound = safely_below(self.constant + float(self.ahead.cheapest[0]))
        self.work += len(self.network.head) + 30 * int(self.ahead.end[0])

    def improve(self, temperature: float, steps: int) -> tuple[Flow, SmoothDual, float]:
        """Move the multipliers uphill, no further than the core can be trusted."""
        formulation = self.formulation
        core = self._core(30 * temperature)
        smooth = SmoothDual(core, formulation.matrix(), temperature)
        start, reach = formulation.multipliers, self.depth / 3
        lower = start - reach
        lower[formulation.customers :] = np.maximum(lower[formulation.customers :], 0)

        def checked(multipliers: Floats) -> tuple[float, Floats]:
            self.run.limits.checkpoint()
            self.work += 3 * len(core.head)
            return smooth(multipliers)

        formulation.multipliers, slope = ascend(
            checked, start, lower, start + reach, first_step=temperature, evaluations=steps, tolerance=0.005
        )
        y = np.zeros(len(self.prices))
        y[smooth.bucket_arcs] = np.where(smooth.y > FAINT_FLOW, smooth.y, 0)
        return Flow(formulation.graph, y), smooth, slope

    def through(self, slack: float) -> Floats:
        """The bound of the cheapest path through each bucket arc; infinite if it is over `slack` above the least."""
        limit = float(self.ahead.cheapest[0]) + slack
        ceilings = np.nextafter(limit - self.ahead.cheapest[::-1], np.inf)
        most, limits = self.options.completions, self.run.limits
        behind = complete(self.network.reversed(), self.prices, self.memory, most, limits, ceilings)
        return self.constant + through_costs(self.network, self.prices, self.memory, behind, self.ahead, limit)

    def fix(self, least_share: float) -> bool:
        """Remove the bucket arcs that no wanted tour uses, if they are at least this share of all."""
        wanted = np.isfinite(self.through(safely_above(self.run.standing.ceiling) - self.bound))
        if wanted.all() or 1 - wanted.mean() < least_share:
            return False
        self.formulation.restrict(wanted)
        self.rebuild()
        return True

    def duals(self) -> Duals:
        to_go = np.full(len(self.formulation.graph.buckets), np.inf)
        np.minimum.at(to_go, self.network.bucket, self.ahead.cheapest)
        return Duals(self.bound, np.pad(self.formulation.node_multipliers, 1), self.prices, to_go)

    def _core(self, wanted_depth: float) -> Network:
        """The deepest core that fits, from a guess that follows the last one."""
        room, least = max(self.options.core, 4 * self.formulation.graph.problem.size), float(self.ahead.cheapest[0])
        self.depth = min(self.depth * 1.3, wanted_depth)
        while True:
            self.run.limits.reserve(80 * room)
            core = expand(self.network, self.prices, self.memory, self.ahead, least + self.depth, room)
            if core is not None:
                return core
            self.depth *= 0.7
            if self.depth < wanted_depth / 30:
                room *= 2
