import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, linprog, milp

from bucketcut.toolkit import LinearProgram
from tests.searching import seeded


def covering(seed, rows=8, columns=12):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(0, 3, (rows, columns)).astype(float)
    matrix[:, 0] = 1
    costs, lower = rng.integers(1, 20, columns), rng.integers(1, 5, rows)
    program = LinearProgram()
    program.add_columns(costs[:5])
    places = np.indices((rows, 5)).reshape(2, -1)
    program.add_rows(lower, entries=(*places, matrix[:, :5].ravel()))
    places = np.indices((rows, columns - 5)).reshape(2, -1)
    program.add_columns(costs[5:], entries=(*places, matrix[:, 5:].ravel()))
    return program, matrix, costs, lower


@pytest.mark.parametrize("seed", range(10))
def test_it_agrees_with_highs_through_deletions_and_new_bounds(seed):
    program, matrix, costs, lower = covering(seed)
    assert program.solve() == "optimal"
    assert program.value == pytest.approx(linprog(costs, -matrix, -lower).fun)

    places = program.delete_rows(np.arange(8) % 3 == 0)
    program.set_upper([1, 2], 0)
    kept, bounds = places >= 0, [(0, 0 if column in (1, 2) else None) for column in range(12)]
    assert program.solve(dual=False) == "optimal"
    values, duals = program.solution()
    best = linprog(costs, -matrix[kept], -lower[kept], bounds=bounds).fun
    assert [values @ costs, duals[places[kept]] @ lower[kept]] == pytest.approx([best, best])


def test_each_ending_is_told():
    program, *_ = covering(1, 30, 40)
    assert program.solve(pivots=1) == "pivots"
    assert program.solve() == "optimal"
    value, basis = program.value, program.basis
    program.set_upper(range(40), 0)
    assert program.solve() == "infeasible"
    program.set_upper(range(40), np.inf)
    program.basis, before = basis, program.pivots
    assert (program.solve(), program.pivots) == ("optimal", before)
    assert LinearProgram().solve() == "optimal"
    assert covering(1, 30, 40)[0].solve(limit=value / 2) == "limit"


def test_an_entry_outside_the_program_is_refused():
    with pytest.raises(IndexError, match="outside 0 to 11"):
        covering(0)[0].add_rows([1], entries=([0], [12], [1]))


@pytest.mark.parametrize(("lower", "upper"), [(2, 1), (np.inf, np.inf), (-np.inf, -np.inf)])
def test_a_row_that_no_value_fits_is_infeasible_until_it_is_deleted(lower, upper):
    program, *_ = covering(0)
    program.add_rows([lower], upper, ([0], [0], [1]))
    place = program.delete_rows(np.arange(9) < 3)[8]
    assert program.solve() == program.solve(dual=False) == "infeasible"
    program.delete_rows(np.arange(6) == place)
    assert program.solve() == "optimal"


def test_a_column_that_no_value_fits_is_infeasible_until_its_bound_is_raised():
    program, *_ = covering(0)
    program.add_columns([1], -1)
    assert program.solve() == "infeasible"
    program.set_upper([12], 1)
    assert program.solve() == "optimal"
    program.set_upper([3], -1)
    assert program.solve() == "infeasible"


@pytest.mark.parametrize("pivots", [np.int64(500), np.uint8(200), 500.0, np.inf])
def test_numbers_of_any_type_serve_as_limits(pivots):
    assert covering(0)[0].solve(pivots=pivots, limit=np.float32(1e6)) == "optimal"


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_no_two_objects_share_one_solver(duplicate):
    with pytest.raises(TypeError, match="cannot be copied"):
        duplicate(LinearProgram())


@pytest.mark.parametrize(
    "mistake",
    [
        lambda program: program.add_rows([np.nan]),
        lambda program: program.add_columns([np.inf]),
        lambda program: program.add_rows([1], entries=([0], [0], [np.nan])),
        lambda program: program.add_rows([1], entries=([0], [0, 1], [1])),
        lambda program: program.add_rows([1], entries=([0, 0], [3, 3], [1, 1])),
        lambda program: program.set_upper([0], np.nan),
    ],
)
def test_what_is_no_program_is_refused_and_changes_nothing(mistake):
    program, matrix, costs, lower = covering(0)
    with pytest.raises(ValueError, match=r"NaN|infinite|broadcast|same row"):
        mistake(program)
    assert (program.solve(), program.value) == ("optimal", pytest.approx(linprog(costs, -matrix, -lower).fun))


def test_deleted_columns_leave_the_others_under_their_new_numbers():
    program = LinearProgram()
    program.add_columns([1, 3, 2])
    program.add_rows([1], entries=([0, 0, 0], [0, 1, 2], [1, 1, 1]))
    places = program.delete_columns(np.array([True, False, False]))
    assert (places[0], program.solve(), program.value) == (-1, "optimal", 2)
    assert program.solution()[0][places[2]] == 1


def anything(rng):
    """Rows of every kind, with many ties and dependent lines. Most are feasible, and some unbounded."""
    rows, columns = rng.integers(1, rng.choice([6, 30, 90]), 2)
    matrix = rng.integers(-2, 4, (rows, columns)) * (rng.random((rows, columns)) < rng.choice([0.08, 0.3, 0.9]))
    matrix = matrix[rng.integers(rows, size=rows)] * rng.choice([1, 1, 0.125, 30], (rows, 1))
    point = rng.integers(0, 3, columns) * (rng.random(columns) < 0.5)
    sums = matrix @ point + rng.integers(-1, 2, rows) * (rng.random() < 0.2)
    lower, upper = sums - rng.choice([0, 0, 1, np.inf], rows), sums + rng.choice([0, 2, np.inf], rows)
    return matrix, rng.integers(-2, 6, columns), lower, upper, point + rng.choice([0, 1, 2, np.inf], columns)


def check_against_highs(program, matrix, costs, lower, upper, most, dual):
    ending = program.solve(dual=dual)
    rows, bounds = LinearConstraint(matrix, lower, upper), Bounds(0, most)
    if milp(0 * costs, constraints=rows, bounds=bounds).status:
        assert ending == "infeasible"
    elif (best := milp(costs, constraints=rows, bounds=bounds)).status:
        assert ending == "failed"
    else:
        values, duals = program.solution()
        reduced, duals = (costs - duals @ matrix).round(7), duals.round(9)
        proven = duals[duals > 0] @ lower[duals > 0] + duals[duals < 0] @ upper[duals < 0]
        proven += reduced[reduced < 0] @ most[reduced < 0]
        assert (ending, [program.value, values @ costs, proven]) == ("optimal", pytest.approx([best.fun] * 3, abs=1e-4))
        assert min(part.min() for part in (*rows.residual(values), *bounds.residual(values))) > -1e-6


@pytest.mark.parametrize("dual", [True, False])
@seeded(150)
@given(seed=st.integers(0, 10**6))
def test_either_method_agrees_with_highs_from_any_basis(dual, seed):
    rng, program = np.random.default_rng(seed), LinearProgram()
    matrix, costs, lower, upper, most = anything(rng)
    program.add_columns(costs, most)
    program.add_rows(lower, upper, (*np.nonzero(matrix), matrix[matrix != 0]))
    check_against_highs(program, matrix, costs, lower, upper, most, dual)
    program.basis = tuple(rng.integers(0, 3, count) for count in (program.columns, program.rows))
    check_against_highs(program, matrix, costs, lower, upper, most, dual)

    rows = program.delete_rows((rng.random(program.rows) < 0.3) & (np.arange(program.rows) > 0)) >= 0
    columns = program.delete_columns((rng.random(program.columns) < 0.1) & (np.arange(program.columns) > 0)) >= 0
    check_against_highs(
        program, matrix[rows][:, columns], costs[columns], lower[rows], upper[rows], most[columns], dual
    )


def test_an_assignment_takes_many_factorisations():
    costs, program = np.random.default_rng(0).integers(0, 50, (150, 150)), LinearProgram()
    program.add_rows(np.ones(300), 1)
    tails, heads = np.indices(costs.shape).reshape(2, -1)
    program.add_columns(costs.ravel(), entries=(np.append(tails, 150 + heads), np.tile(np.arange(costs.size), 2), 1))
    assert (program.solve(), program.value) == ("optimal", pytest.approx(costs[linear_sum_assignment(costs)].sum()))
    assert program.pivots > 200


def test_a_basis_of_far_more_columns_than_rows_is_mended():
    program = LinearProgram()
    program.add_columns(np.ones(5000))
    program.add_rows([2], entries=([0], [4999], [1]))
    program.basis = np.ones(5000, dtype=np.int32), np.zeros(1, dtype=np.int32)
    assert (program.solve(), program.value) == ("optimal", 2)


def test_a_fraction_of_a_pivot_is_a_limit_too():
    assert covering(1, 30, 40)[0].solve(pivots=0.5) == "pivots"
