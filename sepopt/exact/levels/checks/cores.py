"""What a check of row weights returns: rows, and the reasons why some weights cannot be kept."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from sepopt.core.problem import Edge, Rows


@dataclass
class Core:
    """No design gives every (node, low, high) a weight from low to high and separates all `edges`."""

    nodes: list[tuple[int, int, int]]
    edges: list[Edge]
    # If known: the most ones of each node that takes part, also of those that can go no higher.
    limits: dict[int, int] = field(default_factory=dict)


@dataclass
class Realisation:
    """`rows` are heavier than asked where there were cores, and None if that did not help.

    If it `gave_up`, some question was too hard for the conflicts allowed.
    """

    rows: Rows | None = None
    cores: list[Core] = field(default_factory=list)
    gave_up: bool = False


class Raiser:
    """Picks the nodes of a core that move up. It charges each node the least cost left in the core.

    Those with nothing left move, so the next core avoids them and the cuts add up to a high bound.
    """

    def __init__(self, weights: Sequence[int]) -> None:
        self.weights, self.left = weights, list(weights)

    def pick(self, nodes: Collection[int]) -> list[int]:
        charge = min(self.left[v] for v in nodes)
        spent = [v for v in nodes if self.left[v] == charge]
        for v in nodes:
            self.left[v] = self.left[v] - charge or self.weights[v]
        return spent


class Check(Protocol):
    def realise(self, levels: Sequence[int], excused: Collection[Edge], conflicts: int) -> Realisation:
        """Rows of these weights that separate every edge not excused, or cores."""
