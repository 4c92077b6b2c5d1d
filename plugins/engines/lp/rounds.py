"""The cutting-plane loop at a root."""

import math
from collections.abc import Iterator

import numpy as np

from bucketcut import Cut, Flow

from .relaxation import TOLERANCE, Relaxation

IDLE_ROUNDS, RECENT_ROUNDS = 3, 3
MIXED_IN, REMEMBERED, FAINT = 0.3, 0.8, 0.003  # shares of the earlier flows
FEW_CUTS = 10


def cutting_rounds(relaxation: Relaxation, *, lazy: bool = True) -> Iterator[None]:
    """Solve and separate while that pays, with a pause after each round.

    `lazy` is for the root of a tree, which also cuts off whole solutions and counts waiting.
    """
    search, bounds, idle = relaxation.search, list[float](), dict[object, int]()
    relaxation.tolerance = 0.01 if search.config.root_only else TOLERANCE
    mixes = lazy and relaxation.arcs.shares_node.any() and not search.config.root_only
    separate = _InOut(relaxation).separate if mixes else relaxation.separate
    while True:
        search.checkpoint("root")
        relaxation.solve()
        search.offer_bound(relaxation.bound, at_root=True)
        search.checkpoint()
        bounds.append(relaxation.bound)
        cuts = [] if _has_stalled(relaxation, bounds) else separate()
        # Before a wait, travel is free, which makes the LP degenerate and slow. So cuts go first while they gain more.
        recent = bounds[-1] - bounds[-1 - RECENT_ROUNDS] if len(bounds) > RECENT_ROUNDS else math.inf
        waits = lazy and relaxation.add_waiting(recent if cuts else 0)
        if not (cuts or waits) and (not lazy or relaxation.successors() is None):
            return
        if len(bounds) > 1 and bounds[-1] > max(bounds[:-1]) + 1e-6 * relaxation.scale:  # on a plateau, cuts recur
            rows = zip(relaxation.program.rows, relaxation.program.slack_rows().tolist(), strict=True)
            idle = {row: (idle.get(row, 0) + 1) * slack for row, slack in rows}
            relaxation.program.keep_rows([rounds < IDLE_ROUNDS for rounds in idle.values()])
        if not waits + relaxation.add(cuts) + (lazy and relaxation.cut_off_whole()):
            relaxation.solve()
            return
        yield


class _InOut:
    """Separation of a point between the flow and a mean of the earlier ones (Ben-Ameur and Neto, 2007).

    The flow evades a cut by moving to buckets that it did not use. The earlier flows show on which side those belong.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._earlier = relaxation, np.empty(0)

    def separate(self) -> list[Cut]:
        relaxation, flow, cuts = self._relaxation, self._relaxation.flow, []
        back = self._earlier - flow.y if len(self._earlier) else 0.0
        if len(self._earlier):
            between = Flow(flow.graph, flow.y + MIXED_IN * back, flow.tolerance)
            cuts = [cut for cut in relaxation.separate(flow=between) if cut.violation(flow) > flow.tolerance / 10]
        self._earlier = flow.y + REMEMBERED * back
        self._earlier[self._earlier < FAINT] = 0
        return cuts + (relaxation.separate() if len(cuts) < FEW_CUTS else [])


def _has_stalled(relaxation: Relaxation, bounds: list[float]) -> bool:
    rounds, scale = (60, 1e-3) if relaxation.search.config.root_only else (8, 0.01)
    gap = min(relaxation.gap, 10 * relaxation.scale)
    return len(bounds) > rounds and bounds[-1] - bounds[-1 - rounds] < scale * gap
