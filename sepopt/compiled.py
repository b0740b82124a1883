"""Kernels that numba compiles on first use and caches. Import a module of kernels only when it is needed."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

_P = ParamSpec("_P")
_R = TypeVar("_R")


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile a function. It cannot be interrupted, so each call must do a bounded slice of work."""
    try:
        compiled = numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # No folder for the cache can be written.
        compiled = numba.njit(nogil=True)(function)
    return cast(Callable[_P, _R], compiled)
