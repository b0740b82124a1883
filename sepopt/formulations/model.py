"""A solver-neutral integer program: minimise a sum over 0/1 variables, subject to sparse rows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from sepopt.core.errors import InputError

# (variable, coefficient) pairs.
Terms = Iterable[tuple[int, int]]
Values = Sequence[int]

MOST_NONZEROS = 30_000_000


class TooLarge(InputError):
    """The model would not fit in memory."""


@dataclass
class Model:
    """All data are integers and the objective's are not negative. Row i is `low[i] ≤ Σ ≤ high[i]`."""

    names: list[str] = field(default_factory=list)
    objective: list[int] = field(default_factory=list)
    offset: int = 0
    starts: list[int] = field(default_factory=lambda: [0])
    variables: list[int] = field(default_factory=list)
    coefficients: list[int] = field(default_factory=list)
    low: list[int | None] = field(default_factory=list)
    high: list[int | None] = field(default_factory=list)
    # Set when a row that has no variables cannot hold.
    contradictory: bool = False

    def variable(self, name: str, cost: int = 0) -> int:
        self.names.append(name)
        self.objective.append(cost)
        return len(self.names) - 1

    def add(self, terms: Terms, low: int | None = None, high: int | None = None) -> None:
        """Add a row. No variable may appear in it twice."""
        for variable, coefficient in terms:
            if coefficient:
                self.variables.append(variable)
                self.coefficients.append(coefficient)
        if len(self.variables) == self.starts[-1]:
            self.contradictory |= (low or 0) > 0 or (high or 0) < 0
            return
        refuse_beyond_limit(len(self.variables))
        self.starts.append(len(self.variables))
        self.low.append(low)
        self.high.append(high)

    def rows(self) -> Iterator[tuple[list[int], list[int], int | None, int | None]]:
        """Each row's variables, coefficients, low and high."""
        for i, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            span = slice(self.starts[i], self.starts[i + 1])
            yield self.variables[span], self.coefficients[span], low, high

    def admits(self, values: Values) -> bool:
        for variables, coefficients, low, high in self.rows():
            total = sum(c * values[x] for x, c in zip(variables, coefficients, strict=True))
            if (low is not None and total < low) or (high is not None and total > high):
                return False
        return not self.contradictory

    def value(self, values: Values) -> int:
        return self.offset + sum(cost for cost, value in zip(self.objective, values, strict=True) if value)


def summed(variables: Iterable[int], coefficient: int = 1) -> list[tuple[int, int]]:
    return [(variable, coefficient) for variable in variables]


def refuse_beyond_limit(nonzeros: int) -> None:
    if nonzeros > MOST_NONZEROS:
        raise TooLarge(
            f"This formulation needs more than {MOST_NONZEROS:,} coefficients here. "
            "Use the default search, the level formulation or a smaller m."
        )


@dataclass
class Program:
    """A model whose solutions are designs.

    `entry(v, j)` lists the variables whose sum is the matrix entry, if any do. `missed` has a variable
    for each edge if there is an allowance. `start` gives values for some variables, from rows.
    """

    model: Model
    entry: Callable[[int, int], list[int]] | None
    decode: Callable[[Values], list[int]]
    start: Callable[[Sequence[int]], dict[int, int]]
    missed: list[int]
