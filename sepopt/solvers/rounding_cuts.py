"""Gomory's cuts, derived in whole numbers. The simplex basis only suggests which rows to add up.

For whole z ≥ 0, a row Σ a·z ≤ b and any d with r = b mod d, mixed-integer rounding (Nemhauser and
Wolsey 1990) gives Σ F(a)·z ≤ F(b), where F(a) = (d − r)·⌊a/d⌋ + max(0, a mod d − r).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepopt.formulations.model import Model

Floats = NDArray[np.float64]

_DIVISORS = np.arange(2, 200)
_LARGEST_COEFFICIENT = 2000
_LEAST_DEPTH = 1e-3
# Whole numbers are held as floats. Below this size, no sum of them comes near 2^53 and is rounded.
_EXACT = 2.0**40


class SparseRows:
    """A model's rows as arrays. A missing side is NaN."""

    def __init__(self) -> None:
        self.low, self.high, self.coefficients = np.zeros((3, 0))
        self.variables, self.row_of = np.zeros((2, 0), np.intp)

    def extend(self, model: Model, first: int) -> None:
        begin, added = model.starts[first], len(self.low) + np.arange(len(model.low) - first)
        self.low = np.append(self.low, np.array(model.low[first:], float))
        self.high = np.append(self.high, np.array(model.high[first:], float))
        self.coefficients = np.append(self.coefficients, model.coefficients[begin:])
        self.variables = np.append(self.variables, np.array(model.variables[begin:], np.intp))
        self.row_of = np.append(self.row_of, np.repeat(added, np.diff(model.starts[first:])))

    def times(self, point: Floats) -> Floats:
        return np.bincount(self.row_of, self.coefficients * point[self.variables], len(self.low)).astype(
            float
        )

    def entries(self, rows: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The places of these rows' entries, and for each the place of its row in `rows`."""
        begins, ends = np.searchsorted(self.row_of, [rows, rows + 1])
        owner = np.repeat(np.arange(len(rows)), ends - begins)
        return np.arange(len(owner)) + (ends - np.cumsum(ends - begins))[owner], owner


class Cut(NamedTuple):
    """Σ terms ≤ high. The point lies `depth` beyond it. The other fields let a checker derive it again."""

    terms: tuple[tuple[int, int], ...]
    high: int
    depth: float
    divisor: int
    rows: list[int]
    factors: list[int]
    flipped: list[int]


def rounding_cut(rows: SparseRows, multipliers: Floats, point: Floats, activity: Floats) -> Cut | None:
    """A cut that every 0/1 solution of the rows keeps and the point breaks, from about these multipliers."""
    used = np.flatnonzero(np.abs(multipliers) > 1e-9)
    scaled = np.outer(_DIVISORS, np.unique(multipliers[used].round(8) % 1))
    fits = np.abs(scaled - scaled.round()).max(axis=1, initial=0) < 1e-5
    if not fits.any():
        return None
    divisor = _DIVISORS[fits.argmax()]
    factors = (multipliers[used] * divisor).round()

    # Each row becomes an equation at its nearer side, with a whole slack: row + sign × slack = side.
    low, high, value = rows.low[used], rows.high[used], activity[used]
    signs = np.where(np.isnan(high) | (value - low < high - value), -1.0, 1.0)
    sides = np.where(signs > 0, high, low)
    places, owner = rows.entries(used)
    variables, column = np.unique(rows.variables[places], return_inverse=True)
    entries, sizes = rows.coefficients[places], np.abs(factors) + divisor
    if not np.abs(entries) @ sizes[owner] + np.abs(sides) @ sizes < _EXACT:
        return None
    total = np.bincount(column, entries * factors[owner], len(variables)).astype(float)
    # A variable near 1 is counted down from 1.
    flipped = point[variables] > 0.5
    side = factors @ sides - total[flipped].sum()
    rest = side % divisor

    def rounded(a: Floats) -> Floats:
        result: Floats = (divisor - rest) * (a // divisor) + np.maximum(0, a % divisor - rest)
        return result

    direct = np.where(flipped, -rounded(-total), rounded(total))
    by_slack = np.where(low == high, factors * (divisor - rest) // divisor, signs * rounded(factors * signs))
    coefficients = (direct - np.bincount(column, entries * by_slack[owner], len(variables))).astype(np.int64)
    most = int((divisor - rest) * (side // divisor) + direct[flipped].sum() - by_slack @ sides)
    if not coefficients.any():
        return None
    common = int(np.gcd.reduce(coefficients))
    coefficients, most = coefficients // common, most // common
    depth = float((coefficients @ point[variables] - most) / np.linalg.norm(coefficients))
    if depth < _LEAST_DEPTH or np.abs(coefficients).max() > _LARGEST_COEFFICIENT:
        return None
    kept = np.flatnonzero(coefficients)
    terms = tuple(zip(variables[kept].tolist(), coefficients[kept].tolist(), strict=True))
    whole = factors.astype(int).tolist()
    return Cut(terms, most, depth, int(divisor), used.tolist(), whole, variables[flipped].tolist())
