"""One way to compile a kernel, so that all are cached on disk and none holds the interpreter lock."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


# Widens a number inside a kernel. Without it, numba compiles a callee again for each narrower type or constant.
whole = cast(Callable[[Any], int], np.int64)


def compiled(function: Function) -> Function:
    """Compile `function` with numba when it is first called."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no file or no writable folder to cache in, as in a notebook
        return cast(Function, numba.njit(**options)(function))
