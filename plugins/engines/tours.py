"""A steady share of the work for the heuristics. Engines call them mainly when they have a new flow to show."""

from collections.abc import Iterator

from bucketcut import Search

SHARE, AFTER = 0.1, 1.0  # of the work beyond so much
WORK_PER_PAIR, OVERHEAD = 2e-6, 100  # of nodes in a call, and what any iteration costs, in nodes


def with_tours(search: Search, steps: Iterator[float]) -> Iterator[float]:
    size, credit = search.problem.size, -SHARE * AFTER
    call = WORK_PER_PAIR * size * (size + OVERHEAD)
    for work in steps:
        yield work
        credit += SHARE * work
        while credit > call and search.config.heuristics and not search.config.root_only:
            search.find_tours()
            credit -= call
            yield call
