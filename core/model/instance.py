"""A routing problem in its owner's terms."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from bucketcut.errors import InputError
from bucketcut.model.exact import OPEN, Exact


@attrs.frozen(init=False, eq=False)
class Instance:
    """One vehicle, its stops and their windows. A window bounds the start of service.

    The route leaves `start` when it opens. It ends at `end`, which is the start again unless given;
    with `returns=False` it ends at whichever stop comes last, and `end` is None.
    """

    exact: Exact = attrs.field(repr=False)
    start: int
    end: int | None
    precedences: tuple[tuple[int, int], ...]
    names: tuple[str, ...]

    def __init__(
        self,
        travel: Any,
        windows: Any = None,
        *,
        cost: Any = None,
        service: Any = None,
        start: int = 0,
        end: int | None = None,
        returns: bool = True,
        forbidden: Iterable[tuple[int, int]] = (),
        precedences: Iterable[tuple[int, int]] = (),
        names: Sequence[str] | None = None,
    ) -> None:
        travel = np.array(travel, dtype=float)
        size = len(travel)
        cost = travel if cost is None else np.array(cost, dtype=float)
        service = np.zeros(size) if service is None else np.array(service, dtype=float)
        release, deadline = np.array([(0, np.inf)] * size if windows is None else windows, dtype=float).T
        allowed = ~np.eye(size, dtype=bool)
        for pair in forbidden:
            allowed[pair[0], pair[1]] = False
        closes = np.isfinite(deadline)
        time_scale, (travel, service, release, deadline) = _scaled(
            travel * allowed, service, release, np.where(closes, deadline, 0)
        )
        cost_scale, (cost,) = _scaled(cost * allowed)
        exact = Exact(travel, cost, allowed, service, release, np.where(closes, deadline, OPEN), time_scale, cost_scale)
        self.__attrs_init__(
            exact,
            start,
            end if end is not None or not returns else start,
            tuple(precedences),
            tuple(names or map(str, range(size))),
        )

    @property
    def size(self) -> int:
        return len(self.names)


def _scaled(*arrays: Any) -> tuple[int, list[Any]]:
    for scale in (10**digits for digits in range(10)):
        whole = [np.rint(array * scale) for array in arrays]
        if all((rounded / scale == array).all() for rounded, array in zip(whole, arrays, strict=True)):
            return scale, [rounded.astype(np.int64) for rounded in whole]
    raise InputError("numbers may have at most 9 decimals")
