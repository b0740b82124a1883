"""What a run returns: what is proved, kept apart from why it stopped."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from numbers import Integral
from typing import Any

from sepopt.core.amounts import Number
from sepopt.core.design import Design
from sepopt.core.shown import Shown
from sepopt.core.terms import Node, Pair

PLAN_FORMAT = 1


class Status(StrEnum):
    """What is proved: "optimal", "feasible" (a design, with a gap), "infeasible", or "unknown" (neither).

    Examples:
        >>> Status.OPTIMAL == "optimal"
        True
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Stop(StrEnum):
    """Why the run ended: "finished", "time_limit" or "interrupted". It says nothing of what is proved.

    Examples:
        >>> Stop("time_limit") is Stop.TIME_LIMIT
        True
    """

    FINISHED = "finished"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True)
class Promise:
    """What a published method's theorem says about one call.

    Attributes:
        source: Where the theorem stands.
        ratio: The promised ratio to the optimum that separates every edge; None if nothing is promised.
        allowance: The most edges that the method may leave unseparated.
        conditions: The theorem's conditions, as text.
        conditions_met: Whether they held in this call.
        ratio_is_leading_term: The theorem adds a hidden term, so a little more is no breach.
        departures: Where this call did not follow the paper.
        peeled_sets: "verified", "failed" or "not checked"; None for methods that peel nothing.
        route: The steps of the method that acted in this call, such as "padding" or "SSMatrix".

    Examples:
        >>> import sepopt
        >>> sepopt.solve([("a", "b"), ("b", "c")], m=4, method="log-n").promise.conditions_met
        True
    """

    source: str
    ratio: float | None
    allowance: int
    conditions: str
    conditions_met: bool
    ratio_is_leading_term: bool = False
    departures: tuple[str, ...] = ()
    peeled_sets: str | None = None
    route: tuple[str, ...] = ()


@dataclass(frozen=True)
class Result(Shown):
    """The answer of `solve`. Its design, if any, has passed the verifier on the caller's graph.

    Attributes:
        kind: "separating", "strong", or "mixed" where the edges of a PAG differ in what they need.
        m: The number of experiments.
        method: The method that ran.
        nodes: The number of nodes.
        edges: The number of pairs that the plan must deal with.
        status: What is proved.
        stop: Why the run ended.
        cost: The design's cost.
        lower_bound: No design with these limits costs less. With a budget: none that separates as much.
        design: The experiments; None if none was found.
        unseparated: The edges that do not get what they need.
        seconds: The time that the call took.
        seed: The seed that was used.
        allowance: How much may stay unseparated, in edges or importance.
        m_is_least: Whether fewer experiments are proved not to do; None if the caller chose m.
        reason: Why there is no design.
        working_m: Without a design, a number of experiments that is known to be enough.
        promise: What a published method's theorem says.
        cost_before_polish: The method's own cost, if its design was polished.
        confirmed_by: The program and solver that proved it a second time.
        learned: With a budget, how much the design separates, in edges or importance.
        learnable: No design with m experiments separates more within the budget.
        notes: Warnings that the caller should read.
        rests_on: The solvers whose word the bound rests on; None if sepopt proved it all by itself.
        certified: Whether the checker accepted a certificate of this answer.

    Examples:
        >>> import sepopt
        >>> sepopt.solve([("a", "b"), ("b", "c")], costs={"a": 1, "b": 5, "c": 1}).table()
        [{'experiment': 1, 'cost': 2, 'intervene_on': ['a', 'c']}]
    """

    _VIEW = "plan"

    kind: str
    m: int
    method: str
    nodes: int
    edges: int
    status: Status
    stop: Stop
    cost: Number | None
    lower_bound: Number | None
    design: Design | None
    unseparated: list[Pair]
    seconds: float
    seed: int
    allowance: Number | None = None
    m_is_least: bool | None = None
    reason: str | None = None
    working_m: int | None = None
    promise: Promise | None = None
    cost_before_polish: Number | None = None
    confirmed_by: str | None = None
    learned: Number | None = None
    learnable: Number | None = None
    notes: list[str] = field(default_factory=list)
    rests_on: str | None = None
    certified: bool = False

    def to_json(self) -> dict[str, Any]:
        """The object that `solve --json` prints. Optional fields appear only where they apply."""
        interventions = None if self.design is None else self.design.interventions
        optional = {
            "allowance": self.allowance,
            "m_is_least": self.m_is_least,
            "reason": self.reason,
            "working_m": self.working_m,
            "promise": self.promise and asdict(self.promise),
            "cost_before_polish": self.cost_before_polish,
            "confirmed_by": self.confirmed_by,
            "learned": self.learned,
            "learnable": self.learnable,
            "rests_on": self.rests_on,
            "notes": self.notes or None,
        }
        return {
            "format": PLAN_FORMAT,
            "kind": self.kind,
            "m": self.m,
            "method": self.method,
            "nodes": self.nodes,
            "edges": self.edges,
            "status": str(self.status),
            "stop": str(self.stop),
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "interventions": interventions and [[json_name(v) for v in members] for members in interventions],
            "unseparated": [[json_name(u), json_name(v)] for u, v in self.unseparated],
            "seconds": round(self.seconds, 4),
            "seed": self.seed,
            "certified": self.certified,
        } | {key: value for key, value in optional.items() if value is not None}


def json_name(node: Node) -> str | int:
    """A node as JSON holds it: integers stay integers, and anything else is its text."""
    return int(node) if isinstance(node, Integral) and not isinstance(node, bool) else str(node)
