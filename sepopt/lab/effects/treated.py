"""For samples that were treated or left alone: the test that fits how each target was treated."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from sepopt.core.design import ones
from sepopt.core.errors import InputError
from sepopt.core.terms import Node
from sepopt.lab.data.columns import present
from sepopt.lab.data.conditions import Protocol
from sepopt.lab.data.observations import Observations
from sepopt.lab.effects import drift
from sepopt.lab.effects.contrasts import FEWEST_FOR_RANKS, Contrast, contrasts_of
from sepopt.lab.effects.random_values import MOST_LEVELS, indicators
from sepopt.lab.effects.screens import FEWEST_GROUPS, few_shift, symmetric
from sepopt.lab.effects.shifts import (
    HINT_OF_LEVEL,
    Shift,
    adjusted,
    may_have_moved,
    normal_scores,
    p_silent,
    shift_of,
)
from sepopt.lab.effects.together import Together
from sepopt.lab.experiments import Evidence, Floats, Probe, decide

# Of two tests of one question, the one that decides most cases gets this share of the chance of error.
_MAIN_SHARE = 0.9
# Each arrow that is found rules out some sets of parents, which may show further arrows.
_PASSES = 3

# The evidence of a shift, and the shifts of level and of spread that it rests on.
_Test = tuple[Evidence, Shift | None, Shift | None]


class TreatedTests:
    """`adjacent` holds each node's neighbours as a bit mask. `scale` is the choice of --test."""

    def __init__(
        self,
        seen: Observations,
        protocol: Protocol,
        nodes: Sequence[Node],
        adjacent: Sequence[int],
        scale: str,
        alpha: float,
        notes: list[str],
    ) -> None:
        self.seen, self.protocol, self.nodes, self.adjacent = seen, protocol, nodes, adjacent
        self.scale, self.alpha, self.notes = scale, alpha, notes
        self.natural = cache(seen.natural)
        self.scores = {
            node: normal_scores(column, self.natural(node))
            for node, column in seen.columns.items()
            if self._is_numeric(node)
        }
        self.symmetric = cache(lambda node: symmetric(seen.columns[node], self.natural(node)))
        self.targets = [node for node in nodes if node in seen.groups_of and node in seen.columns]
        experiments = [frozenset(members) for members in protocol.interventions if not protocol.conditions]
        self.contrasts = {node: contrasts_of(node, seen, experiments) for node in self.targets}
        self.drift = self._drift()
        # Targets with an undecided edge, whose own values are no different for being treated.
        self.unchanged: list[Node] = []

    def probes(self, asked: Sequence[int]) -> list[Probe]:
        """Test each target against the nodes that are `asked` of it."""
        found, compared, untested = [], [], {}
        for u, cause in enumerate(self.nodes):
            if cause not in self.contrasts or not asked[u]:
                continue
            effects = [v for v in ones(asked[u]) if self.nodes[v] in self.seen.columns]
            ways: Sequence[Contrast | None] = self.contrasts[cause]
            own = [(self._probe(u, effects, each), each) for each in ways or [None]]
            untested[u] = [
                v for v in effects if self.adjacent[u] >> v & 1 and not any(v in p.evidence for p, _ in own)
            ]
            found += [probe for probe, _ in own]
            compared += [(probe, each) for probe, each in own if each and each.fewest >= FEWEST_FOR_RANKS]
        found += self._together(untested, found)
        parents = self.parents(found)
        # A parent's own drift would pass for a shift.
        for probe, contrast in compared if not self.drift else ():
            self._look_again(probe, contrast, parents)
        if drift.silence_misleads(self._decided(found), self.notes):
            found = [probe.without_silence() for probe in found]
        self._note_failed(compared, self.parents(found))
        return found

    def _together(self, untested: Mapping[int, Sequence[int]], others: Sequence[Probe]) -> list[Probe]:
        tests = Together(self.seen, self.protocol, self.nodes, self.adjacent, self.scores.keys(), self.drift)
        found: list[Probe] = []
        for _ in range(_PASSES if any(untested.values()) else 0):
            found = tests.probes(untested, self.parents([*others, *found]), self.alpha)
        if tests.is_misfit(self.alpha):
            self.notes.append(
                "Warning: a linear model does not fit these data, so targets that were treated together "
                "cannot be told apart. If effects multiply, give logarithms."
            )
        return found

    def _decided(self, probes: Sequence[Probe]) -> list[Probe]:
        trial = [replace(probe) for probe in probes]
        decide(trial, self.adjacent, self.alpha)
        return trial

    def _note_failed(self, compared: Sequence[tuple[Probe, Contrast]], parents: Sequence[int]) -> None:
        for probe, contrast in compared:
            u, cause = probe.cause, self.nodes[probe.cause]
            is_open = any(not parents[v] >> u & 1 for v in ones(self.adjacent[u] & ~parents[u]))
            own = self.seen.columns[cause][contrast.rows]
            if is_open and cause in self.scores and (measured := present(own)).all():
                level = normal_scores(own, measured)
                features = level, abs(contrast.centred(level))
                if all(shift_of(contrast, values, 0.0).p_value > self.alpha for values in features):
                    self.unchanged.append(cause)

    def parents(self, probes: Sequence[Probe]) -> list[int]:
        """For each node, the neighbours that move it or that it leaves unmoved, as a bit mask."""
        found = [0] * len(self.nodes)
        for probe in self._decided(probes):
            found[probe.cause] |= probe.unmoved
            for v in ones(probe.moved & self.adjacent[probe.cause]):
                found[v] |= 1 << probe.cause
        return found

    def _is_numeric(self, node: Node) -> bool:
        column = self.seen.columns[node]
        if self.scale == "continuous" and column.dtype.kind != "f":
            raise InputError(f'"{node}" holds text. Give numbers, or use the categorical test.')
        return column.dtype.kind == "f" and self.scale != "categorical"

    def _drift(self) -> dict[Node, float]:
        def measure(cause: Node, effect: Node) -> Shift | None:
            for whole in self.contrasts[cause][:1] if effect in self.scores else ():
                contrast = whole.among(self.natural(effect))
                if contrast.fewest >= FEWEST_FOR_RANKS:
                    values = self.scores[effect][contrast.rows]
                    shift, unit = shift_of(contrast, values, 0.0), contrast.residuals(values).std()
                    return Shift(shift.size / unit, shift.error / unit, shift.p_value) if unit else None
            return None

        floors = drift.between_controls(self.seen, self.scores, self.alpha, self.notes)
        if common := drift.between_targets(self.targets, measure, self.notes):
            return floors or dict.fromkeys(self.seen.columns, common)
        drift.warn_if_all_move(self.targets, list(self.scores), measure, self.notes)
        return floors

    def _probe(self, u: int, effects: Sequence[int], whole: Contrast | None) -> Probe:
        cause = self.nodes[u]
        groups = self.seen.groups_of[cause] if whole is None else np.unique(whole.group[whole.on]).tolist()
        probe = Probe(self.seen.label(groups, cause, self.protocol), 1 << u, u)
        is_few = whole is None or whole.fewest < FEWEST_FOR_RANKS
        probe.is_screened = is_few and len(self.seen.pooled.groups) > FEWEST_GROUPS
        tested = {v: test for v in effects if (test := self._moves(cause, self.nodes[v], whole, []))}
        probe.evidence = {v: test[0] for v, test in tested.items()}
        if whole:
            probe.evidence = {v: self._with_silence(probe, v, whole, test, []) for v, test in tested.items()}
        return probe

    def _look_again(self, probe: Probe, whole: Contrast, parents: Sequence[int]) -> None:
        """Test undecided neighbours given their known parents, which add noise and may cancel an effect."""
        u = probe.cause
        for v, first in probe.evidence.items():
            if not self.adjacent[u] >> v & 1 or parents[u] >> v & 1 or parents[v] >> u & 1:
                continue
            # With an edge to it from the node, a neighbour's direction is in dispute.
            causes = self._numeric(w for w in ones(parents[v]) if not parents[w] >> v & 1)
            if causes and (test := self._moves(self.nodes[u], self.nodes[v], whole, causes)):
                second = self._with_silence(probe, v, whole, test, causes)
                # Two looks double the chance of an error.
                clearer = min(first, second, key=lambda evidence: evidence.p_value)
                p_large = 2 * min(first.p_large, second.p_large) if clearer.p_value > HINT_OF_LEVEL else 1.0
                probe.evidence[v] = Evidence(min(1.0, 2 * clearer.p_value), min(1.0, p_large), clearer.effect)

    def _numeric(self, places: Iterable[int]) -> list[Node]:
        return [self.nodes[w] for w in places if self.nodes[w] in self.scores]

    def _moves(self, cause: Node, effect: Node, whole: Contrast | None, causes: list[Node]) -> _Test | None:
        contrast = None if whole is None else whole.among(self.natural(effect))
        floor = self.drift.get(effect, 0.0)
        if contrast is None or contrast.fewest < FEWEST_FOR_RANKS:
            if effect not in self.scores:
                return None
            usable = contrast if contrast and contrast.fewest and contrast.others is None else None
            few = few_shift(
                self.seen.pooled, cause, self.symmetric(effect), self.natural(effect), usable, floor
            )
            return few and (Evidence(few[0].p_value, 1.0, few[0].size / few[1]), few[0], None)
        column = self.seen.columns[effect][contrast.rows]
        if effect not in self.scores:
            features = self._levels(effect, contrast)
            shifts = [shift_of(contrast, adjusted(contrast, values), floor) for values in features]
            if not shifts:
                return None
            best = min(range(len(shifts)), key=lambda k: shifts[k].p_value)
            p_value = min(1.0, shifts[best].p_value * len(shifts))
            return Evidence(p_value, 1.0, abs(shifts[best].size) / features[best].std()), None, None
        plain, *known = (self.scores[node][contrast.rows] for node in (effect, *causes))
        values = adjusted(contrast, plain, known)
        level = shift_of(contrast, values, floor)
        spread = shift_of(contrast, abs(contrast.centred(values)), floor)
        p_value = min(1.0, level.p_value / _MAIN_SHARE, spread.p_value / (1 - _MAIN_SHARE))
        unit = column[~contrast.on].std() or column.std() or 1.0
        return Evidence(p_value, 1.0, contrast.shift(column) / float(unit)), level, spread

    def _levels(self, node: Node, contrast: Contrast) -> list[Floats]:
        column = self.seen.columns[node][contrast.rows]
        _, level, counts = np.unique(column, return_inverse=True, return_counts=True)
        if len(counts) > MOST_LEVELS:
            raise InputError(
                f'"{node}" has {len(counts)} different values, and a categorical column may have '
                f"{MOST_LEVELS}. Group them, or use the continuous test."
            )
        features = list(indicators(level, counts).T)
        return features + [1 - sum(features)] * (len(features) > 1)

    def _with_silence(
        self, probe: Probe, v: int, whole: Contrast, test: _Test, causes: list[Node]
    ) -> Evidence:
        (evidence, level, spread), u, effect = test, probe.cause, self.nodes[v]
        if evidence.p_value <= max(self.alpha, HINT_OF_LEVEL) or not self.adjacent[u] >> v & 1:
            return evidence
        if not (contrast := whole.among(self.natural(effect))).fewest:
            return evidence
        floor = self.drift.get(effect, 0.0)
        # If the edge leaves the cause, its parents are among its other neighbours that stood still.
        still = self._numeric(
            w
            for w in ones(self.adjacent[u] ^ 1 << v)
            if w not in probe.evidence or probe.evidence[w].p_value > self.alpha
        )
        given = [self.scores[node][contrast.rows] for node in dict.fromkeys([*still, *causes])]
        x = self._as_cause(self.nodes[u], contrast)
        if level is None:
            outcomes = [adjusted(contrast, y) for y in self._levels(effect, contrast)]
            p_values = [
                p_silent(contrast, x, y, given, shift_of(contrast, y, floor), None)[0] for y in outcomes
            ]
            return replace(evidence, p_large=min(1.0, min(p_values) * len(p_values)))
        # A shift of few samples was measured on another scale.
        y = (self.scores[effect] if spread else self.symmetric(effect))[contrast.rows]
        known = [self.scores[node][contrast.rows] for node in causes]
        y = adjusted(contrast, y, known)
        if spread:
            measured = adjusted(contrast, self.seen.columns[effect][contrast.rows], known)
            if may_have_moved(contrast, y, measured, floor):
                return evidence
        of_shift, of_slope = p_silent(contrast, x, y, given, level, spread)
        # Where conditions drift, so may slopes.
        of_slope = 1.0 if self.drift or causes else of_slope
        return replace(evidence, p_large=min(1.0, of_shift / _MAIN_SHARE, of_slope / (1 - _MAIN_SHARE)))

    def _as_cause(self, node: Node, contrast: Contrast) -> Floats:
        """A level counts by how much more common treatment makes it, so one slope predicts the shift."""
        if node in self.scores:
            return self.scores[node][contrast.rows]
        column = self.seen.columns[node][contrast.rows]
        level = np.unique(column, return_inverse=True)[1]
        on, off = (np.bincount(level, side) / side.sum() for side in (contrast.on, ~contrast.on))
        return np.where(present(column) & (off[level] > 0), on[level] / np.maximum(off[level], 1e-12), np.nan)
