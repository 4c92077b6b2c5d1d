import attrs
import pytest

from bucketcut import Instance, read
from bucketcut.model.schedule import first_violation, schedule, tour_cost

TINY = "instances/tiny.json"


def test_the_schedule_that_one_works_out_on_paper():
    instance = read(TINY)
    tour = (0, 2, 1, 3, 0)
    assert first_violation(instance, tour) is None
    assert tour_cost(instance, tour) == 18
    assert [attrs.astuple(visit) for visit in schedule(instance, tour)] == [
        (0, "depot", 0, 0, 0, 0, 40),
        (2, "B", 5, 0, 5, 7, 3),
        (1, "A", 11, 0, 11, 13, 9),
        (3, "C", 18, 0, 18, 20, 12),
        (0, "depot", 24, 0, 24, 24, 16),
    ]


def test_service_at_the_start_counts_once_and_waiting_shows():
    instance = Instance([[0, 1.5], [1, 0]], [("8:00", None), ("8:30", "9:00")], service=[10, 5])
    assert [attrs.astuple(visit)[2:] for visit in schedule(instance, (0, 1, 0))] == [
        ("08:00", 0, "08:00", "08:10", None),
        ("08:11:30", 18.5, "08:30", "08:35", 30),
        ("08:36", 0, "08:36", "08:36", None),
    ]


@pytest.mark.parametrize(
    ("tour", "options", "violation"),
    [
        ((), {}, "the tour is empty"),
        ((0, 4, 0), {}, "there is no stop at position 4; positions run from 0 to 3"),
        ((2, 1, 3, 0), {}, "the tour starts at stop 'B', not at stop 'depot'"),
        ((0, 2, 1, 3), {}, "the tour ends at stop 'C', not at stop 'depot'"),
        ((0, 2, 1, 3, 0), {"returns": False}, "stop 'depot' is visited twice"),
        ((0, 2, 0), {}, "stop 'A' is not visited, nor are 1 more"),
        ((0, 1, 2, 3, 0), {}, "stop 'B' is reached at 16, 8 after it closes at 8"),
        ((0, 2, 1, 3, 0), {"forbidden": [(3, 0)]}, "there is no arc from stop 'C' to stop 'depot'"),
        ((0, 2, 1, 3, 0), {"precedences": [(3, 1)]}, "stop 'C' must come before stop 'A'"),
    ],
)
def test_the_first_violation_is_named(tour, options, violation):
    assert first_violation(read(TINY, **options), tour) == violation


def test_a_depot_alone():
    assert first_violation(Instance([[9]]), (0, 0)) is None
    assert first_violation(Instance([[9]], returns=False), (0,)) is None
    assert tour_cost(Instance([[9]]), (0, 0)) == 0
    assert "does not come back" in first_violation(Instance([[9]]), (0,))
