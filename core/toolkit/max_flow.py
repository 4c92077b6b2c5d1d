"""Minimum cuts in the support of a flow."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Bools, Floats, Ints
from ..model.flow import NEGLIGIBLE, Flow
from ..system.compiled import compiled, inlined
from ..system.limits import checkpoint_in_plugin

MASK_ENTRIES = 2**22  # pairs are taken in batches whose masks are about this large
QUICK_SUPPORT = 5_000  # bucket arcs; on more, one cut among buckets can take a second


class Support(NamedTuple):
    """The merged support. Edge 2e runs along merged arc e and edge 2e + 1 against it."""

    first: Ints
    edges: Ints
    target: Ints
    owner: Ints  # the node of each vertex
    edge_of: Ints  # for each bucket arc of the support
    amount: Floats


def minimum_cuts(
    flow: Flow,
    sources: ArrayLike,
    sinks: ArrayLike,
    usable: Callable[[Ints, Ints], Bools] | None = None,
    *,
    reverse: bool = False,
    merge: bool = True,
) -> Iterator[tuple[int, int, Bools]]:
    """Find a minimum cut for each pair of nodes between which less than a unit can flow. It stops when the solve does.

    Args:
        flow: its `y` are the capacities.
        sources: a node, or a list of nodes.
        sinks: the same. The two are broadcast against each other into pairs.
        usable: a function, called as `usable(sources, sinks)` with two arrays that hold a batch of k pairs. It returns
            booleans of shape (k, len(flow.support)), which mark for each pair the bucket arcs that count. By default
            all do.
        reverse: follow the arcs backwards.
        merge: treat the buckets of a node as one vertex.

    Yields:
        The source, the sink, and a mask of the source's side of the cut. Its shape is (n,), or without `merge`
            (buckets,). It then includes the buckets without flow whose node has flow on this side alone.
    """
    graph = flow.graph
    sources, sinks = (np.array(ends, dtype=np.int64).ravel() for ends in np.broadcast_arrays(sources, sinks))
    if (
        len(sources)
        and not 0 <= min(sources.min(), sinks.min()) <= max(sources.max(), sinks.max()) <= graph.problem.end
    ):
        raise ValueError("sources and sinks must be nodes")
    ends = (graph.tail_node, graph.head_node) if merge else (graph.tail, graph.head)
    tails, heads = (end[flow.support].astype(np.int64) for end in (ends[::-1] if reverse else ends))
    vertices, renamed = np.unique(np.concatenate((tails, heads)), return_inverse=True)
    owner = vertices if merge else graph.buckets.node[vertices].astype(np.int64)
    begins = np.flatnonzero(np.diff(owner, prepend=-1))
    support = _merged(renamed[: len(tails)], renamed[len(tails) :], owner, flow.y[flow.support])

    batch = max(1, MASK_ENTRIES // (len(tails) + 1)) if merge or len(tails) < QUICK_SUPPORT else 1
    for low in range(0, len(sources), batch):
        checkpoint_in_plugin()
        these, those = sources[low : low + batch], sinks[low : low + batch]
        counted = np.empty((len(these), len(tails)), dtype=bool)
        counted[:] = True if usable is None else usable(these, those)
        sides, short = np.zeros((len(these), len(owner)), dtype=bool), np.zeros(len(these), dtype=bool)
        scratch = np.full((4, len(owner)), -1)
        _cut_pairs(
            support, these, those, counted, 1 - flow.tolerance, sides, short, np.empty(len(support.target)), scratch
        )
        pairs = np.flatnonzero(short)
        inside = np.zeros((len(pairs), graph.problem.size), dtype=bool)
        if len(owner):
            inside[:, owner[begins]] = np.logical_and.reduceat(sides[pairs], begins, axis=1)
        inside[np.arange(len(pairs)), these[pairs]] = True
        for pair, side in zip(pairs.tolist(), inside, strict=True):
            if not merge:
                side = side[graph.buckets.node]
                side[vertices] = sides[pair]
            yield int(these[pair]), int(those[pair]), side


def _merged(tails: Ints, heads: Ints, owner: Ints, amount: Floats) -> Support:
    count = max(len(owner), 1)
    pairs, arc_of = np.unique(tails * count + heads, return_inverse=True)
    ends = np.column_stack(np.divmod(pairs, count))
    edges = np.argsort(ends.ravel(), kind="stable")
    first = np.searchsorted(ends.ravel()[edges], np.arange(len(owner) + 1))
    return Support(first, edges, ends[:, ::-1].flatten(), owner, 2 * arc_of, amount)


@compiled
def _cut_pairs(
    support: Support,
    sources: Ints,
    sinks: Ints,
    counted: Bools,
    below: float,
    sides: Bools,
    short: Bools,
    room: Floats,
    scratch: Ints,
) -> None:
    """Augment along shortest paths, wide ones first, until `below` is reached or no path is left.

    A source that has sent enough serves later ones as a sink, if they may use all that it could: no short cut holds it.
    """
    first, edges, target, owner, edge_of, amount = support
    queue, came_by, served, is_sink = scratch[0], scratch[1], scratch[2], scratch[3]
    for pair in range(len(sources)):
        for edge in range(len(room)):
            room[edge] = 0.0
        for arc in range(len(amount)):
            if counted[pair, arc]:
                room[edge_of[arc]] += amount[arc]
        seen, sink, sent, narrowest, queued = sides[pair], sinks[pair], 0.0, 0.1, 0
        for vertex in range(len(owner)):
            is_sink[vertex] = 1 if owner[vertex] == sink else -1  # not known yet
            if owner[vertex] == sources[pair]:
                queue[queued], came_by[vertex] = vertex, -1
                queued += 1
        roots = queued
        while sent < below and narrowest > NEGLIGIBLE:
            for place in range(queued):
                seen[queue[place]] = place < roots
            queued, done, reached = roots, 0, -1
            while done < queued and reached < 0:
                for position in range(first[queue[done]], first[queue[done] + 1]):
                    edge = edges[position]
                    vertex = target[edge]
                    if room[edge] > narrowest and not seen[vertex]:
                        seen[vertex], came_by[vertex], queue[queued] = True, edge, vertex
                        queued += 1
                        if is_sink[vertex] < 0:
                            other = served[vertex]
                            is_sink[vertex] = other >= 0 and sinks[other] == sink and _within(counted, other, pair)
                        if is_sink[vertex]:
                            reached = vertex
                done += 1
            if reached >= 0:
                step, vertex = 1.0, reached
                while came_by[vertex] >= 0:
                    step = min(step, room[came_by[vertex]])
                    vertex = target[came_by[vertex] ^ 1]
                vertex = reached
                while came_by[vertex] >= 0:
                    room[came_by[vertex]] -= step
                    room[came_by[vertex] ^ 1] += step
                    vertex = target[came_by[vertex] ^ 1]
                sent += step
            else:
                narrowest /= 8
        short[pair] = sent < below
        if roots == 1 and sent >= below:
            served[queue[0]] = pair


@inlined
def _within(counted: Bools, inner: int, outer: int) -> bool:
    arc = 0
    while arc < counted.shape[1] and counted[inner, arc] <= counted[outer, arc]:
        arc += 1
    return bool(arc == counted.shape[1])
