"""Label searches without buckets, from each end in turn.

The best makespan or duration is often settled by a few stops that open last or close first. A search that begins with
them proves so within a few layers, and tells the search from the other end when a tour must finish or depart.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ...model.narrowing import between, mirrored, narrowed
from ...model.problem import Problem
from ...search.core_search import CoreSearch
from ...search.formulation import ROUNDING
from ..lagrange.detours import Detours
from ..lagrange.network import Network
from .engine import WORK_PER_SECOND
from .guide import Guide
from .layer import Rules
from .passes import Outcome, beam_search
from .searches import WIDENING, WORK_PER_LABEL

HEAD_START, SHARE = 1e6, 1.0  # in labels, and of the work on buckets
OTHERWISE = 0.03  # of both, where the bound comes from the travel between the ends


def _by_arcs(search: CoreSearch, problem: Problem) -> Guide:
    """A guide with one state a node. It knows only that each node must still be left and entered."""
    size, nodes = problem.size, np.arange(problem.size, dtype=np.int32)
    tails, heads = np.nonzero(problem.allowed)
    cost = np.where(problem.allowed, problem.cost, np.inf)
    leaving = np.append(cost[:-1].min(axis=1), 0)
    cost -= leaving[:, None]
    entering = np.append(0, cost[:, 1:].min(axis=0))
    first, arcs = np.searchsorted(tails, np.arange(size + 1)), np.arange(len(heads), dtype=np.int32)
    network, prices = Network(first, heads.astype(np.int32), arcs, nodes, nodes), cost[tails, heads] - entering[heads]
    constant = float(leaving.sum() + entering.sum()) * (1 - ROUNDING)
    return Guide.plain(search, network, prices, constant, Detours.unknown(np.zeros(size)))


def beside_sweeps(search: CoreSearch, width: int, relaxed: Callable[[], Iterator[float]]) -> Iterator[float]:
    """The steps of the search on buckets. Where time is the objective, sweeps go first and then take turns with it."""
    if search.problem.objective == "cost" or search.config.root_only:
        yield from relaxed()
        return
    sweeps, rounds, swept, earned = _sweeps(search, width), None, 0, HEAD_START
    while True:
        if swept < earned * (1 if _ends_give_the_bound(search) else OTHERWISE):
            swept += (labels := next(sweeps))
            yield labels * WORK_PER_LABEL / WORK_PER_SECOND
        else:
            work = next(rounds := rounds or relaxed())
            earned += SHARE * work * WORK_PER_SECOND / WORK_PER_LABEL
            yield work


def _ends_give_the_bound(search: CoreSearch) -> bool:
    return bool(search.problem.release[-1] - search.problem.latest_departure >= search.bound)


def _sweeps(search: CoreSearch, width: int) -> Iterator[int]:
    """Widen whenever neither direction gains much. Yield the labels that each search took."""
    search.narrow()
    while True:
        before = search.ceiling - search.bound
        for backwards in (True, False):
            yield _bounding(search, width, backwards)
            if _ends_give_the_bound(search):
                yield _aiming(search, width, backwards)
        if search.ceiling - search.bound >= 0.7 * before:
            width *= WIDENING


def _bounding(search: CoreSearch, width: int, backwards: bool) -> int:
    problem = search.problem
    outcome = _sweep(search, problem, width, backwards)
    search.offer_bound(outcome.bound)
    if backwards:
        search.narrow(earliest_finish=int(problem.deadline[-1]) - outcome.latest_departure)
    else:
        search.narrow(latest_departure=outcome.latest_departure)
    return outcome.labels


def _aiming(search: CoreSearch, width: int, backwards: bool) -> int:
    """Look for a tour between two fixed times, part of the way from the bound to the ceiling.

    The labels of least bound are often doomed, and crowd out those that would do nearly as well.
    """
    problem, spare = search.problem, (search.ceiling - search.bound) // 3
    departure = max(problem.latest_departure - spare // 2, 0)
    aimed = narrowed(between(problem, departure + search.bound + spare, departure), search.bound + spare)
    if not spare or (aimed.release > aimed.deadline).any():
        return 0
    labels = _sweep(search, aimed, width, backwards).labels
    search.narrow()
    return labels


def _sweep(search: CoreSearch, problem: Problem, width: int, backwards: bool) -> Outcome:
    search.checkpoint("search")
    seen = mirrored(problem) if backwards else problem
    outcome = beam_search(_by_arcs(search, seen), Rules.of(seen), width)
    search.count_labels(outcome.labels)
    if outcome.tour:
        search.offer_tour([problem.end - node for node in reversed(outcome.tour)] if backwards else outcome.tour)
    return outcome
