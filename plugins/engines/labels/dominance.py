"""Labels, and the hash table in which dominated ones are found."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from bucketcut.toolkit import Indices, Ints, compiled, inlined

from .departures import span_at

Words = NDArray[np.uint64]  # rows of bits, 64 to a word
# Without this widening, numba compiles a callee again for each narrower type.
whole = cast(Callable[[Any], int], np.int64)

# `signature` is a hash of the visited set, and `reduced` the reduced cost so far.
LABEL = np.dtype(
    [
        ("signature", np.int64),
        ("time", np.int64),
        ("cost", np.int64),
        ("reduced", np.float64),
        ("bound", np.float64),
        ("state", np.int32),
        ("parent", np.int32),
    ]
)
# See departures.py. With its own fields last, numba would pass one to code that it has compiled for a plain label.
TIMED_LABEL = np.dtype([("leave", np.int64), ("span", np.int64), ("first_span", np.int64), *LABEL.descr])
Labels = np.ndarray[tuple[int], np.dtype[np.void]]


@inlined
def _dominates(one: np.void, other: np.void, timed: bool | None) -> bool:
    """`timed` is None for plain labels, so that numba leaves out the fields which they lack.

    It is true for sloping pieces whose objective is their span, which then decides alone.
    """
    no_worse: bool = one["time"] <= other["time"] and (bool(timed) or one["cost"] <= other["cost"])
    if timed is not None:
        if not no_worse or one["leave"] < other["leave"]:
            return False
        if one["first_span"] == one["span"]:  # as always under constant travel
            return bool(one["span"] <= min(other["first_span"], other["span"]))
        piece = one["time"], one["first_span"], one["leave"], one["span"]
        for time, span in ((other["time"], other["first_span"]), (other["leave"] + other["span"], other["span"])):
            no_worse &= span_at(piece, time) <= span
    return no_worse


@inlined
def _trim(one: np.void, other: np.void) -> None:
    """Take from either end of `other` the departures for which `one` is no later, unless that is all of them."""
    own = one["time"], one["first_span"], one["leave"], one["span"]
    piece = time, first_span, leave, span = other["time"], other["first_span"], other["leave"], other["span"]
    if own[0] <= time and time - first_span < own[2] < leave and span_at(own, time) <= first_span:
        level = time + int((leave + span - time) * ((own[2] - time + first_span) / (leave - time + first_span)))
        if level >= own[2] + own[3]:
            other["time"], other["first_span"] = level, span_at(piece, level)
    elif time < own[0] < leave + span and own[2] >= leave and span_at(own, leave + span) <= span:
        there = span_at(piece, own[0])
        if own[1] <= there:
            other["leave"], other["span"] = own[0] - there, there


@inlined
def admit(children: Labels, new: int, table: Ints, node: Indices, visited: Words, timed: bool | None) -> int:
    """Enter child `new` in the table, and return 1 if it needs its place.

    Among children at one node with one visited set, one that is no later and no dearer than another makes that one
    needless. The new child takes the place of the first that it dominates; any others get an infinite bound.
    An entry of the table is 31 bits of the hash, then the child's place.
    """
    child = children[new]
    hashed = (child["signature"] + whole(node[child["state"]])) * 0x2545F4914F6CDD1D
    place, tag, takes_place = (hashed >> 32) & (len(table) - 1), (hashed >> 8) & 0x7FFFFFFF, 1
    while table[place] >= 0:
        if table[place] >> 32 == tag:
            other = children[table[place] & 0xFFFFFFFF]
            same = node[other["state"]] == node[child["state"]] and other["bound"] < np.inf
            for word in range(visited.shape[1]):
                same &= visited[other["parent"], word] == visited[child["parent"], word]
            if same and takes_place and _dominates(other, child, timed):
                return 0
            if same and _dominates(child, other, timed):
                if takes_place:
                    children[table[place] & 0xFFFFFFFF], takes_place = child, 0
                else:
                    other["bound"] = np.inf
            elif timed is not None:  # noqa: SIM102 (numba drops this branch only if the test stands alone)
                if same and timed:
                    _trim(child, other)
                    _trim(other, child)
        place = (place + 1) & (len(table) - 1)
    if takes_place:
        table[place] = (tag << 32) | new
    return takes_place


@compiled
def keep_below(
    children: Labels, count: int, beam: float, ties: int, table: Ints, node: Indices, visited: Words, timed: bool | None
) -> int:
    """Keep the children with a bound below `beam`, and `ties` of those at it. The table must be empty."""
    kept = 0
    for place in range(count):
        bound = children[place]["bound"]
        if bound < beam or (bound == beam and ties > 0):
            ties -= bound == beam
            children[kept] = children[place]
            kept += admit(children, kept, table, node, visited, timed)
    return kept


@compiled
def record(layer: Labels, node: Indices, before: Words, visited: Words, parents: Indices, nodes: Indices) -> None:
    """Fill in each label's parent, node and visited set. `before` holds the parents' sets."""
    for place in range(len(layer)):
        parents[place], nodes[place] = layer[place]["parent"], node[layer[place]["state"]]
        for word in range(before.shape[1]):
            visited[place, word] = before[parents[place], word]
        visited[place, nodes[place] >> 6] |= np.uint64(1) << np.uint64(nodes[place] & 63)
