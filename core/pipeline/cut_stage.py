"""Asking the separators for cuts."""

from collections.abc import Callable

import numpy as np

from bucketcut.model.cut import Cut
from bucketcut.model.flow import Flow
from bucketcut.pipeline.run import Run
from bucketcut.plugging.calls import Caller

import os
MOST_CUTS = int(os.environ.get("MC",30))  # of one family in one round


def separate(run: Run, flow: Flow, accept: Callable[[Cut], bool]) -> int:
    """Pass each family's most violated cuts to `accept`, which says whether a cut is new. Return how many were."""
    config, total, previous = run.config, 0, ""
    for caller in run.of_kind("separator"):
        if total and config.separation == "first" and not {previous, caller.name} <= set(config.together):
            break
        previous = caller.name
        violated = []
        for cut in caller.ask_each(Cut, graph=flow.graph, flow=flow):
            _check(caller, flow, cut)
            run.audit.cut(caller.name, flow.graph, cut)
            scale = max(np.abs(cut.arc_weights).max(initial=0), np.abs(cut.bucket_arc_weights).max(initial=0)) or 1
            if (violation := cut.violation(flow) / scale) > flow.tolerance:
                violated.append((violation, cut))
                if len(violated) > 2 * MOST_CUTS:
                    violated = _worst(violated)
        accepted = sum(accept(cut) for _, cut in _worst(violated))
        caller.count(cuts=accepted)
        total += accepted
    return total


def _worst(violated: list[tuple[float, Cut]]) -> list[tuple[float, Cut]]:
    return sorted(violated, key=lambda pair: -pair[0])[:MOST_CUTS]


def _check(caller: Caller, flow: Flow, cut: Cut) -> None:
    for name, numbers, count in (
        ("node", cut.arcs, flow.graph.problem.size),
        ("bucket arc", cut.bucket_arcs, len(flow.y)),
    ):
        if numbers.size and not 0 <= numbers.min() <= numbers.max() < count:
            caller.refuse(f"a cut names a {name} outside 0 to {count - 1}")
