"""Everyday inputs, from reading to a proven answer. Refusals are tested beside each format."""

import numpy as np
import pytest

from bucketcut import Instance, read, solve
from bucketcut.formats import loads
from bucketcut.generate import generate


def answer(instance):
    result = solve(instance)
    return result.status, result.cost, result.tour and tuple(result.tour)


def with_windows(instance, change):
    exact = instance.exact
    pairs = zip(exact.release.tolist(), exact.deadline.tolist(), strict=True)
    return Instance(exact.travel, [change(stop, *pair) for stop, pair in enumerate(pairs)])


@pytest.mark.parametrize(("deadline", "status"), [(0.3, "optimal"), (0.299999999, "infeasible")])
def test_legs_of_a_tenth_and_two_tenths(deadline, status):
    travel = [[0, 0.1, None], [None, 0, 0.2], [1, None, 0]]
    assert answer(Instance(travel, [None, None, (0, deadline)]))[0] == status


def test_windows_shifted_to_unix_time():
    plain, shift = generate(20, width=80), 1_700_000_000
    shifted = solve(with_windows(plain, lambda _, opens, closes: (opens + shift, closes + shift)))
    result = solve(plain)
    assert (shifted.status, shifted.cost, shifted.tour) == ("optimal", result.cost, result.tour)
    assert shifted.buckets == result.buckets


def test_a_huge_window_means_any_time():
    results = [
        solve(with_windows(generate(15), lambda stop, *window, never=never: window if stop % 5 else (0, never)))
        for never in (999_999_999, float("inf"))
    ]
    assert [result.status for result in results] == ["optimal", "optimal"]
    assert results[0].cost == results[1].cost
    assert results[0].buckets == results[1].buckets < 2000


def test_thirty_stops_without_windows():
    # Tolls for leaving and entering a stop cost every tour the same, and hide one tour whose arcs are otherwise free.
    random = np.random.default_rng(0)
    travel, order = random.integers(1, 100, (30, 30)), random.permutation(30)
    travel[order, np.roll(order, 1)] = 0
    leaving, entering = random.integers(0, 100, (2, 30))
    assert answer(Instance(travel + leaving[:, None] + entering))[:2] == ("optimal", leaving.sum() + entering.sum())


@pytest.mark.parametrize("missing", ["", "999999", "1000000000000", "1e20"])
def test_a_stop_reachable_only_through_another(missing):
    text = "name,to d,to a,to b,to c\nd,0,5.5,?,1\na,1,0,2,1\nb,?,?,0,3\nc,4,1,?,0\n".replace("?", missing)
    assert answer(loads(text)) == ("optimal", 14.5, (0, 1, 2, 3, 0))


def test_several_stops_at_one_address():
    rows = "".join(f"flat {flat},3,4,5,5\n" for flat in range(6))
    assert answer(loads(f"name,x,y,open,close\ndepot,0,0,,\n{rows}"))[:2] == ("optimal", 10)


@pytest.mark.parametrize(
    ("travel", "returns", "cost", "tour"),
    [
        ([[0]], True, 0, (0, 0)),
        ([[0]], False, 0, (0,)),
        ([[0, 2], [3, 0]], True, 5, (0, 1, 0)),
        ([[0, 2], [3, 0]], False, 2, (0, 1)),
    ],
)
def test_only_a_depot_or_one_stop(travel, returns, cost, tour):
    assert answer(Instance(travel, returns=returns)) == ("optimal", cost, tour)


def test_a_window_bounds_the_start_of_service():
    text = "name,x,y,open,close,service\ndepot,0,0,9:00,,\nshop,59,0,,10:00,10\n"
    assert answer(loads(text)) == ("optimal", 118, (0, 1, 0))


@pytest.mark.parametrize(
    ("options", "cost", "tour"),
    [
        ({}, 17, (0, 2, 3, 1, 0)),
        ({"returns": False}, 14, None),
        ({"end": "C"}, 14, (0, 2, 1, 3)),
        ({"forbidden": [("C", "A")]}, 18, (0, 2, 1, 3, 0)),
        ({"precedences": [("A", "C")]}, 18, (0, 2, 1, 3, 0)),
    ],
)
def test_the_instance_that_can_be_solved_on_paper(options, cost, tour):
    status, found_cost, found_tour = answer(read("instances/tiny.json", **options))
    assert (status, found_cost) == ("optimal", cost)
    assert tour in (None, found_tour)
