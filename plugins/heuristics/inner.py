"""Kernels that only other kernels may call: Python has no way into them, and they cannot allocate.

Without that way in they compile sooner, and without counting references to their arrays they run several times faster.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True, "_nrt": False}
whole = cast(Callable[[int], int], np.int64)  # or numba would compile a callee anew for each literal


def inner(function: Function) -> Function:
    """For those that are too long to be `inlined` wherever they are called."""
    return cast(Function, numba.njit(**_OPTIONS)(function))
