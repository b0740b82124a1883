"""Shifts that rest on a few samples. Ranks are too coarse, so the noise is learned from the other samples.

This takes the noise to be roughly normal, on the scale on which it is most nearly so.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri, stdtr

from sepopt.core.terms import Node
from sepopt.lab.data.observations import Observations
from sepopt.lab.effects.contrasts import Contrast
from sepopt.lab.effects.shifts import Shift
from sepopt.lab.experiments import Column, Floats, Rows

# With this many other groups, their spread shows the noise, if most of them leave a node alone.
FEWEST_GROUPS = 20
# The biweight is about this efficient for normal data, which sets its degrees of freedom.
_EFFICIENCY = 0.8


def symmetric(column: Column, natural: Rows) -> Floats:
    """The values, their roots or their logarithms: those whose middle nine tenths are most nearly normal."""
    values = np.sort(column[natural])
    if len(values) < 10 or values[0] < 0 or values[0] == values[-1]:
        return column
    shares = (np.arange(len(values)) + 0.5) / len(values)
    middle = abs(shares - 0.5) <= 0.45
    if np.ptp(values[middle]) == 0:
        return column
    # Without an offset, one value near 0 would be far out on the scale of logarithms.
    offset = float(np.quantile(values[values > 0], 0.05))
    scales: list[Callable[[Floats], Floats]] = [lambda x: x, np.sqrt, lambda x: np.log(x + offset)]
    best = max(scales, key=lambda scale: np.corrcoef(scale(values[middle]), ndtri(shares[middle]))[0, 1])
    return np.asarray(best(np.maximum(column, 0)))


def few_shift(
    seen: Observations, cause: Node, values: Floats, natural: Rows, contrast: Contrast | None, drift: float
) -> tuple[Shift, float] | None:
    """The shift of `values`, and their standard deviation. None if nothing shows the noise."""
    sizes = np.bincount(seen.group[natural], minlength=len(seen.groups))
    means = np.bincount(seen.group[natural], values[natural], len(sizes)) / np.maximum(sizes, 1)
    is_other = sizes > 0
    is_other[seen.groups_of[cause]] = False
    if is_other.sum() >= FEWEST_GROUPS:
        return _against_screen(seen, cause, means, sizes, is_other, contrast, values)
    free = int(natural.sum() - (sizes > 0).sum())
    if contrast is None or free < 2:
        return None
    variance = float(((values - means[seen.group])[natural] ** 2).sum()) / free
    # A treatment that silences a node elsewhere must not hide the noise here.
    if (own_free := len(contrast.rows) - len(contrast.counts) - 1) > 0:
        variance = max(variance, float((contrast.residuals(values[contrast.rows]) ** 2).sum()) / own_free)
    if not variance:
        return None
    weights = contrast.group_weights
    error = np.sqrt(variance * (1 / contrast.information + drift**2 * weights @ weights))
    return _student(contrast.shift(values[contrast.rows]), float(error), free), variance**0.5


def _against_screen(
    seen: Observations,
    cause: Node,
    means: Floats,
    sizes: Column,
    is_other: Rows,
    contrast: Contrast | None,
    values: Floats,
) -> tuple[Shift, float] | None:
    """The other groups give the usual value, unless the controls show that most of them moved."""
    centre, spread = _biweight(means[is_other])
    if not spread:
        return None
    usual, free = float(np.median(sizes[is_other])), _EFFICIENCY * int(is_other.sum())

    def against_others(groups: list[int]) -> Shift:
        count = int(sizes[groups].sum())
        error = spread * np.sqrt(max(1 / len(groups), usual / count) + np.pi / 2 / is_other.sum())
        return _student(float(means[groups] @ sizes[groups]) / count - centre, float(error), free)

    alone = [g for g in seen.groups_of[cause] if sizes[g] and len(seen.groups[g].targets) == 1]
    controls = [g for g in seen.controls if sizes[g]]
    gap = abs(means[controls] @ sizes[controls] / sizes[controls].sum() - centre) if controls else 0
    if alone and gap < spread:
        return against_others(alone), spread * usual**0.5
    if contrast is None:
        return None
    error = spread * np.sqrt(usual / contrast.information)
    return _student(contrast.shift(values[contrast.rows]), float(error), free), spread * usual**0.5


def _student(size: float, error: float, free: float) -> Shift:
    return Shift(size, error, 2 * float(stdtr(free, -abs(size) / error)))


def _biweight(values: Floats) -> tuple[float, float]:
    """The median, and Tukey's biweight standard deviation, which ignores the groups that truly moved."""
    centre = float(np.median(values))
    gaps = values - centre
    if not (typical := float(np.median(abs(gaps)))):
        return centre, 0.0
    scaled = np.minimum((gaps / (9 * typical)) ** 2, 1)
    variance = len(values) * (gaps**2 * (1 - scaled) ** 4).sum() / ((1 - scaled) @ (1 - 5 * scaled)) ** 2
    return centre, float(np.sqrt(variance))
