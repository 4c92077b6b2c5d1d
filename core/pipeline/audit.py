"""Holding each plugin's answer against tours that are known to be feasible."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from bucketcut.errors import LostTourError
from bucketcut.model.arrays import Bools, Ints
from bucketcut.model.buckets import Buckets
from bucketcut.model.cut import Cut
from bucketcut.model.graph import BucketGraph
from bucketcut.model.problem import Problem
from bucketcut.model.reductions import BucketReduction
from bucketcut.pipeline.translation import Translation

Tour = tuple[int, ...]
TOLERANCE = 1e-9


class Audit:
    """A plugin answers only for the tours that its input still holds: engines drop those that cost too much."""

    def __init__(self, translation: Translation, tours: Sequence[Sequence[int]]) -> None:
        self._translation = translation
        self._tours = [translation.to_nodes(tour) for tour in tours]
        self._paths: tuple[BucketGraph | None, list[tuple[Tour, Ints]]] = None, []

    def node_reduction(self, plugin: str, before: Problem, after: Problem) -> None:
        for tour in self._feasible(before):
            if not after.is_feasible(tour):
                self._lost(plugin, tour, _node_blame(tour, after))

    def buckets(self, plugin: str, problem: Problem, buckets: Buckets) -> None:
        for tour in self._feasible(problem):
            times = problem.start_times(tour)
            found = buckets.locate(tour, times)
            for place in np.flatnonzero((found < 0) | (buckets.release[found] > times)):
                self._lost(plugin, tour, f"no bucket of node {tour[place]} holds its start time {times[place]}")

    def bucket_reduction(self, plugin: str, graph: BucketGraph, reduction: BucketReduction) -> None:
        for tour, path in self._bucket_paths(graph):
            visited = np.concatenate(([0], graph.head[path]))
            later: Bools = np.arange(len(tour))[:, None] < np.argsort(tour)
            earlier: Bools = np.arange(len(tour))[:, None] > np.argsort(tour)
            for claimed, true, word in (reduction.precedes, later, "precedes"), (reduction.follows, earlier, "follows"):
                for place, node in np.argwhere(claimed[visited] & ~true) if claimed is not None else ():
                    self._lost(
                        plugin, tour, f"it claims that {graph.buckets.describe(visited[place])} {word} node {node}"
                    )
            for arc in path[reduction.remove[path]] if reduction.remove is not None else ():
                tail = graph.buckets.describe(graph.tail[arc])
                self._lost(plugin, tour, f"it removes the bucket arc from {tail} to node {graph.head_node[arc]}")

    def cut(self, plugin: str, graph: BucketGraph, cut: Cut) -> None:
        for tour, path in self._bucket_paths(graph):
            successor = np.full(len(tour), -1)
            successor[list(tour[:-1])] = tour[1:]
            on_arcs = cut.arc_weights[successor[cut.arcs[:, 0]] == cut.arcs[:, 1]].sum()
            total = on_arcs + cut.bucket_arc_weights[(cut.bucket_arcs[:, None] == path).any(axis=1)].sum()
            if total < cut.lower - TOLERANCE * max(1.0, abs(cut.lower)):
                self._lost(plugin, tour, f"the cut {_written(graph, cut)} has a left side of {total:g} on it")

    def _feasible(self, problem: Problem) -> Iterator[Tour]:
        return (tour for tour in self._tours if problem.is_feasible(tour))

    def _bucket_paths(self, graph: BucketGraph) -> list[tuple[Tour, Ints]]:
        if self._paths[0] is not graph:
            paths = ((tour, graph.bucket_path(tour)) for tour in self._feasible(graph.problem))
            self._paths = graph, [(tour, path) for tour, path in paths if path is not None]
        return self._paths[1]

    def _lost(self, plugin: str, tour: Tour, blame: str) -> None:
        raise LostTourError(plugin, blame, self._translation.to_stops(tour))


def _node_blame(tour: Tour, problem: Problem) -> str:
    for tail, head in pairwise(tour):
        if not problem.allowed[tail, head]:
            return f"it removes the arc from node {tail} to node {head}"
    position = np.argsort(tour)
    for before, after in np.argwhere(problem.precedes & (position[:, None] >= position)):
        return f"it claims that node {before} precedes node {after}"
    times = problem.start_times(tour)
    place = int(np.argmax(times > problem.deadline[list(tour)]))
    node = tour[place]
    window = f"[{problem.release[node]}, {problem.deadline[node]}]"
    return f"with its windows, service at node {node} starts at {times[place]}, outside {window}"


def _written(graph: BucketGraph, cut: Cut, most: int = 12) -> str:
    terms = [f"{weight:+g} x[{i},{j}]" for (i, j), weight in zip(cut.arcs[:most], cut.arc_weights, strict=False)]
    for arc, weight in zip(cut.bucket_arcs[:most], cut.bucket_arc_weights, strict=False):
        terms.append(
            f"{weight:+g} y[{graph.tail_node[arc]}@{graph.buckets.release[graph.tail[arc]]},{graph.head_node[arc]}]"
        )
    more = len(cut.arcs) + len(cut.bucket_arcs) - len(terms)
    return f"{' '.join(terms) or 0}{f' and {more} more terms' if more else ''} >= {cut.lower:g}"
