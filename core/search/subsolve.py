"""The solve of another instance, in the steps of an engine that asked for it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import attrs

from ..model.problem import Problem
from ..plugging.search import Report, Search
from ..system.limits import Exhausted
from .run import Run
from .stages.nodes import reduce_problem


def reports(run: Run, search_of: Callable[[Run, Problem], Search]) -> Iterator[Report]:
    """A whole solve. It is told how to make its search, for that search can start subsolves in turn."""
    bounds, in_units, last = run.bounds, run.translation.in_units, Report()

    def report() -> Report:
        bound = bounds.progress().bound
        upper = in_units(bounds.cutoff + 1) if bounds.has_upper_bound else math.inf
        return attrs.evolve(last, bound=math.inf if bound is None else bound, upper_bound=upper)

    try:
        run.whole = reduce_problem(run, run.translation.problem(), whole=True)
        (search := search_of(run, run.whole)).find_tours()
        search.narrow_windows()
        yield report()
        for last in search.delegate(run.config.engine):  # noqa: B007
            yield report()
    except Exhausted:
        bounds.close()
    yield report()
