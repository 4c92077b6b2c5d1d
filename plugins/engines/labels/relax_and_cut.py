"""Rounds of relax-and-cut, with filtering and ever wider beam searches between or beside them."""

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from typing import Any

from bucketcut import Search
from bucketcut.toolkit import DualAscent, LagrangianRelaxation

from .filtering import Filtered, fix
from .options import LabelsOptions
from .searches import WORK_PER_SECOND, Searches

WORK_PER_NEW_ARC = 200

Task = Callable[[LagrangianRelaxation], Filtered | None]


def relax_and_cut(search: Search, options: LabelsOptions) -> Iterator[float]:
    """The first step builds the graph. The solve ends when no improving tour is left, mostly before this does."""
    yield from _Rounds(search, options).steps()


def stops_at_root(search: Search) -> bool:
    """The label search stands for the tree, so a limit of no tree nodes leaves it out."""
    return search.config.root_only or search.config.node_limit == 0


class _Rounds:
    """Effort is shared out by counted work and never by the clock, so that a run repeats exactly."""

    def __init__(self, search: Search, options: LabelsOptions) -> None:
        self.search, self.options = search, options
        self.relaxation = LagrangianRelaxation(
            search,
            neighbours=options.neighbours,
            completions=options.completions,
            edges=options.subnetwork,
            steps=options.steps,
        )
        self.ascent = DualAscent(self.relaxation, rounds=options.rounds, precise=search.config.root_only)
        self.searches = Searches(search, options)
        self._reported, self._problem = 0, search.problem
        self._put_off: Task | None = None

    def steps(self) -> Iterator[float]:
        search, relaxation = self.search, self.relaxation
        search.offer_bound(relaxation.bound, at_root=True)
        if not stops_at_root(search):
            self._soon(self.searches.first)
        yield self._new_work() + WORK_PER_NEW_ARC * len(relaxation.reduced_costs) / WORK_PER_SECOND
        yield from self._rounds()
        search.finish_root(relaxation.duals())
        yield self._new_work()
        if search.config.node_limit == 0 and not search.config.root_only:
            search.count_node()
        while not (search.config.root_only or self.searches.are_exhausted):
            filtered = self.searches.wider(self.ascent.paths, copy(relaxation))
            fix(search, relaxation, filtered, at_any_size=self.searches.in_passes)
            yield self._new_work()
            if filtered.bounds:
                self.ascent.restart()
                yield from self._rounds()

    def _rounds(self) -> Iterator[float]:
        search, relaxation, ascent, searches = self.search, self.relaxation, self.ascent, self.searches
        while self.options.rounds and not ascent.converged:
            before, (filtered, step) = relaxation.work, self._ascend()
            flow, work = ascent.learn(step), relaxation.work - before
            search.offer_bound(relaxation.bound, at_root=True)
            duals = relaxation.duals() if ascent.stalling or ascent.converged else None
            searches.earn(work)
            self._fix(filtered)
            self._follow_arcs()
            if not stops_at_root(search) and (ascent.informative or search.incumbent is None):
                self._soon(partial(searches.after_round, work, ascent.paths, flow if ascent.informative else None))
            if duals and search.refine(flow, duals):
                relaxation.rebuild()
                searches.earn(WORK_PER_NEW_ARC * len(relaxation.reduced_costs))
                searches.follow_buckets()
                ascent.restart()
            yield self._new_work()

    def _ascend(self) -> list[Any]:
        """What the task that was put off has found, and the step of the multipliers."""
        self.search.checkpoint("bound")
        task, self._put_off = self._put_off, None
        if task is None:
            return [None, self.ascent.ascend()]
        return self.search.in_parallel([partial(task, copy(self.relaxation)), self.ascent.ascend])

    def _soon(self, task: Task) -> None:
        """With a thread to spare, the task waits for the next ascent and runs beside it."""
        if self.search.config.threads > 1:
            self._put_off = task
        else:
            self._fix(task(copy(self.relaxation)))

    def _fix(self, filtered: Filtered | None) -> None:
        if filtered:
            fix(self.search, self.relaxation, filtered)

    def _follow_arcs(self) -> None:
        """Another engine may have fixed some since the last turn."""
        if (problem := self.search.problem) is not self._problem:
            self._problem, graph = problem, self.search.graph()
            self._fix(Filtered(problem.allowed[graph.tail_node, graph.head_node], None))

    def _new_work(self) -> float:
        before, self._reported = self._reported, self.relaxation.work + self.searches.work
        return (self._reported - before) / WORK_PER_SECOND
