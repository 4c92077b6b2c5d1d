"""Vectors in kernels against numpy."""

import numba
import numpy as np
import pytest

from bucketcut.system.kernel_stamp import stamp
from bucketcut.toolkit import compiled, simd


@compiled
def mix(one, other, result):
    count, half = 0, np.float32(0.5)
    for place in range(len(one)):
        first, second = simd.load(one, place), simd.load(other, place)
        simd.store(result, place, simd.smaller((half - first) * second / half + first, simd.larger(second, half)))
        count += simd.nonzero(simd.larger(first - np.float32(2), np.float32(0)))
    return count


@pytest.mark.parametrize("shape", [(40,), (40, simd.LANES)])
def test_one_kernel_serves_numbers_and_vectors(shape):
    (one, other), result = np.random.default_rng(0).normal(size=(2, *shape)).astype(np.float32), simd.empty(*shape)
    assert mix(one, other, result) == (one > 2).reshape(40, -1).any(axis=1).sum()
    assert np.array_equal(result, np.minimum((0.5 - one) * other / 0.5 + one, np.maximum(other, 0.5)))
    assert result.ctypes.data % (4 * simd.LANES) == 0


@compiled
def keep_positive(values, result):
    marks = simd.marks(simd.larger(simd.load(values, 0), np.float32(0)))
    simd.store(result, 0, simd.where(marks, simd.load(values, 0), np.float32(7)))
    return marks


def test_marks_have_a_bit_for_each_lane():
    values, result = np.random.default_rng(0).normal(size=(1, simd.LANES)).astype(np.float32), simd.empty(1, simd.LANES)
    assert keep_positive(values, result) == sum(2**lane for lane in np.flatnonzero(values > 0))
    assert np.array_equal(result, np.where(values > 0, values, 7))


def test_such_a_kernel_can_be_cached():
    assert stamp(mix)


def test_an_array_of_doubles_is_refused():
    with pytest.raises(numba.TypingError, match="float32"):
        mix(*np.zeros((3, 2, simd.LANES)))
