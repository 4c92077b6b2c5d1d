"""The relaxation's state, and the steps that improve it."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats, Ints, frozen
from ...model.flow import Duals, Flow
from ...model.graph import BucketGraph
from ...search.core_search import CoreSearch
from ...search.formulation import Formulation, safely_above, safely_below
from ...search.standing import Exhausted
from ...toolkit.scales import spread
from .ascent import ascend
from .completions import Completions, complete, through_costs
from .core import expand
from .memory import Memory
from .network import Network, Unrolling
from .options import RelaxationOptions
from .smoothing import SmoothDual

BYTES_PER_EDGE = 40
FAINT_FLOW = 1e-4
CROWDED = 600  # completions of one state
GROWTH = 3  # a core's edges grow with at least this power of its depth
MOST_RETREATS = 3
TOLERANCE = 0.1  # a smooth flow is too inexact for cuts that it violates by less
LEAST_DEPTH, GOOD_DEPTH, FULL_DEPTH = 18, 24, 40  # of a core, in temperatures


def cost_scale(graph: BucketGraph) -> float:
    return spread(graph.problem.cost, graph.allowed)


class Step(NamedTuple):
    """`misses` tells by how much the flow misses each row, and `blur` how far its reduced cost is above the least."""

    flow: Flow
    smooth: SmoothDual
    misses: Floats
    blur: float
    bound_before: float


class Relaxation:
    """After `evaluate`, a path's bound is `constant` plus its `prices`, and `bound` is the least of them.

    A network that `is_sifted` holds the paths of the wanted tours, but no longer every bucket path.
    """

    def __init__(self, search: CoreSearch, formulation: Formulation, options: RelaxationOptions) -> None:
        self.search, self.formulation, self.options = search, formulation, options
        graph = formulation.graph
        self.memory = Memory.empty(graph.problem.size, options.memory)
        self.memory.remember_nearest(graph.problem.cost, graph.allowed, options.memory // 3)
        self.scale = cost_scale(graph)
        self.depth, self._deepening, self._trust = 8 * self.scale, 1.0, 0.4
        self._stretch = np.ones(formulation.customers)  # lets a node that keeps pulling one way move further
        self.work = self._core_edges = 0
        self.rebuild()

    def rebuild(self) -> None:
        """Follow a change of the formulation's graph."""
        unrolling = Unrolling(self.formulation.graph)
        self.search.limits.reserve(BYTES_PER_EDGE * unrolling.edges)
        self.network, self.is_sifted = unrolling.network(), False
        self.evaluate()

    def narrow_to(self, network: Network, used: Bools) -> None:
        """Go on with a sifted network, and the bucket arcs that it uses."""
        self.formulation.restrict(used)
        self.network = network._replace(arc=(np.cumsum(used, dtype=np.int32) - np.int32(1))[network.arc])
        self.is_sifted = True
        self.evaluate()

    def evaluate(self) -> None:
        formulation = self.formulation
        self.prices = formulation.matrix().prices(formulation.multipliers)
        self.constant = formulation.constant()
        self.ahead = complete(self.network, self.prices, self.memory, self.options.completions, self.search.limits)
        self.bound = safely_below(self.constant + float(self.ahead.cheapest[0]))
        if self.bound == np.inf:
            raise Exhausted
        self.work += 2 * len(self.network.head) + 60 * int(self.ahead.end[0])

    def improve(self, temperature: float) -> Step:
        """Move the multipliers uphill on a core, as far as it can be trusted, and evaluate them."""
        formulation, start, before = self.formulation, self.formulation.multipliers, self.bound
        core = self._core(temperature)
        smooth = SmoothDual(core, formulation.matrix(), start, min(temperature, self.depth / LEAST_DEPTH))
        stretch = np.pad(self._stretch, (0, len(formulation.rows)), constant_values=1)
        reach = np.minimum(self.depth * self._trust * stretch, 30 * smooth.temperature)
        lower = start - reach
        lower[formulation.customers :] = np.maximum(lower[formulation.customers :], 0)

        def checked(multipliers: Floats) -> tuple[float, Floats]:
            self.search.limits.checkpoint()
            self.work += len(core.head)
            return smooth(multipliers)

        end, first_value = ascend(checked, start, lower, start + reach, smooth.temperature, self.options.steps)
        end = self._settle(smooth, start, end, first_value)
        held_back = (np.abs(end - start) > 0.99 * reach)[: formulation.customers]
        self._stretch = np.where(held_back, self._stretch * 2, self._stretch / 4).clip(1, 16)
        _, misses = smooth(end)
        misses[formulation.customers :] = np.maximum(misses[formulation.customers :], 0)
        y = smooth.flow()
        blur = self.constant + float((y * self.prices).sum()) - self.bound
        y[y < FAINT_FLOW] = 0
        return Step(Flow(formulation.graph, frozen(y), TOLERANCE), smooth, np.abs(misses), blur, before)

    @property
    def gap(self) -> float:
        """How far the bound must still rise to end the solve; infinite while no tour or cutoff sets a mark."""
        return self.search.ceiling + 1 - self.bound if self.search.has_mark else np.inf

    @property
    def limit(self) -> float:
        """The most that the prices along a wanted tour's path add up to."""
        return float(self.ahead.cheapest[0]) + safely_above(self.search.ceiling) - self.bound

    def behind(self, backwards: Network, limit: float) -> Completions:
        """The ways from the start that can be completed within the limit, as completions of the reversed network."""
        to_go = self.ahead.cheapest[::-1]
        ceilings = np.nextafter(np.subtract(limit, to_go, where=to_go < np.inf, out=-to_go), np.inf)
        return complete(backwards, self.prices, self.memory, self.options.completions, self.search.limits, ceilings)

    def through(self) -> Floats:
        """The bound of the cheapest path through each bucket arc."""
        behind = self.behind(self.network.reversed(), np.inf)
        return self.constant + through_costs(self.network, self.prices, self.memory, behind, self.ahead, np.inf)

    def room_for_neighbours(self) -> Ints:
        """In a tight cluster each one doubles a node's completions, and once those are merged the climb goes astray."""
        most = np.ones(self.formulation.graph.problem.size, dtype=np.int64)
        np.maximum.at(most, self.network.node, -np.diff(self.ahead.end))
        return np.log2(np.maximum(CROWDED / most, 1)).astype(np.int64)

    def duals(self) -> Duals:
        to_go = np.full(len(self.formulation.graph.buckets), np.inf)
        np.minimum.at(to_go, self.network.bucket, self.ahead.cheapest)
        return Duals(self.bound, np.pad(self.formulation.node_multipliers, 1), self.prices, to_go)

    def _settle(self, smooth: SmoothDual, start: Floats, end: Floats, first_value: float) -> Floats:
        """Go back half of the way while paths outside the core undo half of the gain, and adjust the trust."""
        lead = smooth.sharp(start) - self.bound  # not zero if completions had to be merged
        for retreats in range(MOST_RETREATS + 1):
            self.formulation.multipliers = end
            self.evaluate()
            gain, loss = smooth(end)[0] - first_value, smooth.sharp(end) - self.bound - lead
            if not retreats and loss < gain / 4 + smooth.temperature:
                self._trust = min(self._trust * 1.5, 0.5)
            if retreats == MOST_RETREATS or not loss > gain / 2 + 2 * smooth.temperature:
                break
            end, self._trust = (start + end) / 2, max(self._trust * 0.6, 0.01)
        return end

    def _core(self, temperature: float) -> Network:
        """The deepest core that fits. It may be larger than asked for, rather than too shallow for the temperature."""
        wanted = (FULL_DEPTH * temperature + 0.2 * self.scale) * max(1, 0.15 / self._trust)
        usual = max(self.options.core, 4 * self.formulation.graph.problem.size)
        last, edges, self.depth = self.depth, self._core_edges, min(self.depth * self._deepening, wanted)
        while True:
            shallow = self.depth < GOOD_DEPTH * temperature + 0.03 * self.scale
            room = usual * (4 if shallow else 1)
            room *= 1 + int(1e-3 * wanted / self.depth) ** 2  # where even the ties do not fit
            self.search.limits.reserve(80 * room)
            limit, hopeless = float(self.ahead.cheapest[0]) + self.depth, edges * (self.depth / last) ** GROWTH > room
            if not hopeless and (core := expand(self.network, self.prices, self.memory, self.ahead, limit, room)):
                self._deepening = 2.0 if len(core.head) < room / 3 else 1.3 if len(core.head) < room * 0.6 else 1.0
                self._core_edges = len(core.head)
                return core
            self.depth *= 0.7
