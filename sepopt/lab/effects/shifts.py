"""Does treating a node move another, and would an edge have moved it?

A node's own value is never used to find its effects: in a sample that is untreated, or merely shifted,
that value still follows its parents. It only serves to predict what an edge would have done.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, gammaincc, ndtr, ndtri, stdtr

from sepopt.lab.effects.contrasts import Contrast
from sepopt.lab.experiments import Column, Floats, Rows

# Silence must exclude this share of the predicted shift. The rest allows for curvature.
_MARGIN = 0.75
_CLEAR = 2.58
_FEWEST_TO_PREDICT = 20
# A node is not called unmoved if its level, or its spread or skewness, changed with such a p-value.
HINT_OF_LEVEL, _HINT_OF_SHAPE = 0.05, 0.01
# A curve counts from this many standard errors.
_BENT = 2.0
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


def adjusted(contrast: Contrast, values: Floats, causes: Sequence[Floats] = ()) -> Floats:
    """Less what its known `causes` and the clear effects of other targets explain.

    If the target is no ancestor it moves none of these, so only noise goes.
    """
    terms = [np.nan_to_num(cause) for cause in causes]
    if contrast.others is not None:
        marks = contrast.others - contrast.others.mean(axis=0)
        residuals = contrast.residuals(values)
        strength = abs(residuals @ marks) / (np.linalg.norm(marks, axis=0) * residuals.std() + _TINY)
        terms += [marks[:, k] for k in np.argsort(-strength) if strength[k] > 3]
    # So few that fitting them takes no noticeable share of the noise.
    if not (terms := terms[: len(values) // 20]):
        return values
    within = np.column_stack(list(map(contrast.residuals, terms)))
    slopes = np.linalg.lstsq(within, contrast.residuals(values), 1e-8)[0]
    return np.asarray(values - np.column_stack(terms) @ slopes)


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
    skewness = (contrast.switch**2 @ contrast.switch) * (centred**2 @ centred) / len(centred)
    skewness *= np.sign(score) / ((contrast.information * centred.var()) ** 1.5 + _TINY)
    if skewness < 0.01:
        return 0.0
    shape = 4 / skewness**2
    return float(gammaincc(shape, shape + abs(score) * np.sqrt(shape)))


def may_have_moved(contrast: Contrast, scores: Floats, measured: Floats, drift: float) -> bool:
    """Whether there are signs of a change that are too weak for an arrow, but too strong for its reverse.

    A hidden cause inflates the predicted shift, so a true effect can fall far short of it.
    """
    centred = contrast.centred(scores)
    skew = centred * (centred**2 - 3 * centred.var())
    signs = {HINT_OF_LEVEL: (scores, measured), _HINT_OF_SHAPE: (abs(centred), skew)}
    return any(shift_of(contrast, each, drift).p_value <= hint for hint in signs for each in signs[hint])


def p_silent(
    contrast: Contrast,
    cause: Floats,
    effect: Floats,
    parents: Sequence[Floats],
    level: Shift,
    spread: Shift | None,
) -> tuple[float, float]:
    """Two p-values of an edge from the cause: that the effect moved as it must, and that its slope stayed.

    With the edge, and no hidden cause, its slope is the untreated samples' slope given the cause's
    `parents` (Maathuis, Kalisch and Bühlmann 2009). That predicts a shift of level and one of spread:
    a knockout to the usual value moves no mean, but takes the cause's share out of the variance.
    Both are 1 where the data belie a straight line, as a curve can move the cause and spare the effect.
    """
    off, on = (np.isfinite(cause) & side for side in (~contrast.on, contrast.on))
    slope, error = _slope(contrast, off, cause, effect, parents)
    if not slope or not on.any():
        return 1.0, 1.0
    push = float(cause[on].mean() - cause[off].mean())
    treated_slope = Shift(*_slope(contrast, on, cause, effect, parents), 1.0)
    # If the edge enters the cause, a treatment keeps or cuts the slope. Only a curve turns it round.
    is_turned = treated_slope.size * np.sign(slope) < -_CLEAR * treated_slope.error
    if is_turned or _bends_back(contrast, off, on, cause, effect, parents, slope * push):
        return 1.0, 1.0
    push_variance = cause[on].var() / on.sum() + cause[off].var() / off.sum()
    predictions = [(level, slope * push, (error * push) ** 2 + slope**2 * push_variance)]
    if spread:
        noise, plain = contrast.residuals(effect)[off], _slope(contrast, off, cause, effect, [])[0]
        share = slope * (2 * plain - slope) * (cause[on].var() - cause[off].var()) / noise.var()
        change = float(abs(noise).mean() * (np.sqrt(max(0.0, 1 + share)) - 1))
        predictions.append((spread, change, (2 * change * error / slope) ** 2))
    is_cut = abs(treated_slope.size) < _CLEAR * treated_slope.error
    return _p_short(predictions), _p_short([(treated_slope, slope, error**2)]) if is_cut else 1.0


def _bends_back(
    contrast: Contrast,
    off: Rows,
    on: Rows,
    cause: Floats,
    effect: Floats,
    parents: Sequence[Floats],
    predicted: float,
) -> bool:
    """Whether the untreated samples show a curve that takes more from the `predicted` shift than allowed."""
    square = (cause - cause[off].mean()) ** 2
    bend, error = _slope(contrast, off, square, effect, [cause, *parents])
    lost = -np.sign(predicted) * bend * (square[on].mean() - square[off].mean())
    return bool(abs(bend) > _BENT * error and lost > (1 - _MARGIN) * abs(predicted))


def _p_short(predictions: Sequence[tuple[Shift, float, float]]) -> float:
    """Each shortfall is weighed by how clearly it would show. A shift the other way counts as none."""
    total = weights = 0.0
    for seen, predicted, variance in predictions:
        noise = np.sqrt(seen.error**2 + _MARGIN**2 * variance)
        weight = _MARGIN * abs(predicted) / noise
        total += weight * (weight - max(0.0, seen.size * np.sign(predicted)) / noise)
        weights += weight**2
    return float(ndtr(-total / np.sqrt(weights + _TINY)))


def _slope(
    contrast: Contrast, rows: Rows, cause: Floats, effect: Floats, given: Sequence[Floats]
) -> tuple[float, float]:
    """Within strata, with its standard error. Both are 0 if the rows cannot show it."""
    rows = rows & np.isfinite(sum(given, effect))
    strata = np.unique(contrast.stratum[rows], return_inverse=True)[1]
    free = int(rows.sum()) - int(strata.max(initial=0)) - len(given) - 2
    if free < _FEWEST_TO_PREDICT:
        return 0.0, 0.0
    x, y, *rest = (
        values[rows] - (np.bincount(strata, values[rows]) / np.bincount(strata))[strata]
        for values in (cause, effect, *given)
    )
    if rest:
        held, both = np.column_stack(rest), np.column_stack([x, y])
        x, y = (both - held @ np.linalg.lstsq(held, both)[0]).T
    if x.var() < 1e-6 or not y.any():
        return 0.0, 0.0
    slope = float(x @ y / (x @ x))
    return slope, float(np.sqrt(((y - slope * x) ** 2).sum() / free / (x @ x)))
