"""Kernels that numba compiles on first use and caches. Import a module of kernels only when it is needed."""

from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numba.extending
import numpy as np
from numpy.typing import NDArray

_P = ParamSpec("_P")
_R = TypeVar("_R")


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile a function. It cannot be interrupted, so each call must do a bounded slice of work."""
    try:
        compiled = numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True)(function)
    except RuntimeError:  # No folder for the cache can be written.
        compiled = numba.njit(nogil=True, no_cfunc_wrapper=True)(function)
    return cast(Callable[_P, _R], compiled)


def helper(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile a function that only kernels call. Without a way in from Python, it compiles sooner."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}
    return cast(Callable[_P, _R], numba.njit(**options)(function))


def as_words(table: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Each row as a bit set in 64-bit words, lowest bit first."""
    padded = np.pad(table, ((0, 0), (0, -table.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<i8")


def _instruction(name: str, *flags: int) -> Callable[[int], int]:
    def typed(context: Any, word: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            constants = (context.get_constant(numba.types.boolean, flag) for flag in flags)
            return getattr(builder, name)(arguments[0], *constants)

        return numba.types.int64(word), generate

    return cast(Callable[[int], int], numba.extending.intrinsic(typed))


# For kernels alone, on 64-bit words. Each is one machine instruction.
count_ones = _instruction("ctpop")
lowest_one = _instruction("cttz", 0)
