"""Signs that a table without labels holds treated and untreated samples, and no values set at random.

Only a value that was set at random may be used: it has no causes, so whatever goes with it is its effect.
"""

import numpy as np

from sepopt.lab.data.columns import present
from sepopt.lab.experiments import Column, Rows

_FEWEST_ROWS = 30
_MOST_LEVELS = 5
_CLUSTER_SHARES = (0.15, 0.03)


def fixed_rows(column: Column) -> Rows | None:
    """The rows that hold one fixed value, exactly or nearly, if the others have a natural spread."""
    if column.dtype.kind != "f":
        return None
    values = np.sort(column[present(column)])
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) <= _MOST_LEVELS + 1:
        return None
    second, first = np.sort(counts)[-2:]
    if first >= max(8, 3 * second):
        return np.asarray(column == levels[counts.argmax()])
    for size in (int(share * len(values)) for share in _CLUSTER_SHARES):
        centre, width = _densest(values, size) if size >= 12 else (0.0, 0.0)
        near, ring = (abs(values - centre) <= times * width for times in (6, 18))
        rest = values[~near]
        if not width or len(rest) < max(size + 1, len(values) / 10):
            continue
        # The cluster must stand clear. At an end of the range, it could be the peak of a skewed draw.
        is_inside = min((rest < centre).mean(), (rest > centre).mean()) > 0.1
        is_clear = ring.sum() - near.sum() < near.sum() / (2 if is_inside else 8)
        if is_clear and _densest(rest, size * len(rest) // int(near.sum()))[1] > 3 * width:
            return np.asarray(abs(column - centre) <= 6 * width)
    return None


def _densest(values: Column, size: int) -> tuple[float, float]:
    """The middle and the width of the shortest stretch that holds `size` of the sorted values."""
    size = min(max(size, 1), len(values) - 1)
    widths = values[size:] - values[:-size]
    start = int(widths.argmin())
    return float(values[start] + widths[start] / 2), float(widths[start])


def changes_midway(column: Column) -> bool:
    """Whether unsorted values step to another level at some row, as when controls were appended."""
    values = column[present(column)]
    if column.dtype.kind != "f" or len(np.unique(values)) < max(_FEWEST_ROWS, len(values) / 20):
        return False
    if not 0.3 < (np.diff(values) > 0).mean() < 0.7:
        return False
    ranks = values.argsort(kind="stable").argsort() - (len(values) - 1) / 2
    before = np.arange(1, len(values))
    # Wilcoxon's test at every row. A random order passes 6 less than once in a million times.
    errors = ranks.std() * np.sqrt(before * (len(values) - before) / len(values))
    return bool((abs(np.cumsum(ranks)[:-1]) / errors).max() > 6)
