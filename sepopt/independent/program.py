"""Independent sets by integer programming: for large sparse graphs, and as a second opinion."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from sepopt.core.clock import Clock
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.formulations import independent_set
from sepopt.formulations.model import Values
from sepopt.independent.best import BestSet
from sepopt.solvers.minimise import Watcher, minimise


def solve_program(
    neighbours: Sequence[set[int]],
    weights: Sequence[int],
    settings: Settings,
    clock: Clock,
    best: BestSet,
    tolerance: Fraction,
    on_change: Callable[[], object] = lambda: None,
) -> None:
    """Improve `best`, which has a set, until it is proved. The program counts the weight left out."""
    total = sum(weights)

    def offer(left_out: Values) -> None:
        best.offer([v for v, is_out in enumerate(left_out) if not is_out], weights)
        on_change()

    def tighten(least_left_out: int, word: str) -> None:
        best.tighten(total - least_left_out, word)
        on_change()

    edges = [(u, v) for u, adjacent in enumerate(neighbours) for v in sorted(adjacent) if u < v]
    problem = Problem(list(range(len(weights))), list(weights), edges, [1] * len(edges))
    minimise(
        independent_set.build(problem, clock),
        settings,
        clock,
        Watcher(offer, tighten),
        below=total - best.weight,
        tolerance=tolerance * best.weight / max(total, 1),
    )
