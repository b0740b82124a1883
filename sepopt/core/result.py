"""What a run returns: what is proved, kept apart from why it stopped."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from numbers import Integral
from typing import Any

from sepopt.core.amounts import Number
from sepopt.core.design import Design
from sepopt.core.terms import Node, Pair

PLAN_FORMAT = 1


class Status(StrEnum):
    """What is proved."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Stop(StrEnum):
    """Why the run ended."""

    FINISHED = "finished"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True)
class Promise:
    """What a method's theorem says about this call.

    `ratio` is against the optimum that separates every edge, and is None if nothing is promised.
    If `ratio_is_leading_term`, the theorem adds a hidden term, so a little more is no breach.
    `peeled_sets` is "verified", "failed" or "not checked", and None for methods that peel nothing.
    """

    source: str
    ratio: float | None
    allowance: int
    conditions: str
    conditions_met: bool
    ratio_is_leading_term: bool = False
    departures: tuple[str, ...] = ()
    peeled_sets: str | None = None


@dataclass(frozen=True)
class Result:
    """The answer of `solve`. Its design, if any, has passed the verifier on the caller's graph.

    `lower_bound` holds for every design that keeps the same limits and `allowance`. With a budget,
    it holds for those that learn at least `learned`, and none learns more than `learnable`.
    `m_is_least` is None if the caller chose m. `reason` says why there is no design.
    """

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
        } | {key: value for key, value in optional.items() if value is not None}


@dataclass(frozen=True)
class IndependentSetResult:
    """The answer of `max_weight_independent_set`.

    `upper_bound` holds for every truly independent set. `inner_edges` counts the edges inside
    `members`: 0 for the exact method, and within the promise's allowance for the others.
    """

    method: str
    status: Status
    stop: Stop
    weight: Number | None
    upper_bound: Number
    members: list[Node]
    inner_edges: int
    seconds: float
    promise: Promise | None = None
    notes: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        """The object that `mis --json` prints."""
        return {
            "method": self.method,
            "status": str(self.status),
            "stop": str(self.stop),
            "weight": self.weight,
            "upper_bound": self.upper_bound,
            "members": [json_name(node) for node in self.members],
            "inner_edges": self.inner_edges,
            "seconds": round(self.seconds, 4),
        } | ({"promise": asdict(self.promise)} if self.promise else {})


def json_name(node: Node) -> str | int:
    """A node as JSON holds it: integers stay integers, and anything else is its text."""
    return int(node) if isinstance(node, Integral) and not isinstance(node, bool) else str(node)
