"""A design: which nodes each intervention holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sepopt.core.terms import Node


def ones(mask: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


@dataclass(frozen=True)
class Design:
    """A list of experiments.

    Attributes:
        nodes: Every node of the graph.
        interventions: The nodes that each experiment sets, in the order of `nodes`. Some may be empty.

    Examples:
        >>> Design(["a", "b", "c"], [["a"], ["a", "c"]]).matrix.tolist()
        [[1, 1], [0, 0], [0, 1]]
    """

    nodes: list[Node]
    interventions: list[list[Node]]

    @classmethod
    def from_rows(cls, nodes: Sequence[Node], rows: Sequence[int], m: int) -> "Design":
        """Bit j of `rows[i]` puts `nodes[i]` in intervention j."""
        interventions: list[list[Node]] = [[] for _ in range(m)]
        for node, row in zip(nodes, rows, strict=True):
            for j in ones(row):
                interventions[j].append(node)
        return cls(list(nodes), interventions)

    @property
    def m(self) -> int:
        return len(self.interventions)

    @property
    def rows(self) -> list[int]:
        """One bit mask for each of `nodes`."""
        masks = dict.fromkeys(self.nodes, 0)
        for j, members in enumerate(self.interventions):
            for node in members:
                masks[node] |= 1 << j
        return list(masks.values())

    @property
    def matrix(self) -> NDArray[np.int64]:
        """The n × m 0/1 matrix, with rows in the order of `nodes`."""
        place = {node: i for i, node in enumerate(self.nodes)}
        matrix = np.zeros((len(self.nodes), self.m), dtype=np.int64)
        for j, members in enumerate(self.interventions):
            matrix[[place[node] for node in members], j] = 1
        return matrix
