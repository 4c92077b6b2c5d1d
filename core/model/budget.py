"""The limit on the size of a bucket graph."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from bucketcut.errors import SizeError
from bucketcut.model.problem import Problem

NODES_PER_ARC = 16  # a bucket's precedences with this many nodes take about the memory of one bucket arc


@attrs.frozen
class Budget:
    """Tells a strategy whether its buckets will fit, before it makes them. `counts` are buckets at each node."""

    problem: Problem
    limit: int

    def size(self, counts: ArrayLike) -> float:
        """An upper estimate of the graph's size, in bucket arcs."""
        each = self.problem.allowed.sum(axis=1) + self.problem.size / NODES_PER_ARC
        return float((np.asarray(counts, dtype=float) * each).sum())

    def fits(self, counts: ArrayLike) -> bool:
        return self.size(counts) <= self.limit

    def require(self, counts: ArrayLike) -> None:
        """Refuse the strategy unless the buckets fit."""
        if not self.fits(counts):
            raise SizeError(
                f"its buckets need about {self.size(counts):,.0f} bucket arcs, and the size limit is {self.limit:,}; "
                "choose coarser buckets or raise size_limit"
            )
