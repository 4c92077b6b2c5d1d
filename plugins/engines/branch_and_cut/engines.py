"""The two engines, which differ in their buckets."""

from collections.abc import Iterator
from functools import partial

import attrs
from attrs.validators import ge

from bucketcut import Search, hookimpl

from .layers import GROWTH, layers
from .steps import Steps


@attrs.frozen
class InfeasiblePath:
    """Branch and cut in arcs alone, after Ascheuer, Fischetti and Grötschel: late paths are cut off, not modelled.

    Separators and branching rules see one bucket a node. A tree node gets `tree_rounds` rounds of cuts at most.
    """

    tree_rounds: int = attrs.field(default=5, validator=ge(0))

    @hookimpl
    def solve(self, search: Search) -> Iterator[float]:
        return Steps(search, self.tree_rounds, None).steps()


@attrs.frozen
class TimeLayers:
    """The same with all windows split at a few common times, those that part the most stops which cannot overlap.

    The graph has up to `growth` bucket arcs for each arc.
    """

    growth: float = attrs.field(default=GROWTH, validator=ge(1))
    tree_rounds: int = attrs.field(default=5, validator=ge(0))

    @hookimpl
    def solve(self, search: Search) -> Iterator[float]:
        return Steps(search, self.tree_rounds, partial(layers, growth=self.growth)).steps()
