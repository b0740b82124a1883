"""Run the tests that fit the data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sepopt.core.terms import Node
from sepopt.lab.conditions import Protocol
from sepopt.lab.experiments import Column, Experiment, Probe, Test, run_tests
from sepopt.lab.intake import Data
from sepopt.lab.observations import Observations
from sepopt.lab.question import Question
from sepopt.lab.random_values import cuts_parents, experiments_in

# Distant pairs only add to what neighbours show, and each costs about a millisecond.
_MOST_DISTANT_TESTS = 30_000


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
            from sepopt.lab.statistical import DataTest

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
        from sepopt.lab.treated import TreatedTests

        nodes = self.asked.nodes
        tests = TreatedTests(seen, self.protocol, nodes, self.adjacent, scale, self.alpha, self.notes)
        distant = self.distant and len(tests.targets) * len(seen.columns) <= _MOST_DISTANT_TESTS
        found = [] if random_values else tests.probes(self._pairs(self._mask(seen.columns), distant))
        silent = [
            (v, p.cause, e) for p in found for v, e in p.evidence.items() if self.adjacent[p.cause] >> v & 1
        ]
        parents = {(v, u) for v, u, e in silent if e.p_value > self.alpha > e.p_large * len(silent)}
        if not parents and not random_values:
            return found
        by_value = []
        for groups, experiment in experiments_in(seen):
            label = tests.label(groups, experiment.members[0])
            notes = self.notes if random_values else []
            by_value += self._run([replace(experiment, number=label)], notes)  # type: ignore[arg-type]
        if random_values:
            return by_value
        if not cuts_parents(parents, by_value, self.alpha):
            return found
        # The values may be no more than the noise of measuring a knockout, so their silence says nothing.
        for probe in by_value:
            probe.evidence = {v: replace(evidence, p_large=1.0) for v, evidence in probe.evidence.items()}
        self.notes.append("Treated targets no longer follow their causes, so their values were used too.")
        return found + by_value
