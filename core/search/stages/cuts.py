"""Asking the separators for cuts."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...model.cut import Cut
from ...model.flow import Duals, Flow
from ...plugging.calls import Caller
from ..run import Run

MOST_CUTS = 30  # of one family in one round


def separate(
    run: Run,
    flow: Flow,
    duals: Callable[[], Duals | None] | None = None,
    depth: int = 0,
    accept: Callable[[Cut], bool] | None = None,
) -> list[Cut]:
    """Each family's most violated cuts that `accept` takes as new."""
    cuts: list[Cut] = []
    extras: dict[str, object] = {"duals": on_demand(run.of_kind("separator"), duals), "depth": depth}
    for step in _steps(run):
        found = run.cores.each([partial(_violated, run, caller, flow, extras) for caller in step])
        for caller, violated in zip(step, found, strict=True):
            cuts += (accepted := list(filter(accept, violated)))
            caller.count(cuts=len(accepted))
        if cuts:
            break
    return cuts


def on_demand(callers: list[Caller], duals: Callable[[], Duals | None] | None) -> Duals | None:
    """Duals cost time, so they are worked out only for a plugin that takes them."""
    return duals() if duals and any(caller.takes("duals") for caller in callers) else None


def _steps(run: Run) -> list[list[Caller]]:
    """The separators in order, in groups. A round ends with the first group that finds a cut."""
    config, steps = run.config, list[list[Caller]]()
    for caller in run.of_kind("separator"):
        if steps and (config.separation == "all" or {steps[-1][-1].name, caller.name} <= set(config.together)):
            steps[-1].append(caller)
        else:
            steps.append([caller])
    return steps


def _violated(run: Run, caller: Caller, flow: Flow, extras: dict[str, object]) -> list[Cut]:
    violated = []
    for cut in caller.ask_each(Cut, graph=flow.graph, flow=flow, **extras):
        check_cut(caller, flow, cut)
        run.audit.cut(caller.name, flow.graph, cut)
        if (violation := scaled_violation(cut, flow)) > flow.tolerance:
            violated.append((violation, cut))
            if len(violated) > 2 * MOST_CUTS:
                violated = _worst(violated)
    return [cut for _, cut in _worst(violated)]


def scaled_violation(cut: Cut, flow: Flow) -> float:
    """In units of the largest weight, as an LP's tolerances see it."""
    scale = max(np.abs(cut.arc_weights).max(initial=0), np.abs(cut.bucket_arc_weights).max(initial=0)) or 1
    return float(cut.violation(flow) / scale)


def _worst(violated: list[tuple[float, Cut]]) -> list[tuple[float, Cut]]:
    return sorted(violated, key=lambda pair: -pair[0])[:MOST_CUTS]


def check_cut(caller: Caller, flow: Flow, cut: Cut) -> None:
    for name, numbers, count in (
        ("node", cut.arcs, flow.graph.problem.size),
        ("bucket arc", cut.bucket_arcs, len(flow.y)),
    ):
        if numbers.size and not 0 <= numbers.min() <= numbers.max() < count:
            caller.refuse(f"a cut names a {name} outside 0 to {count - 1}")
