"""Number the neighbours in networkx's dictionaries, through Python's stable C interface.

On a large graph, looking each one up from Python takes longer than the search. Equal names have equal hashes,
so where all nodes' hashes differ, a neighbour's hash says which node it is.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from sepopt.core.clock import Clock
from sepopt.core.compiled import is_ready, kernel

Ints = NDArray[np.int64]

_ENDS_AT_ONCE = 1 << 16
_GOLDEN = 0x61C8864680B583EB

_word: Any = types.intp
_lock = types.ExternalFunction("PyGILState_Ensure", types.intc())
_unlock = types.ExternalFunction("PyGILState_Release", types.void(types.intc))
_next_item = types.ExternalFunction("PyDict_Next", types.intc(_word, _word, _word, _word))
_length = types.ExternalFunction("PyObject_Size", _word(_word))
_hash = types.ExternalFunction("PyObject_Hash", _word(_word))

# The places in a cursor: the rows read so far, the position in the outer dictionary, and scratch space.
_DONE, _OUTER, _INNER, _KEY, _ROWS = range(5)
_BATCH = 256


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch(context: Any, address: Any) -> Any:
    """Tell the processor that what lies at this address is wanted soon. Nothing else changes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = [context.get_constant(types.int32, flag) for flag in (0, 3, 1)]  # To read, to keep, data.
        pointer = builder.inttoptr(arguments[0], cgutils.voidptr_t)
        kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [x.type for x in (pointer, *flags)])
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [pointer.type], kind), [pointer, *flags]
        )
        return context.get_dummy_value()

    return types.void(address), generate


def numbered_ends(adjacency: dict[Any, Any], clock: Clock) -> tuple[Ints, Ints] | None:
    """Each node's number of neighbours, and their places in `adjacency`. None if Python must do it."""
    own, degrees = np.zeros((2, len(adjacency)), np.int64)
    cursor, lots, room = np.zeros(_ROWS + _BATCH, np.int64), [], _ENDS_AT_ONCE
    table = np.zeros(4 << len(own).bit_length(), np.int32)
    # Both are asked, so that both get compiled.
    if not is_ready(hash_rows, id(adjacency), cursor, own, own, own) & is_ready(find_places, own, own, table):
        return None
    while (first := cursor[_DONE]) < len(own):
        clock.check()
        if (count := hash_rows(id(adjacency), cursor, own, degrees, lot := np.empty(room, np.int64))) < 0:
            return None
        lots.append(lot[:count])
        if cursor[_DONE] == first:
            room *= 2
    ends = np.concatenate(lots)
    is_numbered = np.array_equal(own, np.arange(len(own)))
    return (degrees, ends) if is_numbered or find_places(own, ends, table) else None


@kernel
def hash_rows(adjacency: int, cursor: Ints, own: Ints, degrees: Ints, ends: Ints) -> int:
    """Go on through a dictionary of dictionaries while `ends` has room for the hashes of a batch of rows.

    Returns how many it wrote, or -1 if a row is no plain dictionary. Each step has a loop of its own,
    so that the processor waits for many objects at once.
    """
    at, count, is_sound = np.int64(cursor.ctypes.data), 0, True
    held = _lock()
    while is_sound and cursor[_DONE] < len(own):
        first, before = cursor[_DONE], cursor[_OUTER]
        size, stop = min(_BATCH, len(own) - first), count
        for i in range(size):
            is_sound &= _next_item(adjacency, at + 8 * _OUTER, at + 8 * _KEY, at + 8 * (_ROWS + i)) != 0
            own[first + i] = cursor[_KEY]
            _prefetch(cursor[_KEY] + 8)
            _prefetch(cursor[_ROWS + i] + 8)
        for i in range(size * is_sound):
            own[first + i], degrees[first + i] = _hash(own[first + i]), _length(cursor[_ROWS + i])
            stop += degrees[first + i]
        if stop > len(ends):
            cursor[_OUTER] = before
            break
        begin = count
        for i in range(size * is_sound):
            cursor[_INNER] = 0
            for _ in range(degrees[first + i]):
                is_sound &= _next_item(cursor[_ROWS + i], at + 8 * _INNER, at + 8 * _KEY, 0) != 0
                ends[count] = cursor[_KEY]
                # An object's type and a string's hash.
                _prefetch(cursor[_KEY] + 8)
                _prefetch(cursor[_KEY] + 24)
                count += 1
        for i in range(begin, count * is_sound):
            ends[i] = _hash(ends[i])
        cursor[_DONE] += size
    _unlock(held)
    return count if is_sound else -1


@kernel
def find_places(own: Ints, ends: Ints, table: NDArray[np.int32]) -> bool:
    """Replace each of `ends` by its place in `own`. False if it has none, or if `own` has a repeat."""
    mask, at = len(table) - 1, np.int64(table.ctypes.data)
    for v in range(len(own)):
        slot = own[v] * _GOLDEN >> 32 & mask
        while table[slot]:
            if own[table[slot] - 1] == own[v]:
                return False
            slot = slot + 1 & mask
        table[slot] = v + 1
    for i in range(len(ends)):
        _prefetch(at + 4 * (ends[min(i + 16, len(ends) - 1)] * _GOLDEN >> 32 & mask))
        slot = ends[i] * _GOLDEN >> 32 & mask
        while table[slot] and own[table[slot] - 1] != ends[i]:
            slot = slot + 1 & mask
        if not table[slot]:
            return False
        ends[i] = table[slot] - 1
    return True
