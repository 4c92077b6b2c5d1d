"""The `Search` that engines get."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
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
from ..model.narrowing import between, narrowed
from ..model.problem import NEVER, Problem
from ..plugging.calls import Caller
from ..plugging.search import Probe, Report, Search
from ..system.limits import MemoryShort
from .formulation import Formulation
from .run import Run
from .stages.branching import branch
from .stages.buckets import accepted_buckets, first_buckets, refined_buckets, refitted
from .stages.cuts import separate
from .stages.graph import build_graph, connect, reduce_graph
from .stages.nodes import reduce_problem
from .stages.tours import checked_tour, find_tours

MOST_REFINEMENTS = 100


class CoreSearch(Search):
    """After the public members come those through which the core's own engines share one formulation."""

    def __init__(self, run: Run, problem: Problem) -> None:
        self._run, self._problem = run, problem
        self._formulation: Formulation | None = None
        self._prices: tuple[ArrayLike, Sequence[Cut], ArrayLike] | None = None
        self._engines: list[Caller] = []  # each has handed over to the next
        self._reports: defaultdict[str, Report] = defaultdict(Report)
        self._refinements = 0
        self.limits, self.cores = run.limits, run.cores

    @property
    def config(self) -> Config:
        return self._run.config

    @property
    def rng(self) -> Generator:
        return self._run.rng

    @property
    def problem(self) -> Problem:
        return self._problem

    @property
    def best(self) -> tuple[int, ...] | None:
        return self._run.standing.tour

    @property
    def ceiling(self) -> int:
        return self._run.standing.ceiling

    @property
    def bound(self) -> int:
        return self._run.standing.bound

    @property
    def seconds_left(self) -> float:
        return self.limits.seconds_left

    @property
    def bytes_left(self) -> float:
        return self.limits.bytes_left

    def graph(self) -> BucketGraph:
        return self.formulation.graph

    def graph_of(self, buckets: Buckets) -> BucketGraph:
        return self._connected(accepted_buckets(self._run, self._engines[-1], self._problem, buckets))

    def arc_graph(self) -> BucketGraph:
        return self._connected(Buckets.whole(self._problem))

    def _connected(self, buckets: Buckets) -> BucketGraph:
        self.limits.reserve(BYTES_PER_ARC * self._run.budget(self._problem).size(buckets.counts))
        graph = reduce_graph(self._run, connect(self._problem, buckets))
        if not self._run.has_graph:
            self._run.record_sizes(graph)
        return graph

    def separate(
        self,
        flow: Flow,
        duals: Callable[[], Duals | None] | None = None,
        depth: int = 0,
        accept: Callable[[Cut], bool] | None = None,
    ) -> list[Cut]:
        return separate(self._run, flow, duals, depth, accept)

    def branch(
        self, flow: Flow, probe: Probe, duals: Callable[[], Duals | None] | None = None, depth: int = 0
    ) -> list[list[Cut]] | None:
        return branch(self._run, flow, probe, duals, depth)

    def refine(self, flow: Flow, duals: Duals) -> bool:
        """Arcs that were fixed stay out, and all rules run again."""
        run, graph = self._run, self.graph()
        buckets = refined_buckets(run, flow, duals) if self._refinements < MOST_REFINEMENTS else None
        if buckets is None:
            return False
        self.checkpoint("refining")
        self._refinements += 1
        self.offer_arcs(graph.allowed, again=True)
        finer = build_graph(run, self._problem, refitted(buckets, graph.problem, self._problem))
        self.formulation.move_to(finer, flow.x)
        if self.config.root_only:
            run.record_sizes(self.graph())
        return True

    def find_tours(self, flow: Flow | None = None, duals: Duals | None = None) -> None:
        self.checkpoint("heuristics")
        find_tours(self._run, flow, duals)

    def offer_tour(self, tour: Sequence[int]) -> bool:
        engine = self._engines[-1]
        improved = self._run.standing.offer(checked_tour(self._run, engine, tour))
        engine.count(improvements=improved)
        return improved

    def offer_bound(self, bound: float, *, at_root: bool = False) -> None:
        engine, standing, before = self._engines[-1], self._run.standing, self.bound
        report = self._reports[engine.name]
        self._run.audit.bound(engine.name, standing.ceiling, bound)
        report.bound, at_root = max(report.bound, bound), at_root and not report.root_finished
        if at_root and (standing.root_bound is None or bound > standing.root_bound):
            standing.root_finished = False  # that of another engine may have been
        standing.raise_bound(bound, at_root=at_root)
        engine.count(bounds=self.bound > before)

    def offer_arcs(self, useful: Bools, *, again: bool = False) -> None:
        if np.shape(useful) != self._problem.allowed.shape:
            self._engines[-1].refuse(f"useful has shape {np.shape(useful)}, not {self._problem.allowed.shape}")
        allowed = frozen(self._problem.allowed & useful)
        self._run.audit.arcs(self._engines[-1].name, self._problem, self.ceiling, allowed)
        if (removed := int(self._problem.allowed.sum() - allowed.sum())) or again:
            self._engines[-1].count(arcs=removed)
            self._problem = reduce_problem(self._run, attrs.evolve(self._problem, allowed=allowed))

    def offer_prices(self, nodes: ArrayLike, cuts: Sequence[Cut], multipliers: ArrayLike) -> None:
        if np.shape(nodes) != (self._problem.size,) or np.shape(multipliers) != (len(cuts),):
            self._engines[-1].refuse("give a multiplier for each node and for each cut")
        if not (np.isfinite(nodes).all() and np.isfinite(multipliers).all()):
            self._engines[-1].refuse("multipliers must be finite")
        if any(len(cut.bucket_arcs) or ((cut.arcs < 0) | (cut.arcs > self._problem.end)).any() for cut in cuts):
            self._engines[-1].refuse("only cuts in the problem's arcs hold for other buckets")
        self._prices = np.array(nodes), list(cuts), np.array(multipliers)

    def finish_root(self) -> None:
        self._reports[self._engines[-1].name].root_finished = True
        self._run.standing.finish_root()

    def count_node(self) -> None:
        if self._run.tree_nodes == self.config.node_limit:
            self.limits.stop("nodes")
        self.checkpoint()
        self._run.tree_nodes += 1
        self._engines[-1].count(tree_nodes=1)

    def checkpoint(self, phase: str | None = None) -> None:
        self._run.enter(phase or self._run.standing.phase)

    def delegate(self, engine: str) -> Iterator[Report]:
        try:
            yield from self.steps(self._run.engine_caller(engine))
        except (MemoryShort, MemoryError, SizeError) as shortage:
            self._run.note_shortage(shortage)
            self._run.coarsen(self._formulation.graph if self._formulation else None)
            self._formulation = None
            self._reports.pop(engine, None)

    def steps(self, engine: Caller) -> Iterator[Report]:
        """Run an engine, and pause wherever it yields."""
        if not self._run.has_graph:  # an engine that never asks for buckets works with one a node
            arcs = int(self._problem.allowed.sum())
            self._run.sizes = arcs, self._problem.size, arcs
        steps = engine.ask_each(Real, search=self)  # type: ignore[type-abstract]
        while True:
            self._engines.append(engine)
            self._run.engine = engine.name
            try:
                work = next(steps, None)
            finally:
                self._engines.pop()
            if work is None:
                return
            self._reports[engine.name].work += float(work)
            yield attrs.evolve(self._reports[engine.name])

    @property
    def formulation(self) -> Formulation:
        if self._formulation is None:
            self._run.standing.phase = "buckets"
            graph = build_graph(self._run, self._problem, first_buckets(self._run, self._problem))
            self._run.record_sizes(graph)
            self._formulation = Formulation(graph)
            if self._prices:
                self._formulation.start_from(*self._prices)
        return self._formulation

    @property
    def has_mark(self) -> bool:
        """Whether a tour or a cutoff has lowered the ceiling."""
        return self._run.standing.has_mark

    @property
    def is_as_usual(self) -> bool:
        """Whether this is a full solve with the default's buckets and cuts, which nobody is waiting to see at work."""
        config, usual = self.config, Config.preset()
        same = ("bucketer", "splitters", "bucket_rules", "cuts", "refiners", "options", "root_only")
        return all(getattr(config, setting) == getattr(usual, setting) for setting in same)

    def narrow(self, earliest_finish: int = 0, latest_departure: int = NEVER) -> None:
        """Where time is the objective, fit `problem` to the ceiling and to what is known of all wanted tours."""
        if self._problem.objective != "cost":
            self._run.standing.check_open()
            problem = narrowed(between(self._problem, earliest_finish, latest_departure), self.ceiling)
            if problem is not self._problem:
                self._problem = reduce_problem(self._run, problem)

    def tighten(self) -> None:
        """Apply the bucket rules again, which find more once bucket arcs have been fixed. All cuts stay valid."""
        self.formulation.shrink_to(reduce_graph(self._run, self.graph()))

    def count_labels(self, labels: int) -> None:
        self._run.labels += labels
        self._engines[-1].count(labels=labels)

    def options_of(self, engine: str) -> Any:
        return self._run.setup.registry.get(engine).made(self.config.options.get(engine, {}))
