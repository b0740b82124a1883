"""Which numbers of vectors of each weight can be pairwise incomparable: the Kruskal–Katona theorem.

Take the vectors of each weight in lexicographic order. The first u of weight k have the fewest
supersets of weight k + 1 that any u can have, and those are again the first of their weight. So
counts (a₁, a₂, …) belong to an antichain exactly when taking, at each weight, the first aₖ vectors
that lie above no earlier choice never runs out (Clements 1973; Daykin, Godfrey and Hilton 1974).
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import comb

_MOST_PROFILES = 3000


@lru_cache(maxsize=1 << 16)
def supersets(m: int, weight: int, first: int) -> int:
    """How many vectors of `weight` + 1 lie above the `first` vectors of `weight`."""
    above = 0
    while first and weight:
        with_column = comb(m - 1, weight - 1)
        if first <= with_column:
            weight -= 1
        else:
            above += comb(m - 1, weight)
            first -= with_column
        m -= 1
    return above + (m if first else 0)


def antichain(m: int, counts: Sequence[int]) -> list[int]:
    """Incomparable vectors, `counts[k]` of them of weight k + 1, lightest first. They must exist."""
    vectors, used = [], 0
    for weight, count in enumerate(counts, 1):
        used = supersets(m, weight - 1, used)
        vectors += [_vector_at(m, weight, rank) for rank in range(used, used + count)]
        used += count
    return vectors


def _vector_at(m: int, weight: int, rank: int) -> int:
    vector = column = 0
    while weight:
        with_column = comb(m - column - 1, weight - 1)
        if rank < with_column:
            vector |= 1 << column
            weight -= 1
        else:
            rank -= with_column
        column += 1
    return vector


@lru_cache(maxsize=1024)
def lightest_profiles(m: int, size: int) -> tuple[tuple[int, ...], ...]:
    """The undominated profiles of an antichain of `size` ≥ 2 vectors, with weights up to ⌊m/2⌋.

    Entry k − 1 of a profile counts the vectors of weight at most k. Every such antichain is at or
    below one profile in every entry. Profiles have ⌊m/2⌋ − 1 entries, or fewer if there would be
    too many of them: those are then a relaxation. No profile means that no antichain exists.
    """
    if size > comb(m, m // 2):
        return ()
    depth = max(0, m // 2 - 1)
    if size <= m:
        return ((size,) * depth,)
    states: list[tuple[tuple[int, ...], int]] = [((), 0)]
    for weight in range(1, depth + 1):
        if weight > 1 and len(states) * min(size, comb(m, weight)) > 20 * _MOST_PROFILES:
            break
        states = [state for profile, used in states for state in _extended(m, size, profile, used)]
    best: list[tuple[int, ...]] = []
    for profile in sorted({profile for profile, _ in states}, reverse=True):
        if not any(all(a >= b for a, b in zip(kept, profile, strict=True)) for kept in reversed(best)):
            best.append(profile)
    return tuple(best)


def _extended(
    m: int, size: int, profile: tuple[int, ...], used: int
) -> Iterator[tuple[tuple[int, ...], int]]:
    weight, placed = len(profile) + 1, profile[-1] if profile else 0
    blocked = supersets(m, weight - 1, used)
    for count in range(min(size - placed, comb(m, weight) - blocked) + 1):
        if placed + count + _room_above(m, weight, blocked + count, size) >= size:
            yield (*profile, placed + count), blocked + count


def _room_above(m: int, weight: int, used: int, enough: int) -> int:
    """At least as many heavier vectors as could still be added; exact if one weight is left."""
    room = 0
    for heavier in range(weight + 1, m // 2 + 1):
        used = supersets(m, heavier - 1, used)
        room += comb(m, heavier) - used
        if room >= enough:
            break
    return room
