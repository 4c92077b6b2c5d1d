"""What the families that rest on minimum cuts share."""

from collections.abc import Iterable, Iterator

import numpy as np

from bucketcut import BucketGraph, Flow
from bucketcut.toolkit import Bools, Ints, immediate


def distinct(cuts: Iterable[tuple[int, int, Bools]]) -> Iterator[Bools]:
    """Each side once, however many sources led to it. They come one by one, so that a solve can stop between them."""
    seen = set()
    for _, _, side in cuts:
        if side.tobytes() not in seen:
            seen.add(side.tobytes())
            yield side


def arcs_between(graph: BucketGraph, tails: Bools, heads: Bools) -> Ints:
    """The arcs from a node marked in `tails` to one marked in `heads`, as pairs."""
    rows, columns = np.flatnonzero(tails), np.flatnonzero(heads)
    found = np.argwhere(graph.allowed[rows][:, columns])
    return np.column_stack((rows[found[:, 0]], columns[found[:, 1]]))


def avoiding(flow: Flow, relation: Bools, *, by_node: bool = False) -> Bools:
    """Marks (j, a) where neither end of the support's a-th bucket arc is in `relation` to node j.

    `relation` has a row for each bucket, or with `by_node` for each node.
    """
    graph = flow.graph
    tails, heads = (graph.tail_node, graph.head_node) if by_node else (graph.tail, graph.head)
    return np.ascontiguousarray(~(relation[tails[flow.support]] | relation[heads[flow.support]]).T)


def ordered_pairs(graph: BucketGraph) -> tuple[Ints, Ints]:
    """Customers u and v with u directly before v. Pairs with the start or the end would only repeat π and σ cuts."""
    pairs = immediate(graph.problem.precedes)
    pairs = pairs[(pairs[:, 0] != graph.problem.start) & (pairs[:, 1] != graph.problem.end)]
    return pairs[:, 0], pairs[:, 1]
