"""Experiments, what a test says about them, and the correction for asking many times."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sepopt.core.errors import InputError
from sepopt.core.terms import Node

Column = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Experiment:
    """One intervention, as a test sees it. `number` counts from 1; `data` is empty if none was given."""

    number: int
    members: tuple[Node, ...]
    data: Mapping[Node, Column] = field(default_factory=dict)


@dataclass(frozen=True)
class Evidence:
    """Two p-values, so that "no effect" can be told from "too little data".

    `p_value` tests independence. `p_large` tests that the dependence is as large as a direct edge's
    must be: a small value shows that it is not. The default, 0, takes that for granted.
    """

    p_value: float
    p_large: float = 0.0


# True: dependent. False: independent. None: cannot tell. A float is a p-value for independence.
Answer = bool | float | Evidence | None
Test = Callable[[Any, Any, Experiment], Answer]


@dataclass
class Probe:
    """What setting `cause` did to the nodes outside one experiment. Node sets are bit masks.

    `moved` depend on it. `unmoved` are neighbours that do not, so it has no direct edge to them.
    `unreached` are certain to have no open path from it. A statistical test never shows that,
    because an effect fades along a path.
    """

    number: int
    members: int
    cause: int
    moved: int = 0
    unmoved: int = 0
    unreached: int = 0


def run_tests(
    nodes: Sequence[Node],
    neighbours: Sequence[int],
    experiments: Sequence[Experiment],
    test: Test,
    alpha: float,
    distant: bool,
) -> list[Probe]:
    """Test each member against its neighbours outside the experiment, or with `distant` against all.

    Holm's method keeps the chance of any false dependence within `alpha`, and apart from that the
    chance that any direct edge is called independent.
    """
    place = {node: v for v, node in enumerate(nodes)}
    linked = [v for v, adjacent in enumerate(neighbours) if adjacent]
    probes: list[Probe] = []
    uncertain: list[tuple[Probe, int, Evidence]] = []
    for experiment in experiments:
        inside = [place[node] for node in experiment.members]
        members = sum(1 << v for v in inside)
        outside = [v for v in linked if not members >> v & 1]
        for cause in (v for v in inside if neighbours[v]):
            probes.append(probe := Probe(experiment.number, members, cause))
            for effect in outside if distant else [v for v in outside if neighbours[cause] >> v & 1]:
                answer = test(nodes[cause], nodes[effect], experiment)
                if not isinstance(answer, bool | np.bool_ | None):
                    uncertain.append((probe, effect, _as_evidence(answer, nodes[cause], nodes[effect])))
                elif answer:
                    probe.moved |= 1 << effect
                elif answer is not None:
                    probe.unreached |= 1 << effect
            probe.unmoved = probe.unreached & neighbours[cause]

    for i in holm([evidence.p_value for _, _, evidence in uncertain], alpha):
        probe, effect, _ = uncertain[i]
        probe.moved |= 1 << effect
    direct = [entry for entry in uncertain if neighbours[entry[0].cause] >> entry[1] & 1]
    for i in holm([evidence.p_large for _, _, evidence in direct], alpha):
        probe, effect, evidence = direct[i]
        # A dependence that only the correction dismissed is no evidence of independence.
        if evidence.p_value > alpha:
            probe.unmoved |= 1 << effect
    return probes


def holm(p_values: Sequence[float], alpha: float) -> list[int]:
    """The positions that Holm's step-down method (1979) rejects. It holds under any dependence."""
    order = sorted(range(len(p_values)), key=p_values.__getitem__)
    for rank, i in enumerate(order):
        if p_values[i] * (len(order) - rank) > alpha:
            return order[:rank]
    return order


def _as_evidence(answer: object, cause: Node, effect: Node) -> Evidence:
    # An int is refused: 1 could mean "dependent", or a p-value that means the opposite.
    evidence = Evidence(float(answer)) if isinstance(answer, float | np.floating) else answer
    if isinstance(evidence, Evidence):
        if evidence.p_value != evidence.p_value:  # NaN is how scipy says that it cannot tell.
            return Evidence(1.0, 1.0)
        if all(isinstance(p, Real) and 0 <= p <= 1 for p in (evidence.p_value, evidence.p_large)):
            return evidence
    raise InputError(
        f'The test returned {answer!r} for "{cause}" and "{effect}". '
        "Return True, False, None, a p-value as a float, or Evidence."
    )
