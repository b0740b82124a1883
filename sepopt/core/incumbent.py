"""The best design and the best bound of one problem."""

from collections.abc import Callable, Iterator

from sepopt.core.errors import VerificationError
from sepopt.core.outcome import Outcome
from sepopt.core.problem import Problem, Rows

# A search yields after each bounded piece of work, so that searches can take turns repeatably.
Steps = Iterator[None]


class Incumbent:
    """`cost` is None without a design. With a `target`, all that matters is whether a design meets it."""

    def __init__(self, problem: Problem, target: int | None = None) -> None:
        self.problem = problem
        self.target = target
        self.rows: Rows | None = None
        self.cost: int | None = None
        self.bound = 0
        self.infeasible = False
        self.prover: tuple[str, str] | None = None
        self.on_change: Callable[[], object] = lambda: None

    def offer(self, rows: Rows | None) -> bool:
        """Keep the rows if they are a design and cheaper than the best one."""
        if rows is None:
            return False
        cost = self.problem.cost(rows)
        if (self.cost is not None and cost >= self.cost) or not self.problem.admits(rows):
            return False
        self.rows, self.cost = list(rows), cost
        self._changed()
        return True

    def raise_bound(self, bound: int, prover: tuple[str, str] | None = None) -> None:
        if bound > self.bound:
            self.bound, self.prover = bound, prover
            self._changed()

    def prove_infeasible(self, prover: tuple[str, str] | None = None) -> None:
        self.infeasible, self.prover = True, prover
        self._changed()

    @property
    def below(self) -> int | None:
        """Only designs that cost less than this still matter; None if any would."""
        limits = []
        if self.cost is not None:
            limits.append(self.cost - int(self.cost * self.problem.tolerance / 2))
        if self.target is not None:
            limits.append(self.target + 1)
        return min(limits, default=None)

    @property
    def is_settled(self) -> bool:
        if self.infeasible or (
            self.target is not None and self.cost is not None and self.cost <= self.target
        ):
            return True
        return self.below is not None and self.bound >= self.below

    def following(self, problem: Problem) -> "Incumbent":
        """An incumbent for a problem with the same optimum and fewer designs. What it finds counts here."""
        other = Incumbent(problem, self.target)
        other.offer(self.rows)

        def pass_on() -> None:
            self.offer(other.rows)
            self.raise_bound(other.bound, other.prover)
            if other.infeasible:
                self.prove_infeasible(other.prover)

        other.on_change = pass_on
        return other

    def publish_to(self, outcome: Outcome) -> None:
        """Copy every change into the outcome from now on."""

        def publish() -> None:
            outcome.rows, outcome.bound, outcome.infeasible = self.rows, self.bound, self.infeasible
            outcome.prover = self.prover

        self.on_change = publish
        publish()

    def _changed(self) -> None:
        if self.cost is not None and (self.infeasible or self.bound > self.cost):
            raise VerificationError("A design contradicts a proved bound. Please report this input.")
        self.on_change()
