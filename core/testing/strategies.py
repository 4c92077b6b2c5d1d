"""Hypothesis strategies for small instances."""

from random import Random

from bucketcut.errors import InputError
from bucketcut.model.instance import Instance
from bucketcut.testing.sketches import FEATURES, GEOMETRIES, ROUTES, Sketch, random_sketch

try:
    from hypothesis import currently_in_test_context, note
    from hypothesis import strategies as st
except ImportError:
    raise InputError("checking needs hypothesis; install it with: pip install hypothesis") from None


@st.composite
def sketches(draw: st.DrawFn, max_stops: int, min_stops: int) -> Sketch:
    # Hypothesis favours zeros and repeats, which make windows that never bind; so it draws only a seed for the numbers.
    sizes = [size for size in range(min_stops, max_stops + 1) for _ in range(size - min_stops + 1)]
    size, geometry = draw(st.sampled_from(sizes)), draw(st.sampled_from(GEOMETRIES))
    route = draw(st.sampled_from(("tour", *ROUTES)))
    features = [feature for feature in FEATURES if draw(st.sampled_from((False, False, True)))]
    seed = draw(st.integers(0, 2**32))
    return random_sketch(Random(repr((seed, size, geometry, route, features))), size, geometry, route, features)


def instances(max_stops: int = 7, min_stops: int = 1) -> st.SearchStrategy[Instance]:
    """Small instances of every sort, the depot counted as a stop. Most are feasible, with windows that bind."""
    if not 1 <= min_stops <= max_stops:
        raise InputError(f"the stops must number from at least 1 upwards, not from {min_stops} to {max_stops}")

    @st.composite
    def small_instances(draw: st.DrawFn) -> Instance:
        sketch = draw(sketches(max_stops, min_stops))
        if currently_in_test_context():
            note(repr(sketch))  # an instance's own repr shows no numbers
        return sketch.instance()

    return small_instances()
