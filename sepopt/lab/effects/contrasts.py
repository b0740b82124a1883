"""Which samples may be compared, so that a difference is due to one target and to no other.

Samples are compared within strata. A matched stratum agrees in every other target, which needs no
assumption. Where many targets are on or off at random, few samples match, and none need to: the
stratum then holds only what the target's chance of being on may depend on (Rosenbaum and Rubin 1983).
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from sepopt.core.terms import Node
from sepopt.lab.data.conditions import Targets
from sepopt.lab.data.observations import Codes, Observations, numbered
from sepopt.lab.experiments import Floats, Rows

# With fewer samples on one side, ranks can show nothing.
FEWEST_FOR_RANKS = 8
# A condition of this size is tested apart from others with the same targets, which may act otherwise.
_FEWEST_APART = 20
_MATCHED_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Contrast:
    """The `rows` of the data that are compared. `others` marks further targets, if strata are not matched."""

    rows: Codes
    on: Rows
    stratum: Codes
    group: Codes
    others: Floats | None = None

    def among(self, usable: Rows) -> "Contrast":
        """Without the other rows, and without the strata that are then left with one side."""
        kept = usable[self.rows]
        size = int(self.stratum.max(initial=0)) + 1
        for side in (self.on, ~self.on):
            kept = kept & (np.bincount(self.stratum[kept & side], minlength=size) > 0)[self.stratum]
        if kept.all():
            return self
        stratum = np.unique(self.stratum[kept], return_inverse=True)[1]
        others = None if self.others is None else self.others[kept]
        return Contrast(self.rows[kept], self.on[kept], stratum, self.group[kept], others)

    @cached_property
    def counts(self) -> Codes:
        return np.bincount(self.stratum)

    @cached_property
    def switch(self) -> Floats:
        return self.centred(self.on.astype(np.float64))

    @cached_property
    def information(self) -> float:
        return float(self.switch @ self.switch)

    @property
    def fewest(self) -> int:
        """The samples on the smaller side."""
        return int(min(self.on.sum(), (~self.on).sum()))

    @cached_property
    def group_weights(self) -> Floats:
        """A shift is the sum of the groups' means, each times its weight."""
        return np.bincount(self.group, self.switch) / self.information

    def centred(self, values: Floats) -> Floats:
        return np.asarray(values - (np.bincount(self.stratum, values) / self.counts)[self.stratum])

    def shift(self, values: Floats) -> float:
        """Treated less untreated."""
        return float(self.switch @ values) / self.information

    def residuals(self, values: Floats) -> Floats:
        return self.centred(values) - self.shift(values) * self.switch


def contrasts_of(target: Node, seen: Observations, experiments: Sequence[Targets]) -> list[Contrast]:
    """One for each way in which the target was treated. None if it was only treated with others."""
    others = [group.targets - {target} for group in seen.groups]
    on, natural = seen.treated(target), ~seen.treated(target)

    def contrast(keys: Sequence[Hashable], rows: Rows) -> Contrast:
        strata = numbered(zip(keys, (group.batch for group in seen.groups), strict=True))[1]
        return Contrast(np.arange(len(on)), on, strata[seen.group], seen.group).among(rows)

    every = np.ones(len(on), bool)
    matched = contrast(others, every)
    if len(seen.groups_of[target]) >= FEWEST_FOR_RANKS:
        keys = [(len(rest), *(rest <= members for members in experiments)) for rest in others]
        loose = contrast(keys, every)
        is_richer = len(loose.rows) and (
            not len(matched.rows) or matched.information < _MATCHED_SHARE * loose.information
        )
        if is_richer and (randomised := _if_randomised(loose, others)):
            return [randomised]
    arms = [contrast(others, natural | seen.rows_of(groups)) for groups in _arms(target, seen)]
    return [arm for arm in arms if len(arm.rows)]


def _arms(target: Node, seen: Observations) -> list[list[int]]:
    arms: dict[int, list[int]] = {}
    taken: Counter[tuple[Targets, str]] = Counter()
    for g in seen.groups_of[target]:
        key = seen.groups[g].targets, seen.groups[g].batch
        is_large = bool(seen.sizes[g] >= _FEWEST_APART)
        arms.setdefault(taken[key] if is_large else 0, []).append(g)
        taken[key] += is_large
    return list(arms.values())


def _if_randomised(loose: Contrast, others: Sequence[Targets]) -> Contrast | None:
    """The contrast, if the target meets many mixtures of the others and keeps step with none of them."""
    if min(len(np.unique(loose.group[side])) for side in (loose.on, ~loose.on)) < FEWEST_FOR_RANKS:
        return None
    groups, place = np.unique(loose.group, return_inverse=True)
    names = sorted({node for g in groups for node in others[g]}, key=str)
    marks = np.array([[node in others[g] for node in names] for g in groups], np.float64)[place]
    limit = -ndtri(1e-6 / max(len(names), 1))
    for column in marks.T:
        mark = loose.centred(column)
        alike = abs(mark @ loose.switch) / np.sqrt(loose.information * (mark @ mark) + 1e-12)
        if alike > min(0.9, limit / np.sqrt(len(mark) - len(loose.counts))):
            return None
    return replace(loose, others=marks)
