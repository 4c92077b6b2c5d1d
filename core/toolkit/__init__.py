"""Machinery that plugins have in common: cuts and flows, the LP, the Lagrangian relaxation and SCIP's tree."""

from ..model.arrays import Bools, Floats, Indices, Ints
from ..model.narrowing import narrowed
from ..model.profiles import TravelProfiles, arrival, latest_departure, linear_until
from ..system import simd
from ..system.compiled import compiled, inlined
from .bucket_paths import costs_to_go
from .formulation import safely_above, safely_below
from .integer_programme import branch_and_cut
from .lagrangian.completions import Completions, cheapest_avoiding
from .lagrangian.dual_ascent import DualAscent
from .lagrangian.network import Network
from .lagrangian.relaxation import LagrangianRelaxation
from .lazy_cuts import exclusions
from .max_flow import minimum_cuts
from .overload import overloads
from .paths import late_paths
from .relations import closure, compose, immediate, reachable_from
from .scales import spread
from .sets import crossing, related
from .simplex.program import LinearProgram

__all__ = [
    "Bools",
    "Completions",
    "DualAscent",
    "Floats",
    "Indices",
    "Ints",
    "LagrangianRelaxation",
    "LinearProgram",
    "Network",
    "TravelProfiles",
    "arrival",
    "branch_and_cut",
    "cheapest_avoiding",
    "closure",
    "compiled",
    "compose",
    "costs_to_go",
    "crossing",
    "exclusions",
    "immediate",
    "inlined",
    "late_paths",
    "latest_departure",
    "linear_until",
    "minimum_cuts",
    "narrowed",
    "overloads",
    "reachable_from",
    "related",
    "safely_above",
    "safely_below",
    "simd",
    "spread",
]
