"""What a back end is asked, and how it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from sepopt.formulations.model import Model


@dataclass
class Job:
    """Minimise `costs`, which replace the model's objective and offset.

    Only solutions that cost at most `cutoff` are of interest. `effort` caps the search in a
    repeatable way: nodes for HiGHS, deterministic seconds for CP-SAT.
    """

    solver: str
    model: Model
    costs: Sequence[float]
    seconds: float
    seed: int = 0
    threads: int | None = None
    start: dict[int, int] = field(default_factory=dict)
    cutoff: float | None = None
    effort: float | None = None
    # The model is small and one of a series: skip the heuristics that pay off on a single long run.
    brief: bool = False


@dataclass
class Report:
    """Progress or the final word. Every solution costs at least `bound`: infinity if there is none."""

    values: list[int] | None = None
    bound: float = 0
    finished: bool = False
    # The work that it took, in the unit of `Clock.effort`.
    effort: float = 0.0


Listener = Callable[[Report], None]
