"""Compiled pieces that plugins have in common."""

from bucketcut.compiled import compiled
from bucketcut.model.arrays import Bools, Floats, Indices, Ints
from bucketcut.toolkit.max_flow import minimum_cuts
from bucketcut.toolkit.paths import late_paths
from bucketcut.toolkit.relations import closure, compose, immediate, reachable_from
from bucketcut.toolkit.scales import spread
from bucketcut.toolkit.sets import crossing, related

__all__ = [
    "Bools",
    "Floats",
    "Indices",
    "Ints",
    "closure",
    "compiled",
    "compose",
    "crossing",
    "immediate",
    "late_paths",
    "minimum_cuts",
    "reachable_from",
    "related",
    "spread",
]
