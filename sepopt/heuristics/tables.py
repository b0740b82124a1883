"""What both compiled local searches read, and their random numbers. Vectors are numbered lightest first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sepopt.core.compiled import helper

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint64]


class Graph(NamedTuple):
    """Node v's arcs lie from `starts[v]` to `starts[v + 1]`. `mirror` is an arc's reverse.

    Add `table` to a neighbour's vector to find what clashes with it under the edge's need.
    """

    starts: Ints
    adjacent: Ints
    edge_of: Ints
    mirror: Ints
    table: Ints
    weights: Floats
    is_forbidden: NDArray[np.bool_]


class Vectors(NamedTuple):
    """Weights, columns, and which pairs lose an edge: as a table and as lists, for each need in turn."""

    level: Ints
    level_start: Ints
    holds: Ints
    clashing: Floats
    clash_starts: Ints
    clash_with: Ints


@helper
def draw(random: Bits, below: int) -> int:
    """A whole number under `below`, from a linear congruential generator: the same on every machine."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64((random[0] >> np.uint64(32)) * np.uint64(below) >> np.uint64(32))  # type: ignore[return-value]
