"""The `Search` that engines get."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextvars import Context
from numbers import Real
from typing import Any

import attrs
import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..config.config import Config
from ..errors import SizeError
from ..model.arrays import Bools, frozen
from ..model.buckets import Buckets
from ..model.budget import BYTES_PER_ARC
from ..model.cut import Cut
from ..model.flow import Duals, Flow
from ..model.graph import BucketGraph
from ..model.instance import Instance
from ..model.narrowing import narrowed
from ..model.problem import NEVER, Problem
from ..model.result import Round
from ..plugging.calls import Caller
from ..plugging.hook import Credited
from ..plugging.search import Formulation, Probe, Report, Search, Value
from ..plugging.setup import configure
from ..system.limits import Exhausted, MemoryShort
from ..toolkit.formulation import BucketFormulation
from .run import Run
from .stages.branching import branch
from .stages.buckets import accepted_buckets, first_buckets, refined_buckets, refitted
from .stages.cuts import separate
from .stages.graph import build_graph, connect, reduce_graph
from .stages.nodes import reduce_problem
from .stages.tours import checked_tour, find_tours
from .subsolve import reports

MOST_REFINEMENTS = 100


@attrs.define
class Delegation:
    """One run of an engine, with its `own_graph` while it does not work on a formulation."""

    engine: Caller
    formulation: BucketFormulation | None = None  # in place of the configured one
    report: Report = attrs.field(factory=Report)
    own_graph: BucketGraph | None = None


class CoreSearch(Search):
    def __init__(self, run: Run, problem: Problem) -> None:
        self._run, self._problem = run, problem
        self._formulation: BucketFormulation | None = None
        self._offered: tuple[ArrayLike, Sequence[Cut], ArrayLike] | None = None
        self._delegations: list[Delegation] = []  # each has handed over to the next
        self._refinements = 0

    @property
    def _delegation(self) -> Delegation:
        return self._delegations[-1]

    @property
    def _engine(self) -> Caller:
        return self._delegation.engine

    @property
    def config(self) -> Config:
        return self._run.config

    @property
    def rng(self) -> Generator:
        return self._engine.rng

    @property
    def problem(self) -> Problem:
        return self._problem

    @property
    def incumbent(self) -> tuple[int, ...] | None:
        return self._run.bounds.tour

    @property
    def cutoff(self) -> int:
        return self._run.bounds.cutoff

    @property
    def upper_bound(self) -> float:
        return self.cutoff + 1 if self._run.bounds.has_upper_bound else math.inf

    @property
    def bound(self) -> int:
        return self._run.bounds.lower

    @property
    def seconds_left(self) -> float:
        return self._run.limits.seconds_left

    @property
    def bytes_left(self) -> float:
        return self._run.limits.bytes_left

    @property
    def formulation(self) -> BucketFormulation:
        for delegation in self._delegations[-1:]:
            delegation.own_graph = None
            if delegation.formulation:
                return delegation.formulation
        if self._formulation is None:
            self._run.bounds.phase = "buckets"
            graph = build_graph(self._run, self._problem, first_buckets(self._run, self._problem))
            self._run.record_sizes(graph)
            self._formulation = BucketFormulation(graph)
            if self._offered:
                self._formulation.start_from(*self._offered)
        return self._formulation

    def graph(self) -> BucketGraph:
        return self.formulation.graph

    def graph_of(self, buckets: Buckets) -> BucketGraph:
        return self._connected(accepted_buckets(self._run, self._engine, self._problem, buckets))

    def arc_graph(self) -> BucketGraph:
        return self._connected(Buckets.whole(self._problem))

    def _connected(self, buckets: Buckets) -> BucketGraph:
        self.reserve(BYTES_PER_ARC * self._run.budget(self._problem).size(buckets.counts))
        graph = self._delegation.own_graph = reduce_graph(self._run, connect(self._problem, buckets))
        self._run.record_sizes(graph)
        return graph

    def _last_graph(self) -> BucketGraph | None:
        formulation = self._delegation.formulation or self._formulation
        return self._delegation.own_graph or (formulation.graph if formulation else None)

    def apply_bucket_rules(self) -> None:
        self.formulation.shrink_to(reduce_graph(self._run, self.graph()))

    def separate(
        self,
        flow: Flow,
        duals: Callable[[], Duals | None] | None = None,
        depth: int = 0,
        accept: Callable[[Cut], bool] | None = None,
    ) -> list[Cut]:
        engine, root = self._engine.name, self._run.root
        root.flow = flow if self.config.root_only else None
        cuts = separate(self._run, flow, duals, depth, accept)
        if not self._delegation.report.root_finished:
            root.add_cuts(engine, cuts)
        return cuts

    def branch(
        self, flow: Flow, probe: Probe, duals: Callable[[], Duals | None] | None = None, depth: int = 0
    ) -> list[list[Cut]] | None:
        return branch(self._run, flow, probe, duals, depth)

    def refine(self, flow: Flow, duals: Duals) -> bool:
        """Arcs that were fixed stay out, and all rules run again."""
        run, graph = self._run, self.graph()
        may_change = self._refinements < MOST_REFINEMENTS and not self._delegation.formulation
        if (buckets := refined_buckets(run, flow, duals) if may_change else None) is None:
            return False
        self.checkpoint("refining")
        self._refinements += 1
        self._keep_arcs(graph.allowed, again=True)
        finer = build_graph(run, self._problem, refitted(buckets, flow.graph.problem, self._problem))
        self.formulation.move_to(finer, flow.x)
        run.record_sizes(finer)
        return True

    def refined_buckets(self, flow: Flow, duals: Duals) -> Buckets | None:
        buckets = refined_buckets(self._run, flow, duals)
        return buckets and refitted(buckets, flow.graph.problem, self._problem)

    def find_tours(self, flow: Flow | None = None, duals: Duals | None = None, *, brief: bool = False) -> None:
        self.checkpoint("heuristics")
        find_tours(self._run, flow, duals, brief=brief)

    def offer_tour(self, tour: Sequence[int]) -> bool:
        engine = self._engine
        improved = self._run.bounds.offer(checked_tour(self._run, engine, tour))
        engine.count(improvements=improved)
        return improved

    def offer_bound(self, bound: float, *, at_root: bool = False) -> None:
        engine, bounds, before = self._engine, self._run.bounds, self.bound
        report = self._delegation.report
        self._run.audit.bound(engine.name, bounds.cutoff, bound)
        report.bound, at_root = max(report.bound, bound), at_root and not report.root_finished and bound > -math.inf
        if at_root:
            if bounds.root_bound is None or bound > bounds.root_bound:
                bounds.root_finished = False  # that of another engine may have been
            graph, capped = self._last_graph(), float(min(bound, bounds.cutoff + 1))
            sizes = (int(graph.used.sum()), len(graph.tail)) if graph else self._run.sizes[1:]
            self._run.root.add_round(Round(capped, engine.name, *sizes, {}, report.work, self._run.limits.elapsed))
        bounds.raise_bound(bound, at_root=at_root)
        engine.count(bounds=self.bound > before)

    def offer_arcs(self, useful: Bools) -> None:
        if np.shape(useful) != self._problem.allowed.shape:
            self._engine.refuse(f"useful has shape {np.shape(useful)}, not {self._problem.allowed.shape}")
        self._keep_arcs(useful, again=False)

    def _keep_arcs(self, useful: Bools, *, again: bool) -> None:
        allowed = frozen(self._problem.allowed & useful)
        self._run.audit.arcs(self._engine.name, self._problem, self.cutoff, allowed)
        if (removed := int(self._problem.allowed.sum() - allowed.sum())) or again:
            self._engine.count(arcs=removed)
            self._problem = reduce_problem(self._run, attrs.evolve(self._problem, allowed=allowed))

    def offer_multipliers(self, nodes: ArrayLike, cuts: Sequence[Cut], multipliers: ArrayLike) -> None:
        self._check_multipliers(nodes, cuts, multipliers)
        if any(len(cut.bucket_arcs) or ((cut.arcs < 0) | (cut.arcs > self._problem.end)).any() for cut in cuts):
            self._engine.refuse("only cuts in the problem's arcs hold for other buckets")
        self._offered = np.array(nodes), list(cuts), np.array(multipliers)

    def offer_formulation(
        self, graph: BucketGraph, nodes: ArrayLike, cuts: Sequence[Cut], multipliers: ArrayLike
    ) -> Formulation:
        self._check_multipliers(nodes, cuts, multipliers)
        (formulation := BucketFormulation(graph)).start_from(nodes, cuts, multipliers)
        self._delegation.report.formulation = formulation
        return formulation

    def _check_multipliers(self, nodes: ArrayLike, cuts: Sequence[Cut], multipliers: ArrayLike) -> None:
        if np.shape(nodes) != (self._problem.size,) or np.shape(multipliers) != (len(cuts),):
            self._engine.refuse("give a multiplier for each node and for each cut")
        if not (np.isfinite(nodes).all() and np.isfinite(multipliers).all()):
            self._engine.refuse("multipliers must be finite")

    def narrow_windows(self, earliest_finish: int = 0, latest_departure: int = NEVER) -> None:
        if self._problem.objective != "cost":
            self._run.bounds.check_open()
            problem = narrowed(
                self._problem, self.cutoff, earliest_finish=earliest_finish, latest_departure=latest_departure
            )
            if problem is not self._problem:
                self._problem = reduce_problem(self._run, problem)

    def finish_root(self, duals: Duals | None = None) -> None:
        self._delegation.report.root_finished = True
        self._run.bounds.finish_root()
        if duals:
            self._run.root.weigh(duals)
            if self.config.root_only and (graph := self._last_graph()):
                self._run.root.ending = graph, duals

    def count_node(self) -> None:
        if self._run.tree_nodes == self.config.node_limit:
            self._run.limits.stop("nodes")
        self.checkpoint()
        self._run.tree_nodes += 1
        self._engine.count(tree_nodes=1)

    def count(self, **figures: float) -> None:
        for name, figure in figures.items():
            if not (isinstance(figure, Real) and math.isfinite(figure)):
                self._engine.refuse(f"the figure {name} must be a finite number, not {figure!r}")
        self._run.labels += int(figures.get("labels", 0))
        self._engine.count(**figures)

    def remark(self, sentence: str) -> None:
        self._run.remarks.append(str(sentence))

    def checkpoint(self, phase: str | None = None) -> None:
        self._run.enter(phase)

    def reserve(self, size: float) -> None:
        self._run.limits.reserve(size)

    def in_parallel(self, tasks: Sequence[Callable[[], Value]]) -> list[Value]:
        return self._run.cores.each(tasks)

    def in_background(self, task: Callable[[], Value]) -> Callable[[], Value]:
        return self._run.cores.start(task)

    def delegate(self, engine: str, formulation: Formulation | None = None) -> Iterator[Report]:
        if not (formulation is None or isinstance(formulation, BucketFormulation)):
            self._engine.refuse("only a formulation from an engine's report can be handed on")
        formulation = formulation or next((outer.formulation for outer in self._delegations[-1:]), None)
        try:
            yield from self._steps(Delegation(self._run.engine_caller(engine), formulation))
        except (MemoryShort, MemoryError, SizeError) as shortage:
            self._run.note_shortage(shortage)
            if not formulation:
                self._run.coarsen(self._formulation.graph if self._formulation else None)
                self._formulation = None

    def subsolve(self, instance: Instance, **settings: Any) -> Iterator[Report]:
        run = Run(instance, configure(**{"seed": self.config.seed, **settings}), limits=self._run.limits)
        steps, apart = reports(run, CoreSearch), Context()  # in which its plugins do not stop the clock of this engine
        while report := apart.run(next, steps, None):
            yield report

    def run_engine(self) -> None:
        """Run the selected one to its end, inside its wrappers."""

        def work() -> Credited:
            try:
                for _ in self._steps(Delegation(self._run.engine_caller(self.config.engine))):
                    self.checkpoint()
            except Exhausted:
                self._run.bounds.close()
            return []

        hook = self._run.hooks["engine"]
        self._delegations += map(Delegation, hook.wrappers[:1])
        hook.around(work, search=self)

    def _steps(self, delegation: Delegation) -> Iterator[Report]:
        """Run an engine, and pause wherever it yields."""
        run, engine, report = self._run, delegation.engine, delegation.report
        run.audit.admit(engine.plugin)
        if not run.has_graph:  # an engine that never asks for buckets works with one a node
            arcs = int(self._problem.allowed.sum())
            run.sizes = arcs, self._problem.size, arcs
        steps = engine.ask_each(Real, search=self)  # type: ignore[type-abstract]
        while True:
            self._delegations.append(delegation)
            run.engine, rounds = engine.name, len(run.root.rounds)
            try:
                work = next(steps, None)
            finally:
                self._delegations.pop()
            if work is None:
                return
            report.work += float(work)
            if len(run.root.rounds) > rounds:
                run.root.add_work(engine.name, report.work)
            yield attrs.evolve(report)
