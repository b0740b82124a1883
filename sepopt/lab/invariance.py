"""Targets that are always treated together, told apart by which neighbours explain a node's change.

A node that is not treated depends on its parents in the same way in treated and untreated samples. So
each set of its neighbours is tried as its parents (Peters, Bühlmann and Meinshausen 2016). A target
that every fitting set needs is an ancestor. One that spoils every set is no parent. If no set fits, as
when the dependence is not linear or a hidden cause interferes, nothing is concluded.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import fdtrc, ndtr, stdtr

from sepopt.lab.experiments import Evidence, Floats

# Every subset is tried.
MOST_NEIGHBOURS = 12
_SPARE_ROWS = 10
_CURVED = 0.005


def fits(reference: Floats, treated: Floats, drift: float) -> Floats | None:
    """For each set of neighbours, as a bit mask, the p-value of one regression for both tables.

    The last column is the node, and the others are its neighbours. None if there are too few rows, or too
    many neighbours.
    """
    size = reference.shape[1] - 1
    counts = len(reference), len(treated)
    if size > MOST_NEIGHBOURS or min(counts) < size + _SPARE_ROWS or not reference[:, -1].std():
        return None
    scale = np.vstack([reference, treated]).std(axis=0)
    tables = [table / np.where(scale > 0, scale, 1) for table in (reference, treated)]
    gap = tables[1].mean(axis=0) - tables[0].mean(axis=0)
    tables = [table - table.mean(axis=0) for table in tables]
    if min(map(_p_straight, tables)) < _CURVED:
        return np.zeros(1 << size)
    moments = [table.T @ table for table in tables]
    between = 2 * drift**2 * tables[0][:, -1].var()
    found = np.empty(1 << size)
    for mask in range(1 << size):
        chosen = [k for k in range(size) if mask >> k & 1]
        (_, first, rank_first), (_, second, rank_second), (slopes, pooled, rank) = (
            _regression(moment, chosen) for moment in (*moments, sum(moments))
        )
        frees = counts[0] - rank_first - 1, counts[1] - rank_second - 1
        noise = (first + second) / sum(frees)
        leverage = gap[chosen] @ np.linalg.pinv(sum(moments)[np.ix_(chosen, chosen)], 1e-10) @ gap[chosen]
        error = np.sqrt(noise * (1 / counts[0] + 1 / counts[1] + leverage) + between)
        of_level = 2 * stdtr(sum(frees), -abs(gap[-1] - gap[chosen] @ slopes) / error)
        extra = rank_first + rank_second - rank
        of_slopes = fdtrc(extra, sum(frees), max(0, pooled - first - second) / extra / noise) if extra else 1
        # Long tails make a variance less certain than the normal theory says.
        squares = np.concatenate([table[:, -1] - table[:, chosen] @ slopes for table in tables]) ** 2
        excess = max(2.0, squares.var() / (squares.mean() ** 2 + 1e-300))
        ratio = np.log(first / frees[0] / (second / frees[1]))
        of_spread = 2 * ndtr(-abs(ratio) / np.sqrt(excess * (1 / frees[0] + 1 / frees[1]) + 4 * drift**2))
        found[mask] = min(1.0, 3 * min(of_level, of_slopes, of_spread))
    return found


def is_misfit(every: Sequence[Floats], alpha: float) -> bool:
    """Whether so many nodes have no fitting set that those which have one may have it by chance."""
    unfit = sum(p_values.max() <= alpha for p_values in every)
    return bool(unfit > 1 and 3 * unfit > len(every))


def evidence_for(position: int, p_values: Floats, alpha: float, effect: float) -> Evidence | None:
    """What the `fits` say of the neighbour at this position, which is a target."""
    if p_values.max() <= alpha:
        return None
    has_it = np.arange(len(p_values)) >> position & 1 == 1
    return Evidence(float(p_values[~has_it].max()), float(p_values[has_it].max()), effect)


def _p_straight(table: Floats) -> float:
    """A curve could spoil the true set and spare a false one. This tests for the neighbours' squares."""
    wide = np.column_stack([table[:, :-1], table[:, :-1] ** 2, table[:, -1]])
    wide -= wide.mean(axis=0)
    moments, size = wide.T @ wide, table.shape[1] - 1
    (_, straight, low), (_, curved, high) = (_regression(moments, list(range(k * size))) for k in (1, 2))
    free = len(table) - high - 1
    if high <= low or free < 1:
        return 1.0
    return float(fdtrc(high - low, free, max(0.0, straight - curved) / (high - low) / curved * free))


def _regression(moments: Floats, chosen: list[int]) -> tuple[Floats, float, int]:
    """The slopes, the residual sum of squares and the rank. A knocked-out column adds no rank."""
    slopes, _, rank, _ = np.linalg.lstsq(moments[np.ix_(chosen, chosen)], moments[chosen, -1], 1e-10)
    return slopes, max(1e-12, float(moments[-1, -1] - slopes @ moments[chosen, -1])), int(rank)
