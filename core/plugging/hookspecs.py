"""The hooks. A plugin is a class with one or more of them, and may leave out arguments that it does not need.

Whatever a plugin claims must hold for every feasible tour of the problem that it is given, and for that tour's
bucket path. Returning None claims nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from numpy.random import Generator

    from ..model.buckets import Buckets
    from ..model.budget import Budget
    from ..model.cut import Cut
    from ..model.flow import Duals, Flow
    from ..model.graph import BucketGraph
    from ..model.problem import Problem
    from ..model.reductions import BucketReduction, NodeReduction
    from .search import Probe, Search

hookspec = pluggy.HookspecMarker("bucketcut")
hookimpl = pluggy.HookimplMarker("bucketcut")
"""Marks a method as a hook. It takes pluggy's `wrapper`, `tryfirst`, `trylast` and `specname`."""


@hookspec
def reduce_nodes(problem: Problem) -> NodeReduction | None:
    """Node rule: find precedences, useless arcs or tighter windows. Repeated until no rule finds more.

    The rules run again after each refinement, and when an engine has ruled out arcs.
    """


@hookspec
def make_buckets(problem: Problem, budget: Budget) -> Buckets | None:
    """Bucketer: divide the windows, covering every time at which a feasible tour can start service.

    The tour is taken to be served as early as possible. Each node needs a bucket, and the start and the end always get
    just one. Call `budget.require` before making many.
    """


@hookspec
def split_buckets(problem: Problem, buckets: Buckets, budget: Budget) -> Buckets | None:
    """Splitter: return finer buckets. Repeated until no splitter adds a bucket.

    The splitters run after the bucketer, and after each refinement.
    """


@hookspec
def reduce_buckets(graph: BucketGraph) -> BucketReduction | None:
    """Bucket rule: find bucket precedences or useless bucket arcs. Repeated until no rule finds more.

    The rules may run again on a graph that has lost bucket arcs.
    """


@hookspec
def separate(graph: BucketGraph, flow: Flow, duals: Duals | None, depth: int) -> Iterable[Cut] | None:
    """Separator: give cuts that the fractional flow violates.

    The solver keeps the most violated, so a cut that is not violated does no harm.

    Args:
        graph: the graph whose bucket arcs the cuts name.
        flow: the relaxation's solution.
        duals: its multipliers, or None where the engine has none. They are worked out only if a plugin takes them.
        depth: that of the tree node, 0 at the root. At any depth a cut must hold in the whole tree.
    """


@hookspec
def refine_buckets(graph: BucketGraph, flow: Flow, duals: Duals, budget: Budget) -> Buckets | None:
    """Refiner: return better buckets in the light of the relaxation's solution, or None when content.

    The first refiner that wants other buckets gets them. They must cover what a bucketer's must.
    """


@hookspec
def find_tours(
    problem: Problem, best: Sequence[int] | None, rng: Generator, flow: Flow | None, duals: Duals | None, brief: bool
) -> Iterable[Sequence[int]] | None:
    """Heuristic: give feasible tours, as lists of nodes from 0 to the last. An infeasible one is an error.

    A generator can be stopped between two tours, which lets the time limit hold.

    Args:
        problem: after the node rules.
        best: the incumbent, or None.
        rng: the plugin's own generator, made from the seed.
        flow: the relaxation's solution as a guide, or None when there is none, as in the first call.
        duals: its multipliers, or None.
        brief: whether the engine calls often, so that a flow which leads nowhere is best given up soon.
    """


@hookspec
def branch(
    graph: BucketGraph, flow: Flow, probe: Probe, duals: Duals | None, depth: int
) -> Iterable[Cut | Iterable[Cut]] | None:
    """Branching rule: give each child's constraints. Every tour meets those of some child, and the flow of none.

    A child's constraints hold in its subtree only, and the first child is tried first.

    Args:
        graph: the graph whose bucket arcs the constraints name.
        flow: the LP's solution at this tree node.
        probe: takes a list of cuts, and estimates that child's bound from a few pivots, in the problem's costs. It
            gives infinity if the child seems to hold no improving tour. `probe([])` is the node's own bound.
        duals: the LP's, or None.
        depth: that of the tree node, 0 at the root.
    """


@hookspec
def solve(search: Search) -> Iterable[float] | None:
    """Engine: offer tours and bounds until they meet. It may yield its work now and then, to let others take turns."""
