"""Kernels that numba compiles on first use and caches. Import a module of kernels only when it is needed."""

import inspect
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numba.extending
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

from sepopt.core import compiler
from sepopt.core.clock import wait_a_moment

_P = ParamSpec("_P")
_R = TypeVar("_R")


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile a function. It cannot be interrupted, so each call must do a bounded slice of work."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True)(function)
    if compiled is not function:
        with suppress(RuntimeError, OSError):  # No folder for the cache can be written.
            _Cache(function).serve(compiled)
    return cast(Callable[_P, _R], compiled)


def is_ready(compiled: Any, *arguments: object) -> bool:
    """Whether a kernel can run on these arguments without a wait. If not, it is compiled for later."""
    with suppress(_StillCompilingError):
        signature = tuple(map(numba.typeof, arguments))
        return hasattr(compiled, "compile_now") and bool(compiled.compile_now(signature))
    return False


def _sources(first: Path) -> Iterator[bytes]:
    """A file, and those of its folder that it imports from, directly or not."""
    paths = [first]
    for path in paths:
        yield (text := path.read_bytes())
        for name in re.findall(r"^from (?:\w+\.)*(\w+) import", text.decode(), re.MULTILINE):
            if (sibling := path.with_name(f"{name}.py")) not in paths and sibling.exists():
                paths.append(sibling)


class _StillCompilingError(Exception):
    pass


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's cache, filled by another process. Its failures only cost time."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # numba looks only at the kernel's own file, and would run stale code after a helper's had changed.
        sources = [Path(__file__).read_bytes(), *_sources(Path(inspect.getfile(function)))]
        self._cache_file._source_stamp = self._cache_file._source_stamp, zlib.crc32(b"".join(sources))

    def serve(self, dispatcher: Any) -> None:
        compile_here = dispatcher.compile

        def compile_patiently(signature: Any) -> Any:
            while True:
                try:
                    return compile_here(signature)
                except _StillCompilingError:
                    pass
                wait_a_moment()

        dispatcher._cache, dispatcher.compile = self, compile_patiently
        dispatcher.compile_now = compile_here

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Asked first, so that a compiler which ends just now has left its result.
        has_ended = compiler.has_ended(self._py_func, sig)
        try:
            # Loading sets numba up first, which takes half a second even if there is nothing to load.
            if (
                self._cache_file._load_index()
                and (found := super().load_overload(sig, target_context)) is not None
            ):
                return found
        except Exception:  # Damaged files can fail in any way.
            with suppress(OSError):
                self.flush()
        if not has_ended and compiler.start(self._py_func, sig, self.cache_path):
            raise _StillCompilingError
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # A full disk, say.
            super().save_overload(sig, data)


def helper(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile a function that only kernels call. Without a way in from Python, it compiles sooner."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}
    return cast(Callable[_P, _R], numba.njit(**options)(function))


def as_words(table: NDArray[np.bool_]) -> NDArray[np.int64]:
    """Each row as a bit set in 64-bit words, lowest bit first."""
    words, packed = np.zeros((len(table), -(-table.shape[1] // 64)), "<i8"), np.packbits(table, 1, "little")
    words.view(np.uint8)[:, : packed.shape[1]] = packed
    return words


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
