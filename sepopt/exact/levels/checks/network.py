"""What the compiled checks read. Sets of vectors and of nodes are rows of 64-bit words."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


class Palette(NamedTuple):
    """The vectors in order of trial, and sets: clashing with each (by need), above each, of each weight."""

    vectors: Ints
    clashes: Ints
    above: Ints
    of_level: Ints


class Network(NamedTuple):
    """Lists of lists, as starts and entries: neighbours with needs, two-way cliques, cliques at a node.

    `mirror` leads from an edge's entry at one end to its entry at the other.
    """

    starts: Ints
    adjacent: Ints
    needs: Ints
    mirror: Ints
    clique_starts: Ints
    members: Ints
    at_starts: Ints
    cliques_at: Ints
