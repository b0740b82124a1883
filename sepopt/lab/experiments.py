"""Experiments, what a test says about them, and the correction for asking many times."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sepopt.core.design import ones
from sepopt.core.errors import InputError
from sepopt.core.terms import Node

Column = NDArray[Any]
Floats = NDArray[np.float64]
Rows = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Experiment:
    """One experiment, as a test of your own sees it.

    Args:
        number: Its place in the design, from 1.
        members: The nodes that it sets.
        data: An array for each node, with an entry for each sample. Empty if no data was given.
        treated: For each member, which samples had it treated. Empty if each member was set to a random
            value in every sample.

    Examples:
        >>> from sepopt import exact_test
        >>> chain = exact_test([("a", "b"), ("b", "c")])
        >>> chain("a", "c", Experiment(1, ("a",))), chain("a", "c", Experiment(2, ("a", "b")))
        (True, False)
    """

    number: int
    members: tuple[Node, ...]
    data: Mapping[Node, Column] = field(default_factory=dict)
    treated: Mapping[Node, Rows] = field(default_factory=dict)


@dataclass(frozen=True)
class Evidence:
    """A test's answer with two p-values, so that "no effect" can be told from "too little data".

    An edge is reversed only if `p_value` is above alpha and `p_large` passes Holm's correction.

    Args:
        p_value: Tests that the cause does not move the effect.
        p_large: Tests that it moves it as much as a direct edge would: a small value shows that it does
            not. The default, 0, takes that for granted.
        effect: The size of the effect, to be reported with the arrow.

    Examples:
        >>> from sepopt import recover
        >>> recover([("a", "b")], [["a"]], test=lambda *_: Evidence(0.4, 0.3)).why_unknown
        {('a', 'b'): 'data'}
    """

    p_value: float
    p_large: float = 0.0
    effect: float | None = None


# True: dependent. False: independent. None: cannot tell. A float is a p-value for independence.
Answer = bool | float | Evidence | None
Test = Callable[[Any, Any, Experiment], Answer]


@dataclass
class Probe:
    """What setting `cause` did to the nodes outside one experiment. Node sets are bit masks.

    `members` block every path through them. `moved` depend on the cause. `unmoved` are neighbours that
    do not, so it has no direct edge to them. `unreached` are certain to have no open path from it. A
    statistical test never shows that, because an effect fades along a path. `entangled` could not be
    tested, as the cause was always treated together with other nodes. `is_screened` says that the cause
    is one of many, each with few samples.
    """

    experiment: int | str
    members: int
    cause: int
    moved: int = 0
    unmoved: int = 0
    unreached: int = 0
    entangled: int = 0
    is_screened: bool = False
    evidence: dict[int, Evidence] = field(default_factory=dict)

    def without_silence(self) -> "Probe":
        """The probe, if the lack of an effect is to show nothing."""
        return replace(self, evidence={v: replace(each, p_large=1.0) for v, each in self.evidence.items()})


def run_tests(
    place: Mapping[Node, int], asked: Sequence[int], experiment: Experiment, test: Test
) -> list[Probe]:
    """Test each member against the nodes outside the experiment that are `asked` of it."""
    nodes, inside = list(place), [place[node] for node in experiment.members]
    members = sum(1 << v for v in inside)
    probes = []
    for cause in (v for v in inside if asked[v]):
        # A member that is off in some samples blocks no path.
        probes.append(probe := Probe(experiment.number, 1 << cause if experiment.treated else members, cause))
        for effect in ones(asked[cause] & ~members):
            answer = test(nodes[cause], nodes[effect], experiment)
            if not isinstance(answer, bool | np.bool_ | None):
                probe.evidence[effect] = _as_evidence(answer, nodes[cause], nodes[effect])
            elif answer:
                probe.moved |= 1 << effect
            elif answer is not None:
                probe.unreached |= 1 << effect
    return probes


def decide(probes: Sequence[Probe], neighbours: Sequence[int], alpha: float) -> None:
    """Turn the evidence into `moved` and `unmoved`.

    Holm's method keeps the chance of any false dependence within `alpha`, and apart from that the
    chance that any direct edge is called independent. A screen has too few samples for that, so there
    `alpha` limits the expected share of false dependences.
    """
    tests = [(probe, effect, evidence) for probe in probes for effect, evidence in probe.evidence.items()]
    for probe in probes:
        probe.unmoved |= probe.unreached & neighbours[probe.cause]
    p_values = [evidence.p_value for _, _, evidence in tests]
    screened = [i for i in benjamini_yekutieli(p_values, alpha) if tests[i][0].is_screened]
    for i in (*holm(p_values, alpha), *screened):
        probe, effect, _ = tests[i]
        probe.moved |= 1 << effect
    direct = [entry for entry in tests if neighbours[entry[0].cause] >> entry[1] & 1]
    for i in holm([evidence.p_large for _, _, evidence in direct], alpha):
        probe, effect, evidence = direct[i]
        # A dependence that only the correction dismissed is no evidence of independence.
        if evidence.p_value > alpha:
            probe.unmoved |= 1 << effect


def holm(p_values: Sequence[float], alpha: float) -> list[int]:
    """The positions that Holm's step-down method (1979) rejects. It holds under any dependence."""
    order = sorted(range(len(p_values)), key=p_values.__getitem__)
    for rank, i in enumerate(order):
        if p_values[i] * (len(order) - rank) > alpha:
            return order[:rank]
    return order


def benjamini_yekutieli(p_values: Sequence[float], alpha: float) -> list[int]:
    """The positions that their step-up method (2001) rejects. It too holds under any dependence."""
    order = sorted(range(len(p_values)), key=p_values.__getitem__)
    scale = len(order) * sum(1 / k for k in range(1, len(order) + 1))
    passing = [rank for rank, i in enumerate(order, 1) if p_values[i] * scale <= alpha * rank]
    return order[: max(passing, default=0)]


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
