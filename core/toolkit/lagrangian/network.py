"""The bucket graph as an acyclic network."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Indices, Ints
from ...model.graph import BucketGraph
from ...system.compiled import compiled
from ..matrix import ranges, sort_by_line


class Network(NamedTuple):
    """An acyclic graph whose paths are bucket paths. A *state* is a copy of a bucket, and an *edge* of a bucket arc.

    States are in topological order, from the start's to the end's. A tour has one path at most.

    Attributes:
        first: the edges out of state s are those from `first[s]` up to `first[s + 1]`.
        head: the state to which each edge leads.
        arc: the bucket arc of each edge.
        bucket: the bucket of each state.
        node: the node of each state.
    """

    first: Ints
    head: Indices
    arc: Indices
    bucket: Indices
    node: Indices

    @classmethod
    def of(cls, tail: Indices, head: Indices, arc: Indices, bucket: Indices, node: Indices) -> "Network":
        """From edges in any order."""
        first, edges = np.zeros(len(node) + 2, dtype=np.int64), np.empty((2, len(tail)), dtype=np.int32)
        sort_by_line(tail, head, arc, first, edges[0], edges[1])
        return cls(first[:-1], edges[0], edges[1], bucket, node)

    def tails(self) -> Indices:
        """The state that each edge leaves."""
        return np.repeat(np.arange(len(self.node), dtype=np.int32), np.diff(self.first))

    def reversed(self, kept: Bools | None = None) -> "Network":
        """The network, or its marked edges, from the end to the start. State s of n has become state n - 1 - s."""
        last, edges = np.int32(len(self.node) - 1), slice(None) if kept is None else np.flatnonzero(kept)
        tail, head = last - self.head[edges], last - self.tails()[edges]
        return Network.of(tail, head, self.arc[edges], self.bucket[::-1].copy(), self.node[::-1].copy())

    def part(self, kept: Bools) -> tuple["Network", Bools]:
        """What the start leads to over the marked edges, and which states those are."""
        live, kept = np.zeros(len(self.node), dtype=bool), kept.copy()
        _reach(self.first, self.head, kept, live)
        number, edges = np.cumsum(live, dtype=np.int32) - np.int32(1), np.flatnonzero(kept)
        first = np.searchsorted(edges, self.first[np.append(live, True)])
        return Network(first, number[self.head[edges]], self.arc[edges], self.bucket[live], self.node[live]), live


class Unrolling:
    """A tour takes fewer arcs within a strongly connected component than that has nodes.

    So one copy of the component for each of its nodes, with each inner arc leading to the next copy, holds every
    bucket path and no cycle. An acyclic graph stays as it is.
    """

    def __init__(self, graph: BucketGraph) -> None:
        self.graph = graph
        self.component = _ordered_components(graph)
        size = graph.problem.size
        live = np.flatnonzero(self.component >= 0)
        self._members = live[np.argsort(self.component[live], kind="stable")]
        self._sizes = np.bincount(self.component[live])
        self._copies = np.bincount(np.unique(self.component[live] * size + graph.buckets.node[live]) // size)
        self.edges = int((np.diff(graph.first)[live] * self._copies[self.component[live]]).sum())

    def on_cycles(self) -> Bools:
        """Marks the bucket arcs that lie on a cycle."""
        return np.asarray(self.component[self.graph.tail] == self.component[self.graph.head])

    def network(self) -> Network:
        graph, sizes, copies = self.graph, self._sizes, self._copies
        starts, counts = np.cumsum(sizes) - sizes, sizes * copies
        component = np.repeat(np.arange(len(sizes)), counts)
        copy, place = np.divmod(ranges(np.zeros_like(counts), counts), sizes[component])
        bucket = self._members[starts[component] + place]
        entry = np.zeros(len(graph.buckets), dtype=np.int64)
        entry[bucket[copy == 0]] = np.flatnonzero(copy == 0)
        onward = np.where(copy + 1 < copies[component], (copy + 1) * sizes[component], -1)

        first, edges = np.zeros(len(bucket) + 1, dtype=np.int64), np.empty((2, self.edges), dtype=np.int32)
        _link(graph.first, graph.head, self.component, bucket, entry, onward, first, edges)
        head, arc = edges[0, : first[-1]], edges[1, : first[-1]]
        return Network(first, head, arc, bucket.astype(np.int32), graph.buckets.node[bucket])


def _ordered_components(graph: BucketGraph) -> Ints:
    """Each bucket's component, numbered topologically and as near to the order of time as that allows; -1 if unused."""
    count = len(graph.buckets)
    component, soonest = np.full(count, -1), np.full(count, np.iinfo(np.int64).max)
    found = _tarjan(
        graph.first, graph.head, graph.buckets.release, component, soonest, np.zeros((5, count), dtype=np.int64)
    )
    soonest[component[-1]] = np.iinfo(np.int64).max  # the end's state comes last
    order = np.lexsort((-np.arange(found), soonest[:found]))
    return np.where(component >= 0, np.argsort(order)[component], -1)


@compiled
def _tarjan(first: Ints, head: Indices, release: Ints, component: Ints, soonest: Ints, scratch: Ints) -> int:
    """Number the components in reverse topological order, and note the soonest release that each can reach."""
    visit, low, cursor, path, waiting = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    visit[0] = low[0] = 1
    depth, waiters, visits, found = 0, 1, 1, 0
    while depth >= 0:
        bucket = path[depth]
        if first[bucket] + cursor[bucket] < first[bucket + 1]:
            target = head[first[bucket] + cursor[bucket]]
            if visit[target] == 0:
                depth, visits, waiters = depth + 1, visits + 1, waiters + 1
                path[depth] = waiting[waiters - 1] = target
                visit[target] = low[target] = visits
                continue
            if component[target] < 0:
                low[bucket] = min(low[bucket], low[target])
            cursor[bucket] += 1
            continue
        depth -= 1
        while low[bucket] == visit[bucket] and component[bucket] < 0:
            waiters -= 1
            member = waiting[waiters]
            component[member] = found
            soonest[found] = min(soonest[found], release[member])
            for arc in range(first[member], first[member + 1]):
                if component[head[arc]] >= 0:
                    soonest[found] = min(soonest[found], soonest[component[head[arc]]])
            if member == bucket:
                found += 1
    return found


@compiled
def _link(
    arcs_from: Ints,
    arc_head: Indices,
    component: Ints,
    bucket: Ints,
    entry: Ints,
    onward: Ints,
    first: Ints,
    edges: Indices,
) -> None:
    count = 0
    for state in range(len(bucket)):
        for arc in range(arcs_from[bucket[state]], arcs_from[bucket[state] + 1]):
            inner = component[arc_head[arc]] == component[bucket[state]]
            if not inner or onward[state] >= 0:
                edges[0, count], edges[1, count] = entry[arc_head[arc]] + (onward[state] if inner else 0), arc
                count += 1
        first[state + 1] = count


@compiled
def _reach(first: Ints, head: Indices, kept: Bools, live: Bools) -> None:
    live[0] = True
    for state in range(len(live)):
        for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
            kept[edge] &= live[state]
            if kept[edge]:
                live[np.uint32(head[edge])] = True
