"""How much conditions differ for other reasons than their targets. No smaller shift is believed."""

import random
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, product

import numpy as np
from scipy.special import bdtrc, fdtrc

from sepopt.core.design import ones
from sepopt.core.errors import listing
from sepopt.core.terms import Node
from sepopt.lab.data.observations import Observations
from sepopt.lab.effects.shifts import Shift
from sepopt.lab.experiments import Floats, Probe

# A shift of the second node when the first is treated, in standard deviations, if it can be measured.
Measure = Callable[[Node, Node], Shift | None]

# A sample of the pairs is enough.
_MOST_PAIRS = 60
_FEWEST_PAIRS = 10
_NEARLY_ALL = 0.8
# A standard normal lies beyond this once in 20 draws, and the smaller of two has this median size.
_CLEAR, _MEDIAN_OF_SMALLER = 1.96, 0.376


def between_controls(
    seen: Observations, scores: Mapping[Node, Floats], alpha: float, notes: list[str]
) -> dict[Node, float]:
    """Each node's standard deviation between control conditions, in units of that within them."""
    controls = [g for g in seen.controls if seen.groups[g].condition]
    names, place = np.unique([seen.groups[g].condition for g in controls], return_inverse=True)
    condition = np.full(len(seen.groups), -1)
    condition[controls] = place
    variances, differing = {}, 0
    for node, values in scores.items() if len(names) > 1 else ():
        rows = (condition[seen.group] >= 0) & np.isfinite(values)
        _, group, sizes = np.unique(condition[seen.group[rows]], return_inverse=True, return_counts=True)
        if len(sizes) < 2 or rows.sum() < len(sizes) + 2:
            continue
        means = np.bincount(group, values[rows]) / sizes
        if within := ((values[rows] - means[group]) ** 2).sum() / (sizes.sum() - len(sizes)):
            ratio = sizes @ (means - values[rows].mean()) ** 2 / (len(sizes) - 1) / within
            differing += fdtrc(len(sizes) - 1, sizes.sum() - len(sizes), ratio) * len(scores) < alpha
            usual_size = (sizes.sum() - sizes @ sizes / sizes.sum()) / (len(sizes) - 1)
            variances[node] = max(0.0, float(ratio - 1) / usual_size)
    if not differing:
        return {}
    notes.append(
        f"Warning: the controls {listing(list(names), 4)} differ from each other, in {differing} of "
        f"{len(scores)} nodes. Conditions differ for other reasons than their targets, so only shifts well "
        "beyond that distance count, and some arrows may still be wrong."
    )
    # Two controls say little about one node, so no node is trusted more than the average one.
    average = float(np.mean(list(variances.values())))
    return {node: max(average, variances.get(node, 0.0)) ** 0.5 for node in scores}


def between_targets(targets: Sequence[Node], measure: Measure, notes: list[str]) -> float:
    """Of two targets at most one is the other's ancestor, so the smaller of their two shifts is noise."""
    smaller = []
    for u, v in _some(list(combinations(targets[:_MOST_PAIRS], 2))):
        if (forth := measure(u, v)) and (back := measure(v, u)):
            smaller.append(min(forth, back, key=lambda shift: abs(shift.size) / shift.error))
    both = sum(abs(shift.size) > _CLEAR * shift.error for shift in smaller)
    if 3 * both < len(smaller) or not both or bdtrc(both - 1, len(smaller), 0.05) > 0.001:
        return 0.0
    notes.append(
        f"Warning: nearly everything moves. In {both} of {len(smaller)} pairs of targets each moves the "
        "other, which no acyclic graph allows. Conditions differ for other reasons, or there is feedback."
    )
    # A shift holds the drift of two conditions.
    return float(np.median([abs(shift.size) for shift in smaller])) / _MEDIAN_OF_SMALLER / 2**0.5


def warn_if_all_move(
    targets: Sequence[Node], nodes: Sequence[Node], measure: Measure, notes: list[str]
) -> None:
    pairs = _some([(u, v) for u, v in product(targets[:_MOST_PAIRS], nodes) if u != v])
    shifts = [shift for u, v in pairs if (shift := measure(u, v))]
    moved = sum(shift.p_value < 0.01 for shift in shifts)
    if len(shifts) >= _FEWEST_PAIRS and moved >= _NEARLY_ALL * len(shifts):
        notes.append(
            f"Warning: nearly everything moves: {moved} of {len(shifts)} pairs of a target and another node. "
            "Unless the targets are causes of all the rest, the conditions differ for other reasons, and the "
            "arrows are not to be trusted. Run a second control, and mix the order of the samples."
        )


def silence_misleads(decided: Sequence[Probe], notes: list[str]) -> bool:
    """If many edges seem to leave both their ends unmoved, the correlations do not come from the edges."""
    tested = {(probe.cause, v) for probe in decided for v in probe.evidence}
    silent = {
        (probe.cause, v) for probe in decided for v in ones(probe.unmoved) if (v, probe.cause) in tested
    }
    both = sum((v, u) in silent for u, v in silent)
    if misleads := both >= 4 and 4 * both >= len(silent):
        notes.append(
            f"Warning: in {both // 2} edges neither end moves the other, although they are correlated. "
            "Hidden causes outweigh the edges, or these are no edges, so silence reversed no edge."
        )
    return misleads


def _some(pairs: list[tuple[Node, Node]]) -> list[tuple[Node, Node]]:
    return pairs if len(pairs) <= _MOST_PAIRS else random.Random(0).sample(pairs, _MOST_PAIRS)
