"""The edges of a problem as arrays, for compiled code."""

import numpy as np
from numpy.typing import NDArray

from sepopt.core.problem import Problem


def arcs_by_tail(problem: Problem) -> NDArray[np.int64]:
    """Each edge from both of its ends. The rows are tails, heads, needs and the edges' numbers."""
    first, second = np.array(problem.edges, np.int64).reshape(-1, 2).T
    ahead, numbers = np.array(problem.edge_needs, np.int64), np.arange(len(first))
    back = ahead >> 1 | (ahead & 1) << 1
    arcs = np.hstack([[first, second, ahead, numbers], [second, first, back, numbers]])
    return np.ascontiguousarray(arcs[:, np.argsort(arcs[0], kind="stable")], np.int64)


def mirrors(edges: NDArray[np.int64]) -> NDArray[np.int64]:
    """For arcs with these edge numbers, the place of each one's reverse."""
    pairs, mirror = np.argsort(edges, kind="stable").reshape(-1, 2), np.zeros(len(edges), np.int64)
    mirror[pairs] = pairs[:, ::-1]
    return mirror
