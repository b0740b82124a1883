"""Targets that are always treated together, told apart by which neighbours explain a node's change.

A node that is not treated depends on its parents in the same way in treated and untreated samples. So
each set of its neighbours is tried as its parents (Peters, Bühlmann and Meinshausen 2016). A target
that every fitting set needs is an ancestor. One that spoils every set is no parent. If no set fits, as
when the dependence is not linear or a hidden cause interferes, nothing is concluded.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import fdtrc, ndtr, stdtr

from sepopt.core.design import ones
from sepopt.core.terms import Node
from sepopt.lab.data.conditions import Protocol, Targets
from sepopt.lab.data.observations import Observations
from sepopt.lab.effects.shifts import HINT_OF_LEVEL
from sepopt.lab.experiments import Evidence, Floats, Probe
from sepopt.lab.inference import reach

# Every subset is tried.
_MOST_NEIGHBOURS = 12
_SPARE_ROWS = 10
_CURVED = 0.005
# The p-value of a set is corrected for three tests.
_BARELY = 3 * HINT_OF_LEVEL


@dataclass(frozen=True)
class _Fit:
    """For each set of the `neighbours`: its p-value, and the shift that it leaves, in standard deviations."""

    neighbours: list[int]
    p_values: Floats
    shifts: Floats

    def evidence(self, target: int, parents: int, descendants: int, alpha: float) -> Evidence | None:
        """Only the sets with the node's known `parents`, and none of its known `descendants`, are tried."""
        has = {w: np.arange(len(self.p_values)) >> k & 1 == 1 for k, w in enumerate(self.neighbours)}
        known = [
            has[w] == bool(parents >> w & 1) for w in has if w != target and (parents ^ descendants) >> w & 1
        ]
        for p_values in (self.p_values * np.all(known, axis=0), self.p_values):
            if p_values.max() > alpha:
                without = np.flatnonzero(~has[target])
                best = without[p_values[without].argmax()]
                # A set that barely fits is a sign that the node moved.
                p_large = p_values[has[target]].max() if p_values[best] > _BARELY else 1.0
                return Evidence(float(p_values[best]), float(p_large), float(self.shifts[best]))
        return None


@dataclass
class Together:
    """`adjacent` holds each node's neighbours as a bit mask. Only `numeric` columns are used."""

    seen: Observations
    protocol: Protocol
    nodes: Sequence[Node]
    adjacent: Sequence[int]
    numeric: Collection[Node]
    drift: Mapping[Node, float]
    _fits: dict[tuple[object, ...], _Fit | None] = field(default_factory=dict)

    def probes(
        self, untested: Mapping[int, Sequence[int]], parents: Sequence[int], alpha: float
    ) -> list[Probe]:
        """Test each target against the neighbours for which no samples differ in that target alone."""
        children = [0] * len(parents)
        for v, mask in enumerate(parents):
            for u in ones(mask):
                children[u] |= 1 << v
        found = []
        for u, effects in untested.items():
            for probe, fits in self._of(u, effects) if effects else ():
                for v, fit in fits.items():
                    if evidence := fit.evidence(u, parents[v], reach(children, children[v]), alpha):
                        probe.evidence[v] = evidence
                found.append(probe)
        return [replace(probe, evidence={}) for probe in found] if self.is_misfit(alpha) else found

    def is_misfit(self, alpha: float) -> bool:
        """Whether so many nodes have no fitting set that the others may have theirs by chance."""
        unfit = [fit.p_values.max() <= alpha for fit in self._fits.values() if fit]
        return bool(sum(unfit) > max(1, len(unfit) / 3))

    def _of(self, u: int, effects: Sequence[int]) -> Iterator[tuple[Probe, dict[int, _Fit]]]:
        cause = self.nodes[u]
        alike: dict[tuple[Targets, str], list[int]] = {}
        for g in self.seen.groups_of[cause]:
            if len((group := self.seen.groups[g]).targets) > 1:
                alike.setdefault((group.targets, group.batch), []).append(g)
        for (targets, batch), groups in alike.items():
            probe, fits = Probe(self.seen.label(groups, cause, self.protocol), 1 << u, u), {}
            for v in (v for v in effects if self.nodes[v] not in targets):
                probe.entangled |= 1 << v
                if self.seen.sizes[groups].sum() < _SPARE_ROWS or cause not in self.numeric:
                    continue
                key = v, self._reference(batch, {cause, self.nodes[v]}), tuple(groups)
                if key not in self._fits:
                    self._fits[key] = self._fit(*key)
                if fit := self._fits[key]:
                    fits[v] = fit
            yield probe, fits

    def _reference(self, batch: str, ends: set[Node]) -> tuple[int, ...]:
        """The controls of the batch, or else its largest group in which neither end is treated."""
        free = [
            g for g, group in enumerate(self.seen.groups) if group.batch == batch and not ends & group.targets
        ]
        controls = tuple(g for g in free if not self.seen.groups[g].targets)
        return controls or tuple(sorted(free, key=lambda g: -self.seen.sizes[g])[:1])

    def _fit(self, v: int, reference: Sequence[int], groups: Sequence[int]) -> _Fit | None:
        if (effect := self.nodes[v]) not in self.numeric:
            return None
        neighbours = [w for w in ones(self.adjacent[v]) if self.nodes[w] in self.numeric]
        table = np.column_stack([self.seen.columns[self.nodes[w]] for w in (*neighbours, v)])
        whole = np.isfinite(table).all(axis=1)
        before, after = (table[whole & self.seen.rows_of(chosen)] for chosen in (reference, groups))
        if len(neighbours) > _MOST_NEIGHBOURS or min(len(before), len(after)) < len(neighbours) + _SPARE_ROWS:
            return None
        if not before[:, -1].std():
            return None
        return _Fit(neighbours, *_try_sets(before, after, self.drift.get(effect, 0.0)))


def _try_sets(reference: Floats, treated: Floats, drift: float) -> Floats:
    """For each set of neighbours, the p-value of one regression for both tables, and the shift left.

    The last column is the node, and the others are its neighbours. A set is a bit mask.
    """
    size = reference.shape[1] - 1
    counts = len(reference), len(treated)
    scale = np.vstack([reference, treated]).std(axis=0)
    tables = [table / np.where(scale > 0, scale, 1) for table in (reference, treated)]
    gap = tables[1].mean(axis=0) - tables[0].mean(axis=0)
    tables = [table - table.mean(axis=0) for table in tables]
    if min(map(_p_straight, tables)) < _CURVED:
        return np.zeros((2, 1 << size))
    moments = [table.T @ table for table in tables]
    both = moments[0] + moments[1]
    between = 2 * drift**2 * tables[0][:, -1].var()
    found = np.empty((2, 1 << size))
    for mask in range(1 << size):
        chosen = [k for k in range(size) if mask >> k & 1]
        (_, first, rank_first), (_, second, rank_second), (slopes, pooled, rank) = (
            _regression(moment, chosen) for moment in (*moments, both)
        )
        frees = counts[0] - rank_first - 1, counts[1] - rank_second - 1
        noise = (first + second) / sum(frees)
        leverage = gap[chosen] @ np.linalg.pinv(both[np.ix_(chosen, chosen)], 1e-10) @ gap[chosen]
        error = np.sqrt(noise * (1 / counts[0] + 1 / counts[1] + leverage) + between)
        shift = gap[-1] - gap[chosen] @ slopes
        of_level = 2 * stdtr(sum(frees), -abs(shift) / error)
        extra = rank_first + rank_second - rank
        of_slopes = fdtrc(extra, sum(frees), max(0, pooled - first - second) / extra / noise) if extra else 1
        # Long tails make a variance less certain than the normal theory says.
        squares = np.concatenate([table[:, -1] - table[:, chosen] @ slopes for table in tables]) ** 2
        excess = max(2.0, squares.var() / (squares.mean() ** 2 + 1e-300))
        ratio = np.log(first / frees[0] / (second / frees[1]))
        of_spread = 2 * ndtr(-abs(ratio) / np.sqrt(excess * (1 / frees[0] + 1 / frees[1]) + 4 * drift**2))
        found[:, mask] = min(1.0, 3 * min(of_level, of_slopes, of_spread)), shift / tables[0][:, -1].std()
    return found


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
    return (
        np.asarray(slopes, np.float64),
        max(1e-12, float(moments[-1, -1] - slopes @ moments[chosen, -1])),
        int(rank),
    )
