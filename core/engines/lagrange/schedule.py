"""Rounds of relax-and-cut at a falling temperature."""

import os
from bucketcut.engines.lagrange.relaxation import Relaxation
from bucketcut.model.flow import Flow
from bucketcut.pipeline.cut_stage import separate

E_ = lambda k, d: float(os.environ.get(k, d))
HOT, COLD = E_("T0", 0.2), E_("T1", 0.003)  # in units of the costs' spread
COOLING = E_("COOL", 0.7)
STEADY = E_("SL", 0.3)  # the slope below which a flow is near enough to a solution to learn from
IDLE_ROUNDS = 3


class Cooling:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation = relaxation
        self.temperature = HOT * relaxation.scale
        self.rounds = 0
        self.settled = False

    def round(self) -> Flow:
        """Improve the multipliers, add cuts and memory against the flow that results, and renew the bound."""
        relaxation = self.relaxation
        run, formulation = relaxation.run, relaxation.formulation
        run.enter("bound")
        before = relaxation.bound
        flow, smooth, slope = relaxation.improve(self.temperature, relaxation.options.steps)
        formulation.drop_idle(IDLE_ROUNDS)
        news = separate(run, flow, formulation.add, 0.1)
        mem = 0
        if relaxation.options.memory:
            mem = relaxation.memory.forbid_cycles(smooth.sample_paths(100, run.rng), E_("SH", 0.03))
        relaxation.evaluate()
        run.standing.raise_bound(relaxation.bound)
        self.rounds += 1
        r, f = relaxation, formulation
        if E_("V", 0):
            print(
                f"{self.rounds:2} {run.limits.elapsed:5.2f} T{self.temperature:.3f} sl{slope:.2f} d{r.depth:.2f} core{len(smooth.core.head):7} net{len(r.network.head):8} lab{r.ahead.end[0]:8} cuts{len(f.rows):4}+{news:<3} nnz{len(f.matrix().column):8} mem{(r.memory.member >= 0).sum():5}+{mem:<4} soft {smooth.value:.2f} LB {r.bound:.2f} UB {run.standing.cost}"
            )
        cold = self.temperature <= COLD * relaxation.scale
        self.settled = self.rounds >= relaxation.options.rounds or (
            cold and abs(relaxation.bound - before) < self.temperature
        )
        if slope < STEADY:
            self.temperature = max(self.temperature * COOLING, COLD * relaxation.scale)
        return flow
