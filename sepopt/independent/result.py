"""The answer of `max_weight_independent_set`."""

from dataclasses import asdict, dataclass, field
from typing import Any

from sepopt.core.amounts import Number
from sepopt.core.marks import Node
from sepopt.core.result import Promise, Status, Stop, json_name
from sepopt.core.shown import Shown


@dataclass(frozen=True)
class IndependentSetResult(Shown):
    """The answer of `max_weight_independent_set`. Its set has been checked on the caller's graph.

    Attributes:
        method: The method that ran.
        status: "optimal" on proof, else "feasible"; "unknown" if an approximation was stopped without a set.
        stop: Why the run ended.
        weight: The weight of the set.
        upper_bound: No truly independent set weighs more.
        members: The set.
        inner_edges: The edges inside it: 0 for the exact method, else within the promise's allowance.
        seconds: The time that the call took, reading aside.
        promise: What a published method's theorem says.
        notes: Warnings that the caller should read.
        certified: Whether the checker accepted a certificate of this answer.
        rests_on: The solver whose word the bound rests on; None if sepopt proved it all by itself.
        complement: Whether all this is about the complement, so that the set is a clique.

    Examples:
        >>> import sepopt
        >>> sepopt.max_weight_independent_set([("a", "b")], costs={"a": 1, "b": 4}).table()
        [{'node': 'b', 'weight': 4}]
    """

    _VIEW = "independent_set"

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
    certified: bool = False
    rests_on: str | None = None
    complement: bool = False

    def to_json(self) -> dict[str, Any]:
        """The object that `mis --json` prints. Optional fields appear only where they apply."""
        optional = {"promise": self.promise and asdict(self.promise), "rests_on": self.rests_on}
        return {
            "method": self.method,
            "status": str(self.status),
            "stop": str(self.stop),
            "weight": self.weight,
            "upper_bound": self.upper_bound,
            "members": [json_name(node) for node in self.members],
            "inner_edges": self.inner_edges,
            "seconds": round(self.seconds, 4),
            "certified": self.certified,
        } | {key: value for key, value in optional.items() if value}
