"""What a check of row weights returns: rows, and the reasons why some weights cannot be kept."""

from dataclasses import dataclass, field

from sepopt.problem import Edge, Rows


@dataclass
class Core:
    """No design gives every (node, low, high) a weight from low to high and separates all `edges`."""

    nodes: list[tuple[int, int, int]]
    edges: list[Edge]


@dataclass
class Realisation:
    """`rows` are heavier than asked where there were cores, and None if that did not help."""

    rows: Rows | None = None
    cores: list[Core] = field(default_factory=list)
