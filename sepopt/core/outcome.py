"""What a search has found so far. Searches write here as they go, so stopping one loses nothing."""

from dataclasses import dataclass, field

from sepopt.core.problem import Rows
from sepopt.core.result import Promise


@dataclass
class Outcome:
    """The best rows and a proved bound, in the problem's integer weights.

    `infeasible` is set only on proof. Without rows, `reason` says why, and `working_m` is a number
    of interventions that is known to be enough. With a budget, every design within it misses at
    least `missed_bound`. Replace `rows` whole: another thread may be reading it.
    """

    rows: Rows | None = None
    bound: int = 0
    infeasible: bool = False
    reason: str | None = None
    working_m: int | None = None
    missed_bound: int = 0
    promise: Promise | None = None
    notes: list[str] = field(default_factory=list)
    # The formulation and the solver that gave the last bound, if any did.
    prover: tuple[str, str] | None = None


@dataclass
class SetOutcome:
    """The best node set, and a proved bound on the weight of any independent set."""

    members: list[int] | None
    bound: int
    promise: Promise | None = None
    notes: list[str] = field(default_factory=list)
