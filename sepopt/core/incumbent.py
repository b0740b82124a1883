"""All that is known of one problem. Searches write here as they go, so stopping one loses nothing."""

import copy
import threading
from collections.abc import Callable, Iterator
from typing import Any

from sepopt.core.errors import VerificationError
from sepopt.core.problem import Problem, Rows
from sepopt.core.result import Promise

# A search yields after each bounded piece of work, so that searches can take turns repeatably.
Steps = Iterator[None]
# The formulation that gave a bound, and the solver whose word it is: "" if sepopt checked it itself.
Prover = tuple[str, str]


class Incumbent:
    """The best design and a proved bound, in the problem's integer weights.

    With a `target`, all that matters is whether some design costs no more. With a budget, designs are
    ranked by what they miss and then by cost; none misses less than `missed_bound`, and `bound` holds
    for those that miss no more than `rows`. `rests_on` names the solvers whose word some bound
    needed. One thread writes; others read a `snapshot`.
    """

    def __init__(self, problem: Problem, target: int | None = None) -> None:
        self.target = target
        self.on_change: Callable[[], object] = lambda: None
        # What searches learned that holds for these nodes and edges at any m, costs and limits.
        self.lessons: dict[str, Any] = {}
        self._is_fork = False
        self._lock = threading.RLock()
        self.restart(problem)

    def restart(self, problem: Problem, rows: Rows | None = None, m_is_least: bool | None = None) -> None:
        """Turn to the same graph with another m or other limits. Only `lessons` carry over."""
        with self._lock:
            self.problem = problem
            self.rows = None
            self.bound = self.missed_bound = 0
            self.infeasible = False
            self.prover: Prover | None = None
            self.rests_on: frozenset[str] = frozenset()
            # The rest only passes through to the `Result` field of the same name.
            self.m_is_least = m_is_least
            self.reason: str | None = None
            self.working_m: int | None = None
            self.promise: Promise | None = None
            self.cost_before_polish: int | None = None
            self.confirmed_by: str | None = None
            self.notes: list[str] = []
            self.offer(rows)

    def variant(self, problem: Problem, target: int | None = None) -> "Incumbent":
        """A fresh incumbent for the same graph with another m or other limits. It shares `lessons`."""
        other = Incumbent(problem, target)
        other.lessons = self.lessons
        return other

    def fork(self) -> "Incumbent":
        """A private copy for one search. Its bound may come to speak of only a part of the designs."""
        other = self.snapshot()
        other.on_change, other.lessons = lambda: None, {}
        other._is_fork, other._lock = True, threading.RLock()
        return other

    def snapshot(self) -> "Incumbent":
        """A copy that stopped work can no longer change."""
        with self._lock:
            return copy.copy(self)

    @property
    def rows(self) -> Rows | None:
        """Searches `offer` rows. A published method assigns them, as its promise sets its allowance."""
        return self._design[0]

    @rows.setter
    def rows(self, rows: Rows | None) -> None:
        self._design = rows, None if rows is None else self.problem.cost(rows)

    @property
    def cost(self) -> int | None:
        return self._design[1]

    def offer(self, rows: Rows | None) -> bool:
        """Keep the rows if they are a design and better than the best one."""
        if rows is None or rows is self.rows or not self._is_better(rows) or not self.problem.admits(rows):
            return False
        self.rows = list(rows)
        self._changed()
        return True

    def take_design(self, other: "Incumbent") -> bool:
        """Keep the design of a fork, or of its origin, if it is cheaper. It was checked there."""
        if other.cost is None or (self.cost is not None and other.cost >= self.cost):
            return False
        self._design = other._design
        self._changed()
        return True

    def _is_better(self, rows: Rows) -> bool:
        problem, (known, cost) = self.problem, self._design
        if known is None or cost is None:
            return True
        if problem.budget is None:
            return problem.cost(rows) < cost
        return (problem.missed(rows), problem.cost(rows)) < (problem.missed(known), cost)

    def raise_bound(self, bound: int, prover: Prover | None = None) -> None:
        """Record a proof that no design costs less."""
        if bound > self.bound:
            self._credit(prover)
            self.bound = bound
            self._changed()

    def prove_infeasible(self, prover: Prover | None = None) -> None:
        self._credit(prover)
        self.infeasible = True
        self._changed()

    def _credit(self, prover: Prover | None) -> None:
        self.prover = prover
        if prover and prover[1]:
            self.rests_on |= {prover[1]}

    def learn_from(self, other: "Incumbent") -> None:
        """Take over what is known of a problem with the same optimum."""
        self.offer(other.rows)
        self.rests_on |= other.rests_on
        self.raise_bound(other.bound, other.prover)
        if other.infeasible:
            self.prove_infeasible(other.prover)

    @property
    def below(self) -> int | None:
        """Only designs that cost less than this still matter; None if any would."""
        cost = self.cost
        if cost is not None and self.problem.tolerance:
            cost -= int(cost * self.problem.tolerance / 2)
        if self.target is not None and (cost is None or self.target < cost):
            return self.target + 1
        return cost

    @property
    def is_settled(self) -> bool:
        """Whether a search of a problem without a budget may stop."""
        if self.infeasible or (
            self.target is not None and self.cost is not None and self.cost <= self.target
        ):
            return True
        return self.below is not None and self.bound >= self.below

    @property
    def is_proved(self) -> bool:
        """Whether the design is proved optimal, or it is proved that there is none."""
        problem, (rows, cost) = self.problem, self._design
        if rows is None or cost is None:
            return self.infeasible
        learns_most = problem.budget is None or problem.missed(rows) <= self.missed_bound
        return learns_most and cost * (1 - problem.tolerance) <= self.bound

    def _changed(self) -> None:
        if not self._is_fork and self.cost is not None and (self.infeasible or self.bound > self.cost):
            raise VerificationError("A design contradicts a proved bound. Please report this input.")
        self.on_change()
