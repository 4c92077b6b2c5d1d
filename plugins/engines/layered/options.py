"""The options of the engine `layered-graph`."""

import attrs
from attrs.validators import ge, le


@attrs.frozen(kw_only=True)
class LayeredOptions:
    """Each technique has a switch, and the result is exact with any of them off.

    Args:
        size: about the most edges. Layers beyond those that every graph has get 40% of that.
        deadlines: copy each bucket for the next deadline to come. Without that, the layers know releases alone.
        subtours: separate generalised subtour cuts among the states, before the selected separators are asked.
        clusters: branch on clusters of stops within spans of layers, as well as on arcs.
        arc_fixing: remove the edges through which no path beats the incumbent, at the root and at each tree node.
        relative_slack: in the tree, weigh the slack of a row of waiting against the time that the row spans.
        labels: the most partial tours of one length with which a tree node is closed by dynamic programming, or 0.
        tree_rounds: the most rounds of the selected separators at a tree node.
    """

    size: int = attrs.field(default=2_000_000, validator=ge(1))
    deadlines: bool = True
    subtours: bool = True
    clusters: bool = True
    arc_fixing: bool = True
    relative_slack: bool = True
    labels: int = attrs.field(default=2000, validator=[ge(0), le(10**5)])
    tree_rounds: int = attrs.field(default=0, validator=ge(0))
