"""The 0/1 vectors that rows are chosen from, as bit masks. Nothing here lists all 2^m of them."""

from collections.abc import Iterator
from itertools import combinations
from math import comb


def of_weight(m: int, weight: int) -> Iterator[int]:
    """The vectors of length m with `weight` ones."""
    return (sum(1 << j for j in columns) for columns in combinations(range(m), weight))


def lightest_first(m: int) -> Iterator[int]:
    """All vectors of length m, by rising weight."""
    return (vector for weight in range(m + 1) for vector in of_weight(m, weight))


def capacity(m: int, strong: bool) -> int:
    """The largest clique that m interventions separate. For the strong kind this is Sperner's theorem."""
    return comb(m, m // 2) if strong else 1 << m


def slide_down(vector: int, m: int) -> int:
    """The vector of weight ⌊m/2⌋ on a heavier vector's symmetric chain (Greene and Kleitman 1976).

    Two vectors that are incomparable stay so, whether one or both slide.
    """
    unmatched, open_zeros = [], 0
    for j in range(m):
        if not vector >> j & 1:
            open_zeros += 1
        elif open_zeros:
            open_zeros -= 1
        else:
            unmatched.append(j)
    for _ in range(vector.bit_count() - m // 2):
        vector ^= 1 << unmatched.pop()
    return vector


def fewest_interventions(classes: int, strong: bool) -> int:
    """The least m that separates `classes` mutually adjacent nodes."""
    m = 0
    while capacity(m, strong) < classes:
        m += 1
    return m
