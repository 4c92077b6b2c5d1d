"""What the root did, round by round, and the solution with which it ended."""

import math
from collections import Counter
from collections.abc import Iterable

import attrs
import numpy as np

from ..model.cut import Cut
from ..model.flow import NEGLIGIBLE, Duals, Flow
from ..model.graph import BucketGraph
from ..model.result import Round
from ..plugging.calls import Caller


class RootRecord:
    """Bounds are in the problem's costs. Only a solve that stops at its root keeps `flow` and `ending`."""

    def __init__(self) -> None:
        self.rounds: list[Round] = []
        self.flow: Flow | None = None
        self.ending: tuple[BucketGraph, Duals] | None = None
        self.binding: dict[str, dict[str, float]] = {}  # by separator, in the root with the best bound
        self._binding_bound = -math.inf
        self._early_cuts: Counter[str] = Counter()  # those before the first round count as its own

    def add_round(self, new: Round) -> None:
        self.rounds.append(attrs.evolve(new, cuts=dict(self._early_cuts)))
        self._early_cuts.clear()

    def add_cuts(self, engine: str, cuts: Iterable[Cut]) -> None:
        found = Counter(cut.family for cut in cuts)
        if self.rounds and self.rounds[-1].engine == engine:
            self.rounds[-1] = attrs.evolve(self.rounds[-1], cuts=dict(Counter(self.rounds[-1].cuts) + found))
        else:
            self._early_cuts += found

    def add_work(self, engine: str, total: float) -> None:
        """An engine reports its work after the bound that it led to."""
        if self.rounds and self.rounds[-1].engine == engine:
            self.rounds[-1] = attrs.evolve(self.rounds[-1], work=total)

    def weigh(self, duals: Duals) -> None:
        """A cut weighs its multiplier times its largest coefficient, so that scaling it changes nothing."""
        if duals.bound < self._binding_bound:
            return
        pairs = zip(duals.cuts, duals.cut_multipliers.tolist(), strict=True)
        weights = [(cut.family, multiplier * largest_weight(cut)) for cut, multiplier in pairs if multiplier > 0]
        weights = [(family, weight) for family, weight in weights if weight > NEGLIGIBLE]
        self.binding, self._binding_bound, total = {}, duals.bound, sum(weight for _, weight in weights)
        for family, weight in weights:
            own = self.binding.setdefault(family, {"binding": 0, "weight_share": 0.0})
            own["binding"] += 1
            own["weight_share"] += weight / total

    def effects_of(self, caller: Caller) -> dict[str, float]:
        if caller.kind.name != "separator" or "cuts" not in caller.effects or self._binding_bound == -math.inf:
            return {}
        return self.binding.get(caller.name, {"binding": 0, "weight_share": 0.0})


def largest_weight(cut: Cut) -> float:
    return float(max(np.abs(cut.arc_weights).max(initial=0), np.abs(cut.bucket_arc_weights).max(initial=0))) or 1.0
