"""Whether targets were set to random values, and the samples as that test needs them.

Only then may a target's own value be used: it has no causes, so whatever goes with it is its effect.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from sepopt.core.terms import Node
from sepopt.lab.columns import present
from sepopt.lab.experiments import Column, Experiment, Probe, Rows
from sepopt.lab.observations import Observations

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


def experiments_in(seen: Observations) -> Iterator[tuple[list[int], Experiment]]:
    """Each large group, and for each target the small groups that treat it. With the groups that it holds."""
    for g, group in enumerate(seen.groups):
        members = tuple(node for node in seen.columns if node in group.targets)
        if members and seen.sizes[g] >= _FEWEST_ROWS:
            yield [g], _experiment(seen, [g], members)
    for node, groups in seen.groups_of.items():
        if node in seen.columns and (small := [g for g in groups if seen.sizes[g] < _FEWEST_ROWS]):
            yield small, _experiment(seen, small, (node,))


def _experiment(seen: Observations, groups: Sequence[int], members: tuple[Node, ...]) -> Experiment:
    rows = seen.rows_of(groups)
    data = {node: column[rows] for node, column in seen.columns.items()}
    for node in {node for g in groups for node in seen.groups[g].targets if node in data} - set(members):
        data[node][seen.treated(node)[rows]] = np.nan if data[node].dtype.kind == "f" else ""
    return Experiment(0, members, data)


def varies(seen: Observations, node: Node, experiment: Experiment) -> bool:
    """Whether a treated node's values are more than the noise of measuring one fixed value."""
    treated, natural = experiment.data[node], seen.columns[node][seen.natural(node)]
    treated = treated[present(treated)]
    if treated.dtype.kind != "f" or not len(natural) or not len(treated):
        return True
    return bool(treated.std() > natural.std() / 5)


def cuts_parents(parents: Sequence[int], probes: Sequence[Probe], alpha: float) -> bool:
    """Whether treated targets no longer follow their known `parents`: some clearly do not, and none does."""
    found = [e for probe in probes for v, e in probe.evidence.items() if parents[probe.cause] >> v & 1]
    return any(e.p_large < alpha for e in found) and all(e.p_value * len(found) > alpha for e in found)
