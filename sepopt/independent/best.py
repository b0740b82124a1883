"""What is known so far. Searches write here as they go, so stopping one loses nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sepopt.core.result import Promise


@dataclass
class BestSet:
    """The heaviest set found, and a proved `bound` on the weight of any independent set.

    A search looks only for sets heavier than `weight`, and `members` is None until it has one.
    `rests_on` names the solver on whose word the bound rests, if any.
    """

    bound: int
    weight: int = -1
    members: list[int] | None = None
    rests_on: str = ""
    promise: Promise | None = None
    notes: list[str] = field(default_factory=list)

    def offer(self, members: list[int], weights: Sequence[int]) -> None:
        """Keep the set unless it is lighter. A later set of the same weight may be a larger one."""
        weight = sum([weights[v] for v in members])
        if weight > self.weight or (weight == self.weight and self.members is not None):
            self.members, self.weight = members, weight

    def tighten(self, bound: int, word: str = "") -> None:
        if bound < self.bound:
            self.rests_on, self.bound = word, bound

    @property
    def is_proved(self) -> bool:
        return self.bound <= self.weight
