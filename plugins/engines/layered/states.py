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

    def layer_numbers(self) -> Ints:
        """One for each state, by its release first and then by its deadline."""
        return np.asarray(self.layer[0] * (self.layer[1].max() + 1) + self.layer[1])

    def take(self, edges: Ints) -> "States":
        """The same states with some of the edges, which are given in order."""
        count = len(edges)
        ends, arc, cost = np.empty((2, count), np.uint32), np.empty(count, np.int32), np.empty(count)
        part = States(*self[:4], np.zeros_like(self.first), ends[0], ends[1], arc, cost)
        _take(edges, self.tail, self.head, self.arc, self.cost, part.first, part.tail, part.head, arc, cost)
        return part

    def shortest_through(self, lengths: Floats, least: Floats, limit: float) -> None:
        """Replace each edge's length by that of the shortest path from the start to the end that takes it.

        Lengths count from the `least` out of each node. An edge that is longer than `limit` by itself is left out.
        """
        count, distances = len(self.node), np.full((2, len(self.node)), np.inf)
        near = np.empty(count + 1, np.int64), np.empty(len(lengths) + 1, np.uint32), np.empty(len(lengths) + 1)
        _shorten(self.node, self.first, self.head, lengths, least, limit, *near, distances, np.ones(count, dtype=bool))

    def part(self) -> tuple["States", Bools, Bools]:
        """What lies on a path from the start to the end, and which states and edges those are."""
        self.shortest_through(lengths := np.zeros(len(self.head)), np.zeros(len(self.node)), 0.0)
        part, used = self.take(np.flatnonzero(kept := lengths == 0)), np.zeros(len(self.node), dtype=bool)
        used[part.tail] = used[0] = used[-1] = True
        number, first = (np.cumsum(used) - 1).astype(np.uint32), part.first[np.append(used, True)]
        times = self.opens[used], self.due[used], self.layer[:, used]
        return States(self.node[used], *times, first, number[part.tail], number[part.head], *part[7:]), used, kept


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
    return whole.part()[0]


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
def _take(
    edges: Ints,
    tail: Unsigned,
    head: Unsigned,
    arc: Indices,
    cost: Floats,
    first: Ints,
    new_tail: Unsigned,
    new_head: Unsigned,
    new_arc: Indices,
    new_cost: Floats,
) -> None:
    for place in range(len(edges)):
        edge = np.uint64(edges[place])
        new_tail[place], new_head[place], new_arc[place], new_cost[place] = (
            tail[edge],
            head[edge],
            arc[edge],
            cost[edge],
        )
        first[tail[edge] + np.uint32(1)] = place + 1
    for state in range(1, len(first)):
        first[state] = max(first[state], first[state - 1])


@compiled
def _shorten(
    node: Unsigned,
    all_first: Ints,
    all_head: Unsigned,
    through: Floats,
    least: Floats,
    limit: float,
    first: Ints,
    head: Unsigned,
    lengths: Floats,
    distances: Floats,
    is_new: Bools,
) -> None:
    """Bellman and Ford's method, from the start and to the end, on a copy of the edges within the limit."""
    behind, ahead, count = distances[0], distances[1], np.uint64(0)
    behind[0] = ahead[-1] = first[0] = 0
    for state in range(len(node)):
        for edge in range(np.uint64(all_first[state]), np.uint64(all_first[state + 1])):
            through[edge] -= least[node[state]]
            head[count], lengths[count] = all_head[edge], through[edge]
            count += np.uint64(through[edge] <= limit)
        first[state + 1] = count
    is_falling = True
    while is_falling:
        is_falling = False
        for state in range(len(node)):
            was_new, is_new[state] = is_new[state], False
            for edge in range(np.uint64(first[state]), np.uint64(first[state + was_new])):
                if behind[state] + lengths[edge] < behind[head[edge]]:
                    behind[head[edge]] = behind[state] + lengths[edge]
                    is_new[head[edge]] = is_falling = True
    is_falling = True
    while is_falling:
        is_falling = False
        for state in range(len(node)):
            lowest = ahead[state]
            for edge in range(np.uint64(first[state]), np.uint64(first[state + 1])):
                lowest = min(lowest, lengths[edge] + ahead[head[edge]])
            is_falling |= lowest < ahead[state]
            ahead[state] = lowest
    for state in range(len(node)):
        for edge in range(np.uint64(all_first[state]), np.uint64(all_first[state + 1])):
            through[edge] = behind[state] + through[edge] + ahead[all_head[edge]] if through[edge] <= limit else np.inf
