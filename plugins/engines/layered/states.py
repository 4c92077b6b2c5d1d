"""The layered graph: buckets that know the latest release so far, each copied for the earliest deadline to come.

Both depend on the order of the stops alone, so a tour has one path. A stop is served between its state's two times.
"""

from typing import NamedTuple

import numpy as np

from bucketcut import BucketGraph
from bucketcut.toolkit import Bools, Floats, Indices, Ints, compiled

from ..lp.rows import Unsigned


class States(NamedTuple):
    """States are in the order of their nodes, from the start's to the end's, and edges in that of their tails.

    Attributes:
        node: of each state.
        opens: no path through the state serves its node earlier.
        due: nor later.
        layer: of shape (2, states), the places of the two in their grids.
        first: the edges out of state s are those from `first[s]` up to `first[s + 1]`.
        tail: the state that each edge leaves.
        head: the state to which it leads.
        arc: its bucket arc.
        cost: that of its bucket arc.
    """

    node: Unsigned
    opens: Ints
    due: Ints
    layer: Ints
    first: Ints
    tail: Unsigned
    head: Unsigned
    arc: Indices
    cost: Floats

    def pairs(self, size: int) -> Ints:
        """For each edge, its arc (i, j) as i × `size` + j."""
        return np.asarray((self.node.astype(np.int64) * size)[self.tail] + self.node[self.head])

    def shortest_through(self, edges: Ints, lengths: Floats) -> Floats:
        """For each of the edges, the shortest path over them from the start to the end that takes it."""
        tail, head, distances = self.tail[edges], self.head[edges], np.full((2, len(self.node)), np.inf)
        distances[0, 0] = distances[1, -1] = 0
        first = np.searchsorted(edges, self.first)
        _shorten(first, head, lengths, distances[0], distances[1], np.ones(len(self.node), dtype=bool))
        return np.asarray(distances[0].take(tail) + lengths + distances[1].take(head))

    def part(self, kept: Bools) -> tuple["States", Bools, Bools]:
        """What lies on a path of the marked edges, and which states and edges those are."""
        edges, kept = np.flatnonzero(kept), kept.copy()
        kept[edges] = self.shortest_through(edges, np.zeros(len(edges))) == 0
        used = np.zeros(len(self.node), dtype=bool)
        used[self.tail[kept]] = used[0] = used[-1] = True
        number = (np.cumsum(used) - 1).astype(np.uint32)
        tail, head = number[self.tail[kept]], number[self.head[kept]]
        first = np.searchsorted(tail, np.arange(used.sum() + 1, dtype=np.uint32))
        times = self.opens[used], self.due[used], self.layer[:, used]
        return States(self.node[used], *times, first, tail, head, self.arc[kept], self.cost[kept]), used, kept


def classes(graph: BucketGraph, grid: Ints) -> tuple[Ints, Bools]:
    """Each node's deadline as a place in the grid, rounded up, and the places that each bucket's states can have."""
    problem, places = graph.problem, np.arange(len(grid))
    own = np.searchsorted(grid, np.minimum(problem.deadline, grid[-1]))
    own[0] = own[1:].min()
    least = np.where(graph.precedes, own, len(grid)).min(axis=1)
    fits = (places <= np.minimum(own[graph.buckets.node], least)[:, None]) & (grid >= graph.buckets.release[:, None])
    fits &= np.isin(places, own) & graph.used[:, None]
    fits[0], fits[-1] = places == own[0], places == own[-1]
    return own, fits


def states_of(graph: BucketGraph, releases: Ints, deadlines: Ints) -> States:
    """The buckets are split at the `releases`. The last of the `deadlines` is the end's."""
    problem, (own, fits) = graph.problem, classes(graph, deadlines)
    bucket, place = np.nonzero(fits)
    node, number = graph.buckets.node[bucket], np.where(fits, np.cumsum(fits).reshape(fits.shape) - 1, -1)
    opens, due = graph.buckets.release[bucket], np.minimum(deadlines[place], problem.deadline[node])
    layer = np.array([np.searchsorted(releases, opens, side="right"), place])
    arrival = problem.arrivals(graph.tail_node, graph.head_node, graph.buckets.release[graph.tail])
    parts = graph.first, graph.head, arrival, bucket, place, place == own[node], number, due
    edges = np.empty((3, 0), dtype=np.int32)
    edges = np.empty((3, _connect(*parts, edges)), dtype=np.int32)
    _connect(*parts, edges)
    cost = problem.cost[graph.tail_node, graph.head_node] + (graph.delays if len(graph.delays) else 0.0)
    tail, head = edges[:2].view(np.uint32)
    first = np.searchsorted(tail, np.arange(len(node) + 1, dtype=np.uint32))
    whole = States(node.astype(np.uint32), opens, due, layer, first, tail, head, edges[2], cost[edges[2]])
    return whole.part(np.ones(len(tail), dtype=bool))[0]


@compiled
def _connect(
    first: Ints,
    head: Indices,
    arrival: Ints,
    bucket: Ints,
    place: Ints,
    is_own: Bools,
    number: Ints,
    due: Ints,
    edges: Indices,
) -> int:
    """Count the edges, and write those for which there is room. A deadline stays ahead until a node of its own."""
    count = 0
    for state in range(len(bucket)):
        for arc in range(first[bucket[state]], first[bucket[state] + 1]):
            for onward in range(place[state], number.shape[1] if is_own[state] else place[state] + 1):
                target = number[head[arc], onward]
                if target >= 0 and arrival[arc] <= due[target]:
                    if count < edges.shape[1]:
                        edges[0, count], edges[1, count], edges[2, count] = state, target, arc
                    count += 1
    return count


@compiled
def _shorten(first: Ints, head: Unsigned, lengths: Floats, behind: Floats, ahead: Floats, is_new: Bools) -> None:
    """Bellman and Ford's method, from the start and to the end. No length is negative."""
    is_falling = True
    while is_falling:
        is_falling = False
        for state in range(len(behind)):
            was_new, is_new[state] = is_new[state], False
            for edge in range(np.uint64(first[state]), np.uint64(first[state + was_new])):
                if behind[state] + lengths[edge] < behind[head[edge]]:
                    behind[head[edge]] = behind[state] + lengths[edge]
                    is_new[head[edge]] = is_falling = True
    is_falling = True
    while is_falling:
        is_falling = False
        for state in range(len(ahead)):
            least = ahead[state]
            for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
                least = min(least, lengths[edge] + ahead[head[edge]])
            is_falling |= least < ahead[state]
            ahead[state] = least
