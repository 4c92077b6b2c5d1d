"""Node selection."""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Generic, TypeVar

from bucketcut import Search

Node = TypeVar("Node")


class OpenNodes(Generic[Node]):
    """A hybrid search goes down for as long as it stays within the share `dive` of the gap.

    It begins no dive while more than the share `diving` of the nodes so far were in one.
    """

    def __init__(self, search: Search, dive: float, diving: float = 1.0) -> None:
        self._search, self._dive, self._diving, self._numbers = search, dive, diving, count()
        self._credit, self._is_diving = 0.0, False
        self._waiting: list[tuple[float, int, Node]] = []  # a heap
        self._next: list[tuple[float, int, Node]] = []  # a stack, of those that go first

    @property
    def bound(self) -> float:
        """The least of theirs."""
        return min((bound for bound, _, _ in (*self._waiting[:1], *self._next)), default=math.inf)

    def add(self, bound: float, children: Sequence[Node]) -> None:
        search, entries = self._search, [(bound, -next(self._numbers), child) for child in children]
        least, selection = min(bound, self.bound), search.config.node_selection
        is_low = search.upper_bound == math.inf or bound <= least + self._dive * (search.cutoff + 1 - least)
        self._is_diving = is_low and (self._is_diving or self._credit >= 0 or search.upper_bound == math.inf)
        self._credit += self._diving - self._is_diving
        first = len(entries) if selection == "depth-first" else int(selection == "hybrid" and self._is_diving)
        self._next += reversed(entries[:first])
        for entry in entries[first:]:
            heapq.heappush(self._waiting, entry)

    def upcoming(self, count: int) -> list[Node]:
        """About those that would be taken out next."""
        entries = *self._next[: -count - 1 : -1], *sorted(self._waiting[: 8 * count])
        return [node for bound, _, node in entries if bound <= self._search.cutoff][:count]

    def __iter__(self) -> Iterator[tuple[float, Node]]:
        """Take out one after another with its bound, and pass over those that the cutoff has overtaken."""
        while self._next or self._waiting:
            self._is_diving &= bool(self._next)
            bound, _, node = self._next.pop() if self._next else heapq.heappop(self._waiting)
            if bound <= self._search.cutoff:
                yield bound, node
