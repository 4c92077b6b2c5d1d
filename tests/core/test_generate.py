from pathlib import Path

import pytest

from bucketcut import InputError
from bucketcut.formats import dumps
from bucketcut.generate import generate
from bucketcut.model.schedule import first_violation


@pytest.mark.parametrize("stops", [1, 2, 300])
@pytest.mark.parametrize("width", [0, 900])
def test_a_crane_can_serve_its_jobs_in_order(stops, width):
    assert first_violation(generate(stops, width=width, kind="crane"), [*range(stops), 0]) is None


@pytest.mark.parametrize("stops", [1, 2, 300])
@pytest.mark.parametrize("width", [0, 20])
def test_the_second_nearest_neighbour_tour_is_feasible(stops, width):
    instance = generate(stops, width=width, seed=3)
    tour, waiting = [0], list(range(1, stops))
    while waiting:
        tour.append(sorted(waiting, key=instance.exact.travel[tour[-1]].__getitem__)[:2][-1])
        waiting.remove(tour[-1])
    assert first_violation(instance, [*tour, 0]) is None


def test_the_seed_decides():
    assert dumps(generate(100, kind="crane")) == Path("instances/crane-100.json").read_text()
    assert generate(9, seed=1).coordinates.tolist() != generate(9, seed=2).coordinates.tolist()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"stops": 0}, "no stops"), ({"stops": 10**9}, "limit"), ({"width": -1}, "width"), ({"kind": "cran"}, "'crane'")],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        generate(**{"stops": 5, **arguments})
