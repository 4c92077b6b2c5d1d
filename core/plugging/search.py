"""What an engine is given."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterator, Sequence
from typing import Any, Protocol, TypeVar

import attrs
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..config.config import Config
from ..model.arrays import Bools, Floats
from ..model.buckets import Buckets
from ..model.cut import Cut
from ..model.flow import Duals, Flow
from ..model.graph import BucketGraph
from ..model.instance import Instance
from ..model.problem import NEVER, Problem

Probe = Callable[[Sequence[Cut]], float]
Value = TypeVar("Value")


@attrs.define
class Report:
    """How far an engine has come.

    Attributes:
        work: all that it has done, counted in about a second of one processor.
        bound: its best.
        root_finished: whether its root bound is final.
        upper_bound: only in a `subsolve`, the bound that would end it.
        formulation: the last that it has offered, on which another engine can go on.
    """

    work: float = 0.0
    bound: float = -math.inf
    root_finished: bool = False
    upper_bound: float = math.inf
    formulation: Formulation | None = None


class Formulation(Protocol):
    """A bucket graph with a pool of cuts and their multipliers. It follows refinement and arc fixing."""

    graph: BucketGraph
    """The current graph."""

    @property
    def cuts(self) -> list[Cut]:
        """The pool, scaled and shortened. A cut stays the same object until the graph changes."""

    @property
    def multipliers(self) -> Floats:
        """One for each node between the start and the end, and then one for each of the `cuts`. They can be set."""

    @multipliers.setter
    def multipliers(self, values: Floats) -> None: ...

    def add(self, cut: Cut) -> bool:
        """Add a valid cut unless it is there already, and say whether it was new."""

    def drop_idle(self, rounds: int, spared: Container[Cut] = ()) -> None:
        """Count a round, and drop the cuts whose multipliers have been zero for so many."""

    def restrict(self, useful: Bools) -> None:
        """No improving tour takes a bucket arc that is not marked. Those left keep their order, and are renumbered."""


class Search(Protocol):
    """An engine offers tours and bounds until they meet. It answers for the *improving* tours only: see `cutoff`.

    Costs and times are those of `problem`. Once the solve is complete or must stop, a call raises an exception that no
    `except Exception` catches. Let it pass.
    """

    @property
    def config(self) -> Config:
        """The settings, such as `root_only`, `threads` and `node_selection`."""

    @property
    def rng(self) -> Generator:
        """The engine's own seeded source of random choices."""

    @property
    def problem(self) -> Problem:
        """The problem after the node rules, less the arcs that engines have ruled out."""

    @property
    def incumbent(self) -> tuple[int, ...] | None:
        """The best tour so far."""

    @property
    def cutoff(self) -> int:
        """The most that an improving tour costs: less than the incumbent, and no more than the setting `cutoff`."""

    @property
    def upper_bound(self) -> float:
        """The bound that ends the solve: `cutoff` plus 1, or infinity while no tour and no setting has lowered that."""

    @property
    def bound(self) -> int:
        """The least that an improving tour costs, as far as is known."""

    @property
    def seconds_left(self) -> float:
        """Infinite without a time limit."""

    @property
    def bytes_left(self) -> float:
        """What the memory limit still allows."""

    @property
    def formulation(self) -> Formulation:
        """That of the selected bucketer, splitters and bucket rules, which run at its first use, or one handed on."""

    def graph(self) -> BucketGraph:
        """The graph of `formulation`."""

    def graph_of(self, buckets: Buckets) -> BucketGraph:
        """The graph of the engine's own buckets of `problem`, after the bucket rules."""

    def arc_graph(self) -> BucketGraph:
        """`problem` with one bucket a node. It lets an engine in arcs alone make a `Flow`."""

    def apply_bucket_rules(self) -> None:
        """Run them again on `graph()`, where they find more once bucket arcs have been fixed. All cuts stay valid."""

    def separate(
        self,
        flow: Flow,
        duals: Callable[[], Duals | None] | None = None,
        depth: int = 0,
        accept: Callable[[Cut], bool] | None = None,
    ) -> list[Cut]:
        """The separators' most violated cuts, less any that `accept` turns down. `duals` is called only on demand."""

    def branch(
        self, flow: Flow, probe: Probe, duals: Callable[[], Duals | None] | None = None, depth: int = 0
    ) -> list[list[Cut]] | None:
        """The constraints of each child, from the first branching rule that has any; each child cuts off the flow."""

    def refine(self, flow: Flow, duals: Duals) -> bool:
        """Let a refiner change `graph()`, and say whether one did. Cuts in bucket arcs are weakened to cuts in arcs."""

    def refined_buckets(self, flow: Flow, duals: Duals) -> Buckets | None:
        """What the first refiner makes of the buckets of any flow, fitted to `problem` and ready for `graph_of`."""

    def find_tours(self, flow: Flow | None = None, duals: Duals | None = None, *, brief: bool = False) -> None:
        """Run the heuristics, with the relaxation's solution as a guide if there is one. They are told of `brief`."""

    def offer_tour(self, tour: Sequence[int]) -> bool:
        """Keep a feasible tour if it is improving, and say whether it was."""

    def offer_bound(self, bound: float, *, at_root: bool = False) -> None:
        """No improving tour costs less than `bound`, which must allow for rounding errors. Infinity ends the solve.

        A bound `at_root` counts as the root bound, and makes one of the result's `rounds`.
        """

    def offer_arcs(self, useful: Bools) -> None:
        """No improving tour takes an arc that this matrix leaves unmarked. The node rules then run again."""

    def offer_multipliers(self, nodes: ArrayLike, cuts: Sequence[Cut], multipliers: ArrayLike) -> None:
        """Leave the multipliers of the nodes and of valid cuts in arcs, for a `formulation` that is yet to be built."""

    def offer_formulation(
        self, graph: BucketGraph, nodes: ArrayLike, cuts: Sequence[Cut], multipliers: ArrayLike
    ) -> Formulation:
        """As `offer_multipliers`, but on the engine's own graph, whose bucket arcs the cuts may name.

        The engine's reports carry the formulation from then on. It is returned so that the engine can `restrict` it.
        """

    def narrow_windows(self, earliest_finish: int = 0, latest_departure: int = NEVER) -> None:
        """Where time is the objective, fit `problem` to the cutoff and to these limits on every improving tour."""

    def finish_root(self, duals: Duals | None = None) -> None:
        """The root bound is final. Its `duals`, on the engine's last graph, tell the result which cuts bind."""

    def count_node(self) -> None:
        """Call before each node of a tree, so that the node limit holds."""

    def count(self, **figures: float) -> None:
        """Add to the engine's own `effects`, such as `iterations=1`. `labels` also count in the result's."""

    def remark(self, sentence: str) -> None:
        """Add to the result's `remarks`."""

    def checkpoint(self, phase: str | None = None) -> None:
        """Stop here if the solve is complete or must stop. `phase` is shown as its progress."""

    def reserve(self, size: float) -> None:
        """Call before taking `size` bytes. Past the memory limit, the engine ends and another may go on."""

    def in_parallel(self, tasks: Sequence[Callable[[], Value]]) -> list[Value]:
        """The tasks' results, in order, from as many threads as the setting allows. Only the first may call plugins."""

    def in_background(self, task: Callable[[], Value]) -> Callable[[], Value]:
        """Return a function that gives the task's result, or raises its error. The task may call no plugin.

        A spare thread may begin it at any time, and otherwise that call runs it. Dropping the function withdraws it.
        """

    def delegate(self, engine: str, formulation: Formulation | None = None) -> Iterator[Report]:
        """Run any engine that is installed or given, with a report at each pause.

        It ends early if memory or `size_limit` runs short, and the next one then gets less room for its buckets.
        A `formulation` from another engine's report takes the place of the configured one, and is not refined.
        """

    def subsolve(self, instance: Instance, **settings: Any) -> Iterator[Report]:
        """Solve another instance within this solve's limits, with a report in its own units at each pause.

        The `settings` are laid over the default preset, for a selected plugin may know this solve's instance alone. The
        first report follows the heuristics. It ends early if memory runs short.
        """

    @property
    def best(self) -> tuple[int, ...] | None:
        """The former name of `incumbent`."""
        return self.incumbent

    @property
    def ceiling(self) -> int:
        """The former name of `cutoff`."""
        return self.cutoff

    def offer_prices(self, nodes: ArrayLike, cuts: Sequence[Cut], multipliers: ArrayLike) -> None:
        """The former name of `offer_multipliers`."""
        self.offer_multipliers(nodes, cuts, multipliers)
