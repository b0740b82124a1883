"""Does treating a node move another, and would an edge have moved it?

A node's own value is never used to find its effects: in a sample that is untreated, or merely shifted,
that value still follows its parents. It only serves to predict what an edge would have done.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, gammaincc, ndtr, ndtri, stdtr

from sepopt.lab.contrasts import Contrast
from sepopt.lab.experiments import Column, Floats, Rows

# Silence must exclude this share of the predicted shift. The rest allows for curvature and hidden causes.
_MARGIN = 0.5
_FEWEST_TO_PREDICT = 20
_TINY = 1e-12


@dataclass(frozen=True)
class Shift:
    """Treated less untreated, with its standard error, and the p-value of no shift."""

    size: float
    error: float
    p_value: float


def normal_scores(column: Column, natural: Rows) -> Floats:
    """Each value's rank among the `natural` ones, on a normal scale. Beyond their range nothing is known."""
    levels, counts = np.unique(column[natural], return_counts=True)
    if not len(levels):
        return np.full(len(column), np.nan)
    return np.asarray(np.interp(column, levels, ndtri((np.cumsum(counts) - counts / 2) / counts.sum())))


def without_others(contrast: Contrast, values: Floats) -> Floats:
    """Less the clear effects of the other targets. These are independent of this one, so only noise goes."""
    if contrast.others is None:
        return values
    marks = contrast.others - contrast.others.mean(axis=0)
    residuals = contrast.residuals(values)
    strength = abs(residuals @ marks) / (np.linalg.norm(marks, axis=0) * residuals.std() + _TINY)
    chosen = [k for k in np.argsort(-strength)[: len(values) // 20] if strength[k] > 3]
    if not chosen:
        return values
    within = np.column_stack([contrast.residuals(marks[:, k]) for k in chosen])
    return np.asarray(values - marks[:, chosen] @ np.linalg.lstsq(within, residuals)[0])


def shift_of(contrast: Contrast, values: Floats, drift: float) -> Shift:
    """Student's test within strata. Groups differ by `drift` standard deviations, whatever is done."""
    size, residuals, counts = contrast.shift(values), contrast.residuals(values), contrast.counts
    free = len(values) - len(counts) - 1
    if free < 1:
        return Shift(size, np.inf, 1.0)
    spreads = np.bincount(contrast.stratum, residuals**2) / (counts - 1) * (free + 1) / free
    variance = float(contrast.switch**2 @ spreads[contrast.stratum])
    if contrast.others is not None:
        # What was drawn at random is the group, however many samples it has.
        totals = np.bincount(contrast.group, contrast.switch * residuals)
        free = max(1, len(np.unique(contrast.group)) - len(counts) - 1)
        variance = max(variance, float(totals @ totals))
    between = (
        drift**2 * residuals[~contrast.on].var() * float(contrast.group_weights @ contrast.group_weights)
    )
    error = float(np.sqrt(variance / contrast.information**2 + between + _TINY))
    treated = int(contrast.on.sum())
    tails = [
        stdtr(free, -abs(size) / error),
        _skewed_tail(contrast, values, size / error),
        # No outcome is rarer than one way to choose the treated samples.
        np.exp(betaln(treated + 1, len(values) - treated + 1)) * (len(values) + 1),
    ]
    return Shift(size, error, min(1.0, 2 * float(max(tails))))


def _skewed_tail(contrast: Contrast, values: Floats, score: float) -> float:
    """A few samples of a column that is mostly 0 have a long tail. A gamma curve has the same skewness."""
    centred = contrast.centred(values)
    skewness = (contrast.switch**3).sum() * (centred**3).mean()
    skewness *= np.sign(score) / ((contrast.information * centred.var()) ** 1.5 + _TINY)
    if skewness < 0.01:
        return 0.0
    shape = 4 / skewness**2
    return float(gammaincc(shape, shape + abs(score) * np.sqrt(shape)))


def p_silent(
    contrast: Contrast,
    cause: Floats,
    effect: Floats,
    parents: Sequence[Floats],
    level: Shift,
    spread: Shift | None,
) -> float:
    """The p-value of "the effect moved as an edge from the cause would move it".

    The untreated samples give the edge's slope. With the edge, and no hidden cause, it is the slope
    given the cause's `parents` (Maathuis, Kalisch and Bühlmann 2009). As those are only a guess, the
    plain slope must predict a shift too.
    """
    whole = np.isfinite(cause + effect + sum(parents))
    off, on = whole & ~contrast.on, np.isfinite(cause) & contrast.on
    strata = np.unique(contrast.stratum[off], return_inverse=True)[1]
    free = int(off.sum()) - int(strata.max(initial=0)) - len(parents) - 2
    if free < _FEWEST_TO_PREDICT or not on.any():
        return 1.0
    x, y, *rest = (
        values[off] - (np.bincount(strata, values[off]) / np.bincount(strata))[strata]
        for values in (cause, effect, *parents)
    )
    push = cause[on].mean() - cause[off].mean()
    push_variance = cause[off].var() / on.sum() + cause[off].var() / off.sum()
    plain = _slope(x, y, [], free)
    of_level, of_spread = 0.0, 0.0
    for slope, error in (plain, _slope(x, y, rest, free)):
        doubt = float(np.sqrt((error * push) ** 2 + slope**2 * push_variance))
        of_level = max(of_level, _p_short(level, slope * push, doubt))
        # A knockout to the usual value moves no mean, but takes the cause's share out of the variance.
        share = slope * (2 * plain[0] - slope) * (cause[on].var() - cause[off].var()) / (y.var() + _TINY)
        change = float(abs(y).mean() * (np.sqrt(max(0.0, 1 + share)) - 1))
        doubt = 2 * abs(change) * error / (abs(slope) + _TINY)
        of_spread = max(of_spread, _p_short(spread, change, doubt) if spread else 1.0)
    # The level is given nine tenths of the chance of error, as it decides most cases.
    return min(1.0, of_level / 0.9, of_spread / 0.1)


def _slope(x: Floats, y: Floats, given: Sequence[Floats], free: int) -> tuple[float, float]:
    if given:
        held, both = np.column_stack(given), np.column_stack([x, y])
        x, y = (both - held @ np.linalg.lstsq(held, both)[0]).T
    if x @ x < 1e-9 * len(x):
        return 0.0, 0.0
    slope = float(x @ y / (x @ x))
    return slope, float(np.sqrt(((y - slope * x) ** 2).sum() / free / (x @ x)))


def _p_short(seen: Shift, predicted: float, doubt: float) -> float:
    return float(ndtr((abs(seen.size) - _MARGIN * abs(predicted)) / np.hypot(seen.error, _MARGIN * doubt)))
