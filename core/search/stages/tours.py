"""Asking the heuristics for tours."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

from ...model.flow import Duals, Flow
from ...plugging.calls import Caller
from ..run import Run


def find_tours(run: Run, flow: Flow | None = None, duals: Duals | None = None, *, brief: bool = False) -> None:
    if run.config.root_only:
        return
    hook = run.hooks["heuristic"]
    for turn in hook.turns():
        rng = (turn or hook.wrappers)[0].rng
        arguments = {"problem": run.whole, "best": run.bounds.tour, "rng": rng, "flow": flow, "duals": duals}
        for caller, tours in hook.ask_each(turn, Iterable, brief=brief, **arguments):  # type: ignore[type-abstract]
            for tour in (_nodes(caller, answer) for answer in tours):
                if tuple(tour) == run.bounds.tour:  # a heuristic repeats its best so that it can be stopped
                    caller.count(tours=1)
                elif not _only_fits_the_spans(run, tour):
                    caller.count(tours=1, improvements=run.bounds.offer(checked_tour(run, caller, tour)))


def checked_tour(run: Run, caller: Caller, answer: Iterable[Any]) -> list[int]:
    tour = _nodes(caller, answer)
    if fault := run.bounds.fault(tour):
        caller.refuse(f"the tour {tour} is not feasible: {fault}")
    return tour


def _only_fits_the_spans(run: Run, tour: list[int]) -> bool:
    """A heuristic need not know of closed periods, or of travel that takes more than its least time."""
    exact = run.translation.instance.exact
    return bool(
        (len(exact.gaps) or exact.periods) and run.whole and run.whole.is_feasible(tour) and run.bounds.fault(tour)
    )


def _nodes(caller: Caller, answer: Iterable[Any]) -> list[int]:
    nodes = list(answer)
    if not all(type(node) is int or isinstance(node, Integral) for node in nodes):
        caller.refuse("a tour must be a list of whole numbers")
    return [int(node) for node in nodes]
