"""Rounds of relax-and-cut at a falling temperature."""

import os

from bucketcut.engines.lagrange.relaxation import Relaxation
from bucketcut.model.flow import Flow
from bucketcut.pipeline.cut_stage import separate

E_ = lambda k, d: float(os.environ.get(k, d))
HOT, WARM, COLD, FROZEN = E_('T0',0.15), E_('TW',0.05), E_('T1',0.001), 0.0005  # in units of the costs' spread
COOLING = E_('COOL',0.65)
IDLE_ROUNDS = 3
SAMPLED_PATHS = 100


class Cooling:
    """The temperature falls whenever the flow nearly meets all rows. Only such a flow is worth learning from."""

    def __init__(self, relaxation: Relaxation, *, precise: bool = False) -> None:
        self.relaxation = relaxation
        self.temperature = HOT * relaxation.scale
        self._coldest = (FROZEN if precise else COLD) * relaxation.scale
        self.rounds = self._stalls = 0
        self.ripe = False  # for refining the buckets
        self.settled = False

    def round(self) -> Flow:
        """Improve the multipliers, add memory and cuts against the flow that results, and renew the bound."""
        relaxation = self.relaxation
        run, formulation = relaxation.run, relaxation.formulation
        run.enter("bound")
        before = relaxation.bound
        step = relaxation.improve(self.temperature)
        formulation.drop_idle(IDLE_ROUNDS)
        steady = step.misses.max(initial=0) < 0.5 or step.misses.sum() < E_('TOT',0.05) * formulation.customers
        neighbours=cuts=0
        cold = step.smooth.temperature <= self._coldest or step.blur < E_('BL',0.3) * relaxation.gap < float('inf')
        if steady:
            if relaxation.options.memory:
                neighbours = relaxation.memory.forbid_cycles(step.smooth.sample_paths(SAMPLED_PATHS, run.rng), E_('SH',0.03))
            if neighbours <= E_('MF',0.5) * formulation.customers:  # memory is cheaper than cuts, so it goes first
                cuts=separate(run, step.flow, formulation.add)
                relaxation.work += len(step.flow.support) * formulation.customers * len(run.config.cuts)
            if neighbours:
                relaxation.evaluate()
            self.temperature = step.smooth.temperature
            if not cold:
                self.temperature *= COOLING if step.misses.max(initial=0) > 0.05 else E_('C2',0.45)
        run.standing.raise_bound(relaxation.bound)
        self.rounds += 1
        r, f = relaxation, formulation
        if E_("V", 0):
            print(f"{self.rounds:2} {run.limits.elapsed:5.2f} T{step.smooth.temperature/r.scale:.3f} sl{step.misses.max(initial=0):.2f}/{step.misses.sum():.1f} d{r.depth/r.scale:.2f} core{len(step.smooth.core.head)//1000} net{len(r.network.head)//1000} lab{r.ahead.end[0]//1000} cuts{len(f.rows)}+{cuts} mem{(r.memory.member >= 0).sum()}+{neighbours} bl{step.blur:.1f} LB {r.bound:.2f} UB {run.standing.cost} {r.note}")
        gain, gap = relaxation.bound - before, relaxation.gap
        if gap < float("inf"):
            self.ripe = steady and step.blur < E_('RB',0.6) * gap and gain < E_('SLOW',0.25) * gap
            stalled = cold and steady and gain < 0.01 * gap
        else:
            self.ripe = steady and self.temperature <= WARM * relaxation.scale
            stalled = cold and steady and not cuts and gain < self.temperature
        self._stalls = self._stalls + 1 if stalled else 0
        self.settled = self._stalls >= 2 or self.rounds >= relaxation.options.rounds
        return step.flow

    def reheat(self) -> None:
        """Start over on new buckets, from the multipliers at hand."""
        self.temperature, self.rounds, self.settled = min(2 * self.temperature, WARM * self.relaxation.scale), 0, False
