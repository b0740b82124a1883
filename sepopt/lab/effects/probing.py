"""Run the tests that fit the data."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from sepopt.core.errors import listing
from sepopt.core.terms import Node
from sepopt.lab.data.columns import present
from sepopt.lab.data.conditions import Protocol
from sepopt.lab.data.observations import Observations
from sepopt.lab.experiments import Column, Experiment, Probe, Test, run_tests
from sepopt.lab.intake import Data
from sepopt.lab.question import Question

if TYPE_CHECKING:
    from sepopt.lab.effects.treated import TreatedTests

# Distant pairs only add to what neighbours show, and each costs about a millisecond.
_MOST_DISTANT_TESTS = 30_000
_LARGE_GROUP = 30


@dataclass
class Prober:
    """With `distant`, each target is tested against every node, and else against its neighbours."""

    asked: Question
    protocol: Protocol
    test: str | Test
    alpha: float
    min_effect: float
    distant: bool
    notes: list[str]

    def __post_init__(self) -> None:
        self.adjacent = self.asked.masks(self.asked.marks)

    def probes(self, data: Data, random_values: bool) -> list[Probe]:
        found = self._run(data.experiments, self.notes)
        if data.seen is None:
            return found
        if callable(self.test):
            return found + self._run(self._by_design(data.seen), self.notes)
        return found + self._treated(data.seen, self.test, random_values)

    def _pairs(self, has_data: int, distant: bool) -> list[int]:
        linked = sum(1 << v for v, others in enumerate(self.adjacent) if others)
        return [
            (linked ^ 1 << v if distant else others) & has_data if others and has_data >> v & 1 else 0
            for v, others in enumerate(self.adjacent)
        ]

    def _mask(self, columns: Mapping[Node, Column]) -> int:
        return sum(1 << self.asked.place[node] for node in columns) if columns else -1

    def _run(self, experiments: Sequence[Experiment], notes: list[str]) -> list[Probe]:
        test, built_in = self.test, None
        if not callable(test):
            from sepopt.lab.effects.random_values import DataTest

            test = built_in = DataTest(test, self.min_effect)
        found = []
        for experiment in experiments:
            pairs = self._pairs(self._mask(experiment.data), self.distant)
            found += run_tests(self.asked.place, pairs, experiment, test)
        notes += built_in.notes if built_in else ()
        return found

    def _by_design(self, seen: Observations) -> list[Experiment]:
        """For a test of the user's own: each experiment with the samples that treat only its members."""
        found = []
        for number, members in enumerate(self.protocol.interventions, 1):
            rows = seen.rows_of([g for g, group in enumerate(seen.groups) if group.targets <= set(members)])
            treated = {node: seen.treated(node)[rows] for node in members}
            if any(map(np.any, treated.values())):
                data = {node: column[rows] for node, column in seen.columns.items()}
                found.append(Experiment(number, tuple(members), data, treated))
        return found

    def _treated(self, seen: Observations, scale: str, random_values: bool) -> list[Probe]:
        from sepopt.lab.effects.treated import TreatedTests

        nodes = self.asked.nodes
        tests = TreatedTests(seen, self.protocol, nodes, self.adjacent, scale, self.alpha, self.notes)
        distant = self.distant and len(tests.targets) * len(seen.columns) <= _MOST_DISTANT_TESTS
        if random_values:
            return self._by_value(tests, self.notes, lambda *_: True)
        found = tests.probes(self._pairs(self._mask(seen.columns), distant))
        if not tests.drift and any(parents := tests.parents(found)):
            by_value = self._by_value(tests, [], partial(_varies, seen))
            if _cuts_parents(parents, by_value, self.alpha):
                self.notes.append("Treated targets no longer follow their causes, so their values were used.")
                # The values may be no more than the noise of measuring a knockout, so silence says nothing.
                return found + [probe.without_silence() for probe in by_value]
        if tests.unchanged:
            self.notes.append(
                f"Treating {listing(list(dict.fromkeys(tests.unchanged)), 5)} changed nothing in its own "
                "column. Check that it worked, or if the values were set at random, pass --random-values."
            )
        return found

    def _by_value(
        self, tests: "TreatedTests", notes: list[str], is_usable: Callable[[Node, Experiment], bool]
    ) -> list[Probe]:
        found = []
        for groups, experiment in _experiments_in(tests.seen):
            if members := tuple(node for node in experiment.members if is_usable(node, experiment)):
                probes = self._run([replace(experiment, members=members)], notes)
                label = tests.seen.label(groups, members[0], self.protocol)
                found += [replace(probe, experiment=label) for probe in probes]
        return found


def _experiments_in(seen: Observations) -> Iterator[tuple[list[int], Experiment]]:
    """Each large group, and for each target the small groups that treat it. With the groups that it holds."""
    for g, group in enumerate(seen.groups):
        members = tuple(node for node in seen.columns if node in group.targets)
        if members and seen.sizes[g] >= _LARGE_GROUP:
            yield [g], _experiment(seen, [g], members)
    for node, groups in seen.groups_of.items():
        if node in seen.columns and (small := [g for g in groups if seen.sizes[g] < _LARGE_GROUP]):
            yield small, _experiment(seen, small, (node,))


def _experiment(seen: Observations, groups: Sequence[int], members: tuple[Node, ...]) -> Experiment:
    rows = seen.rows_of(groups)
    data = {node: column[rows] for node, column in seen.columns.items()}
    for node in {node for g in groups for node in seen.groups[g].targets if node in data} - set(members):
        data[node][seen.treated(node)[rows]] = np.nan if data[node].dtype.kind == "f" else ""
    return Experiment(0, members, data)


def _varies(seen: Observations, node: Node, experiment: Experiment) -> bool:
    """Whether a treated node's values are more than the noise of measuring one fixed value."""
    treated, natural = experiment.data[node], seen.columns[node][seen.natural(node)]
    treated = treated[present(treated)]
    if treated.dtype.kind != "f" or not len(natural) or not len(treated):
        return True
    return bool(treated.std() > natural.std() / 5)


def _cuts_parents(parents: Sequence[int], probes: Sequence[Probe], alpha: float) -> bool:
    """Whether treated targets no longer follow their known `parents`: some clearly do not, and none does."""
    found = [e for probe in probes for v, e in probe.evidence.items() if parents[probe.cause] >> v & 1]
    return any(e.p_large < alpha for e in found) and all(e.p_value * len(found) > alpha for e in found)
