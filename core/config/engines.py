"""The engines' own options, set under ``[options.labels]`` and ``[options.scip]``."""

import attrs
from attrs.validators import and_, ge, le


@attrs.frozen(kw_only=True)
class LabelsOptions:
    memory: int = attrs.field(default=12, validator=and_(ge(0), le(31)))  # neighbours that a node may remember
    completions: int = attrs.field(default=1000, validator=ge(1))  # kept for each bucket
    core: int = attrs.field(default=300_000, validator=ge(1))  # edges on which the multipliers are improved
    steps: int = attrs.field(default=40, validator=ge(0))  # of the multipliers, in a round
    rounds: int = attrs.field(default=60, validator=ge(0))
    width: int = attrs.field(default=100, validator=ge(1))  # of the first search


@attrs.frozen(kw_only=True)
class ScipOptions:
    columns: int = attrs.field(default=3_000, validator=ge(0))  # a root LP with more bucket arcs prices them in
    beam: int = attrs.field(default=5_000, validator=ge(0))  # width of the search for a starting tour
    tree_rounds: int = attrs.field(default=8, validator=ge(0))  # of separation, at each tree node


ENGINE_OPTIONS: dict[str, type] = {"labels": LabelsOptions, "scip": ScipOptions}
