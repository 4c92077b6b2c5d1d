"""Choosing among the engines."""

from collections.abc import Callable, Generator, Iterator
from functools import partial

import numpy as np

from bucketcut import Problem, Report, Search, hookimpl
from bucketcut.toolkit import spread

from .branch_and_cut.layers import GROWTH, layers, shortest_ways_in
from .ends import by_beams, by_subsolves
from .labels.relax_and_cut import stops_at_root
from .layered.layers import MOST_LAYERS, binding_times
from .on_layers import on_layers
from .tours import UnguidedTours
from .turns import FIRST_STAKE, Turns, by_promise

# Windows are loose if a stop has so many others that may come before or after it, and they are such a share of all.
LOOSE = (55, 0.0), (45, 0.55), (25, 0.93)
LOOSE_WITHOUT_TIMES = (55, 0.0), (14, 0.6)
MOST_TRIES = 4  # of labels, on ever coarser buckets
TREE_GAP = 2.0  # in units of the costs' spread: a tree in arcs seldom closes more
WORK_PER_EDGE = 1.5e-5  # that labels need to show what they can do
FIRST_LOOK = 0.002  # work for each node, in which an engine shows whether the instance is easy for it
STOPS_PER_SLOT = 3  # on a day


class Auto:
    """The layered graph on a delivery day, and labels where windows order the stops. Otherwise engines take turns."""

    handles = ("several-windows", "time-dependent", "makespan", "duration")

    @hookimpl
    def solve(self, search: Search) -> Iterator[float]:
        if _is_day(search.problem):
            return _layers_first(search)
        if _is_loose(search.problem) and (_arcs_can_bound(search) or _labels_must_wait(search)):
            return _arcs_first(search)
        return _labels_first(search)


def _labels_first(search: Search) -> Iterator[float]:
    tours = None if search.problem.objective == "cost" else UnguidedTours(search)
    yield from (labels := Turns(search, _labels(search), tours=tours)).until()
    if not (labels.report.root_finished and search.config.root_only):
        yield from Turns(search, "infeasible-path", tours=tours).until()


def _layers_first(search: Search) -> Iterator[float]:
    turns = partial(Turns, search, tours=UnguidedTours(search))
    engines = yield from _from_the_ends(search, turns)
    yield from (layered := Turns(search, "layered-graph")).root()
    labels = turns(_labels(search), GROWTH * _work_of_labels(search.problem))
    yield from by_promise([*engines, layered, labels], 2 * search.bound - search.cutoff)  # as if half were closed


def _arcs_first(search: Search) -> Iterator[float]:
    problem, turns = search.problem, partial(Turns, search, tours=UnguidedTours(search))
    engines = [*(yield from _from_the_ends(search, turns)), arcs := turns("infeasible-path")]
    yield from arcs.root()
    base, guess = search.bound, min(GROWTH * arcs.work, FIRST_STAKE)
    if (_is_near(arcs) or not problem.horizon) and not _labels_must_wait(search):
        yield from arcs.until(max(guess / 2, 2 * FIRST_LOOK * problem.size))
    labels = turns(_labels(search), _work_of_labels(search.problem))
    if _has_layers(problem):
        by_lp = problem.horizon and not _may_depart_later(problem)
        engines.append(layered := turns(on_layers(search), guess) if by_lp else Turns(search, "layered-graph", guess))
        if labels.guess > guess and not search.config.root_only:
            yield from layered.root()  # it may end the solve, or else fix many arcs
            layered.guess, labels.guess = 0.0, _work_of_labels(search.problem)
    if not len(binding_times(problem)[1]):
        labels.guess *= GROWTH  # they have little that the others lack
    for engine in (*engines, labels) if search.config.root_only else ():
        yield from engine.until()
    yield from by_promise([*engines, labels], base)


def _from_the_ends(search: Search, turns: Callable[..., Turns]) -> Generator[float, None, list[Turns]]:
    """Return the engines that bound a time by a tour's two ends. They begin at once where driving proves nothing."""
    engines, look = [], FIRST_LOOK * search.problem.size
    if not _arcs_can_bound(search):
        engines.append(beams := turns(by_beams(search)))
        yield from beams.until(look)
    if search.problem.objective != "cost" and _labels_must_wait(search):
        engines.append(ends := turns(by_subsolves(search)))
        yield from ends.root(look * (not _arcs_can_bound(search)))
    return engines


def _labels(search: Search) -> Iterator[Report]:
    """They end early only where memory or the size limit is short, and then get coarser buckets."""
    for _ in range(MOST_TRIES):
        report = Report()
        for report in search.delegate("labels"):
            yield report
        if report.root_finished and search.config.root_only:
            return


def _is_near(engine: Turns) -> bool:
    return engine.gap < TREE_GAP * spread(engine.search.problem.cost, engine.search.problem.allowed)


def _is_day(problem: Problem) -> bool:
    """Whether the windows open and close at a few times, so that layers lose nothing of them.

    Changing travel needs finer buckets than those.
    """
    slots, windows = max((len(np.unique(times)), len(times)) for times in binding_times(problem))
    stops = problem.size if _is_loose(problem) else windows
    return slots <= MOST_LAYERS and STOPS_PER_SLOT * slots < stops and problem.horizon > 0 and not problem.profiles


def _may_depart_later(problem: Problem) -> bool:
    return problem.latest_departure > 0 and not problem.profiles


def _has_layers(problem: Problem) -> bool:
    return len(layers(problem)) > problem.size


def _arcs_can_bound(search: Search) -> bool:
    """Travel bounds a time too, but that is of no use once the windows alone have proven more than the incumbent's."""
    problem, tour = search.problem, search.incumbent
    return problem.objective == "cost" or (tour is not None and problem.tour_cost(tour) > search.bound)


def _labels_must_wait(search: Search) -> bool:
    """Whether their network is too large to build before anything else has been tried."""
    return bool(search.incumbent) and not stops_at_root(search) and _work_of_labels(search.problem) > FIRST_STAKE


def _is_loose(problem: Problem) -> bool:
    customers = problem.size - 2
    overlap = (np.count_nonzero(~(problem.precedes | problem.precedes.T)) - problem.size) / max(customers, 1)
    marks = LOOSE if problem.horizon else LOOSE_WITHOUT_TIMES
    return any(overlap >= max(least, share * (customers - 1)) for least, share in marks)


def _work_of_labels(problem: Problem) -> float:
    """It follows their network, which has buckets as wide as a node's shortest way in, or copies for cycles."""
    widths = np.maximum(np.minimum(problem.deadline, problem.horizon) - problem.release, 0)[1:-1]
    copies = np.where(problem.deadline[1:-1] > problem.horizon, problem.size, 0)
    copies = copies + widths / np.maximum(shortest_ways_in(problem), 1)
    return WORK_PER_EDGE * float((np.minimum(copies, 5 * problem.size) * problem.allowed[1:-1].sum(axis=1)).sum())
