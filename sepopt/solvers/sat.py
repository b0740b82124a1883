"""An incremental SAT solver: Glucose, through python-sat."""

from collections.abc import Iterable, Sequence

from pysat.solvers import Glucose4

from sepopt.core.clock import Clock

# It runs for this many conflicts between two looks at the clock.
_SLICE = 2000


class Sat:
    """Variables are positive integers; a negative literal is a negation."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._solver = Glucose4()
        self._count = self._conflicts = 0
        self.add = self._solver.add_clause

    def variables(self, count: int) -> range:
        self._count += count
        return range(self._count - count + 1, self._count + 1)

    def add_all(self, clauses: Iterable[Sequence[int]]) -> None:
        self._clock.check()
        for clause in clauses:
            self.add(clause)

    def solve(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        """Whether the clauses and assumptions can hold; None if that many conflicts did not tell."""
        for spent in range(0, conflicts, _SLICE):
            self._clock.check()
            self._solver.conf_budget(min(_SLICE, conflicts - spent))
            answer: bool | None = self._solver.solve_limited(assumptions)
            before, self._conflicts = self._conflicts, self._solver.accum_stats()["conflicts"]
            self._clock.effort += 1e-4 + (self._conflicts - before + 2) * (2e-5 + 2e-8 * self._count)
            if answer is not None:
                return answer
        return None

    def true_variables(self) -> set[int]:
        """After a yes: the variables that are true."""
        return {literal for literal in self._solver.get_model() if literal > 0}

    def core(self) -> set[int]:
        """After a no: assumptions that cannot hold together."""
        return set(self._solver.get_core() or ())
