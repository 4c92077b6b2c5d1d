"""One way to compile a kernel, so that all are cached on disk and none holds the interpreter lock."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


# Widens a number inside a kernel. Without it, numba compiles a callee again for each narrower type or constant.
whole = cast(Callable[[Any], int], np.int64)


def compiled(function: Function) -> Function:
    """Compile `function` with numba when it is first called."""
    kernel = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if kernel is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        kernel._cache = KernelCache(kernel)
    return cast(Function, kernel)


def inlined(function: Function) -> Function:
    """Compile `function` into the kernels that call it. It may not allocate, so no reference to an array is counted."""
    inline = numba.njit(error_model="numpy", no_cfunc_wrapper=True, forceinline=True, _nrt=False)
    return cast(Function, inline(function))
