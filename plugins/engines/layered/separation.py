"""Finding sets of states that the flow enters too seldom.

Clusters give the sets that a flow cannot evade by a small change. Minimum cuts find the rest.
"""

from typing import NamedTuple

import numpy as np

from bucketcut.toolkit import Bools, Floats, Ints, compiled, inlined

from ..labels.dominance import whole
from ..lp.rows import Unsigned
from .clusters import Clusters
from .states import States
from .subtours import Sets

MOST_CLUSTERS, MOST_SETS = 200, 1000  # in one round
MEMBERS_PER_STATE = 100  # room for the sets of one search
FINEST = 0.1  # of the tolerance: a search follows no less flow


class _Residual(NamedTuple):
    """Residual edge e runs upstream from `ends[e]` to `ends[e ^ 1]`. `by_state` lists them from `first[state]` on."""

    first: Ints
    by_state: Ints
    ends: Unsigned
    room: Floats


def violated_sets(
    states: States, flow: Floats, clusters: Clusters, spans: Bools, order: Ints, tolerance: float
) -> Sets:
    """The most violated of those found. It is quickest if each node in `order` lies near the one before."""
    count, tail, head = len(states.node), states.tail, states.head
    wanted = np.bincount(head, flow, count).astype(float) * (np.arange(count) < count - 1)
    sinks = np.flatnonzero(wanted > tolerance)
    sinks = sinks[np.argsort(-wanted[sinks], kind="stable")]
    by_node = sinks[np.argsort(np.argsort(order)[states.node[sinks]], kind="stable")]
    ends = np.column_stack((head, tail)).ravel()
    by_state = np.argsort(ends, kind="stable")
    first = np.searchsorted(ends[by_state], np.arange(count + 1))
    sets = _of_clusters(states, flow, clusters, spans, tolerance)
    for each, singly in (sinks, True), (by_node, False):
        residual = _Residual(first, by_state, ends, np.column_stack((flow, 0 * flow)).ravel())
        members, supply = np.empty(MEMBERS_PER_STATE * count, np.uint32), np.where(np.arange(count), 0, np.inf)
        found, scratch = (
            Sets.of(np.zeros(count + 1, np.int64), members, np.empty(count, np.int64)),
            np.zeros((3, count + len(flow)), np.int64),
        )
        total = _search(residual, states.node, each, wanted, tolerance, singly, supply, scratch, found)
        sets = sets.joined(Sets.of(found.first[: total + 1], members[: found.first[total]], found.node[:total]))
    rows, edges, weights = sets.entries(states)
    slack = np.bincount(rows, weights * flow.take(edges), len(sets.node)).astype(float)
    return sets.take(slack <= min(-tolerance, np.sort(slack)[:MOST_SETS].max(initial=-np.inf)))


def _of_clusters(states: States, flow: Floats, clusters: Clusters, spans: Bools, tolerance: float) -> Sets:
    """Of a cluster's spans that fall short by about as much, only the first counts."""
    counts, size = clusters.counts(states, flow, spans), len(clusters.beyond)
    nodes = clusters.busiest(counts[:size])
    short = np.take_along_axis(counts, nodes, axis=0) - counts
    cluster, span = np.nonzero(short > tolerance)
    chosen = np.unique(cluster * 1000 + (50 * short[cluster, span]).astype(np.int64), return_index=True)[1]
    chosen = chosen[np.argsort(-short[cluster, span][chosen], kind="stable")[:MOST_CLUSTERS]]
    inside = clusters.members[cluster[chosen]][:, states.node] & spans[:, span[chosen]].T
    members = np.nonzero(inside)[1].astype(np.uint32)
    return Sets.of(np.append(0, np.cumsum(inside.sum(axis=1))), members, nodes[cluster, span][chosen])


@compiled
def _search(
    residual: _Residual,
    node: Unsigned,
    sinks: Ints,
    wanted: Floats,
    tolerance: float,
    singly: bool,
    supply: Floats,
    scratch: Ints,
    found: Sets,
) -> int:
    """Send each sink what it wants from the start, along wide paths first, and note the sets that get too little.

    Sinks that are done supply the later ones, which keeps the paths short and the sets distinct. Taken `singly`, each
    has the whole network to itself, and then supplies any amount. Otherwise a node's states share the network, and pass
    on what they wanted. Return the number of sets.
    """
    (first, by_state, ends, room), seen, queue, came_by = residual, scratch[0], scratch[1], scratch[2]
    visit, total, served = 0, 0, 0
    for place in range(len(sinks)):
        sink = sinks[place]
        missing, narrowest, queued = wanted[sink], wanted[sink] / 8, 0
        while missing > tolerance and narrowest > FINEST * tolerance:
            visit, queued, done, source = visit + 1, 1, 0, -1
            queue[0], seen[sink], came_by[sink] = sink, visit, -1
            while done < queued and source < 0:
                for position in range(first[queue[done]], first[queue[done] + 1]):
                    edge = by_state[position]
                    state = whole(ends[edge ^ 1])
                    if room[edge] > narrowest and seen[state] != visit:
                        seen[state], came_by[state], queue[queued], queued = visit, edge, state, queued + 1
                        if supply[state] > narrowest:
                            source = state
                done += 1
            if source < 0:
                narrowest /= 6
            else:
                step = _augment(ends, room, came_by, source, min(missing, supply[source]))
                missing, supply[source] = missing - step, supply[source] - step
        if missing > tolerance and found.first[total] + queued <= len(found.members):
            for at in range(queued):
                found.members[found.first[total] + at] = queue[at]
            found.first[total + 1], found.node[total], total = found.first[total] + queued, node[sink], total + 1
        if singly:
            supply[sink] = np.inf
            _undo(residual, sink, queue)
        while not singly and served <= place and node[sinks[served]] != node[sinks[min(place + 1, len(sinks) - 1)]]:
            supply[sinks[served]], served = wanted[sinks[served]], served + 1
    return total


@inlined
def _undo(residual: _Residual, sink: int, stack: Ints) -> None:
    """Take back all that was sent to the sink."""
    first, by_state, ends, room = residual
    stack[0], height = sink, 1
    while height:
        height -= 1
        state = stack[height]
        for position in range(first[state], first[state + 1]):
            edge = by_state[position]
            if edge % 2 == 0 and room[edge + 1] != 0:
                room[edge], room[edge + 1] = room[edge] + room[edge + 1], 0.0
                stack[height], height = ends[edge + 1], height + 1


@inlined
def _augment(ends: Unsigned, room: Floats, came_by: Ints, source: int, step: float) -> float:
    edge = came_by[source]
    while edge >= 0:
        step = min(step, room[edge])
        edge = came_by[ends[edge]]
    edge = came_by[source]
    while edge >= 0:
        room[edge] -= step
        room[edge ^ 1] += step
        edge = came_by[ends[edge]]
    return step
