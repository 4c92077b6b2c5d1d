"""The incumbent and the bounds of a solve. Every claim that a result makes is settled here."""

import math
import threading
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from ..errors import PluginError
from ..model.result import Progress, Status
from ..model.schedule import first_violation
from ..model.translation import Translation
from ..system.limits import Exhausted, Limits


class Bounds:
    """A tour is *improving* if it costs at most `cutoff`: less than the incumbent, and no more than the user's cutoff.

    Engines may discard whatever no improving tour uses, so the bounds that they report hold for improving tours only.
    What a tour *costs* is its objective.

    Where travel changes over the day, engines work with times that are rounded down. The cutoff then follows those,
    less a tolerance, and only the exact times decide which tour is the incumbent and whether the bound proves it.
    """

    def __init__(
        self, translation: Translation, limits: Limits, cutoff: float | Fraction | None, root_only: bool
    ) -> None:
        self.lock = threading.RLock()
        self.tour: tuple[int, ...] | None = None
        self.cost: int | None = None
        self.root_bound: float | None = None
        self.timeline: list[Progress] = []
        self.phase = "preprocessing"
        self.root_finished = self.ties_broken = False
        self.tied_with: Bounds | None = None  # one whose tours these equal in its objective, and replace
        self.on_tour: Callable[[Sequence[int], int | None], None] | None = None  # hears of every tour that is offered
        self._translation, self._limits, self._root_only = translation, limits, root_only
        cost, allowed = translation.cost[:-1], translation.allowed[:-1]
        self._dearest = translation.dearest
        self.lower = int(np.where(allowed, cost, cost.max(axis=1, keepdims=True)).min(axis=1).sum())
        self.cutoff = self._dearest
        if cutoff is not None and not root_only:
            self.cutoff = min(self.cutoff, translation.from_units(Fraction(str(cutoff))))
        self._users_cutoff = self.cutoff

    @property
    def finished(self) -> bool:
        return self.lower > self.cutoff

    @property
    def rests_on_rounding(self) -> bool:
        """Whether the search ended on a tour that only rounding lets pass, or makes look so good."""
        return self.finished and self.cutoff < self._users_cutoff and self.status != "optimal"

    @property
    def has_upper_bound(self) -> bool:
        return self.cutoff < self._dearest

    @property
    def status(self) -> Status:
        if self.cost is not None:
            return "optimal" if self._translation.proves(self.lower, self.cost) else "feasible"
        return "infeasible" if self.lower > self._dearest else "unknown"

    def fault(self, tour: Sequence[int]) -> str | None:
        """What is wrong with a list of nodes as a tour of the original instance."""
        end = len(self._translation.stops) - 1
        if sorted(tour) != list(range(end + 1)) or (tour[0], tour[-1]) != (0, end):
            return f"it must run from node 0 to node {end} and visit each node once"
        fault = first_violation(self._translation.instance, self._translation.to_stops(tour))
        return fault if fault and self._translation.rounded_value(tour) is None else None

    def offer(self, tour: Sequence[int]) -> bool:
        """Keep a tour if it is improving, and say whether it was."""
        if fault := self.fault(tour):
            raise AssertionError(f"bucketcut found an infeasible tour, which is a fault of its own: {fault}")
        cost, rounded = self._translation.value(tour), self._translation.rounded_value(tour)
        if self.on_tour:
            self.on_tour(tour, cost)
        with self.lock:
            least = min((value for value in (cost, rounded) if value is not None), default=math.inf)
            if least > self._users_cutoff:
                return False
            if not self._root_only:
                self.cutoff = min(self.cutoff, int(least) - 1 - self._translation.tolerance)
            if cost is None or (self.cost is not None and cost >= self.cost):
                return False
            if cost < self.lower:
                raise PluginError(
                    "one of those selected", "is invalid: a tour costs less than the bound that they led to"
                )
            self.tour, self.cost = tuple(map(int, tour)), cost
            if self.tied_with:
                self.tied_with.tour = self.tour
            self._record()
        return True

    def raise_bound(self, value: float, *, at_root: bool = False) -> None:
        """No improving tour costs less than `value`, which must already allow for rounding errors."""
        if not value > -math.inf:  # that says nothing, and neither does NaN
            return
        with self.lock:
            capped = min(value, self.cutoff + 1)
            if at_root and not self.root_finished and (self.root_bound is None or capped > self.root_bound):
                self.root_bound = capped
            if capped > self.lower:
                self.lower = math.ceil(capped)
                self._record()

    def close(self) -> None:
        """No improving tour is left."""
        self.raise_bound(math.inf, at_root=self.root_bound is None)

    def finish_root(self) -> None:
        self.root_finished = True

    def check_open(self) -> None:
        if self.finished:
            raise Exhausted

    def progress(self) -> Progress:
        with self.lock:
            in_units = self._translation.in_units
            bound = None if self.status == "infeasible" else self._translation.bound_in_units(self.lower)
            return Progress(self._limits.elapsed, self.phase, bound, None if self.cost is None else in_units(self.cost))

    def _record(self) -> None:
        self.timeline.append(self.progress())
