"""The linear relaxation of minimum-weight vertex cover, solved exactly as a maximum flow.

Minimise Σ w(v) x(v) with x(u) + x(v) ≥ 1 on each edge. Give each node two copies, "out" and "in",
with arcs source → out(v) and in(v) → sink of capacity w(v), and unbounded arcs out(u) → in(v) both
ways along each edge. A minimum cut with source side S gives the optimum
x(v) = ([out(v) ∉ S] + [in(v) ∈ S]) / 2. No step uses floats, so weights can have any size.
"""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, maximum_flow

from sepopt.core.clock import Clock

# SciPy counts flow in 32 bits, and adds the capacities of opposite arcs.
_FLOW_BITS = 29


def doubled_optimum(weights: Sequence[int], edges: Sequence[tuple[int, int]], clock: Clock) -> list[int]:
    """2x for an optimal x: each entry is 0, 1 or 2, and is 1 only if it is 1 in every such optimum."""
    n, total = len(weights), sum(weights)
    if not edges:
        return [0] * n
    source, sink = 2 * n, 2 * n + 1
    nodes, (u, v) = np.arange(n), np.array(edges).T
    tails = np.concatenate([np.full(n, source), nodes + n, u, v])
    heads = np.concatenate([nodes, np.full(n, sink), v + n, u + n])
    room = np.zeros(2 * len(tails), dtype=np.int64 if total < 1 << 60 else object)
    room[: 2 * n] = [*weights, *weights]
    room[2 * n : len(tails)] = total + 1
    tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])

    # Send the flow by its leading bits first. A pass leaves less than one of its units on each arc of a cut.
    unsent = total
    while unsent:
        clock.check()
        shift = max(0, unsent.bit_length() - _FLOW_BITS)
        capacities = np.minimum(room >> shift, 1 << _FLOW_BITS).astype(np.int32)
        flow = maximum_flow(_network(tails, heads, capacities, sink + 1), source, sink).flow
        room -= np.asarray(flow[tails, heads]).ravel().astype(room.dtype) << shift
        unsent = len(room) * ((1 << shift) - 1)

    clock.check()
    place = _closure_order(tails[room > 0], heads[room > 0], source, sink)
    return [1 + int(sign) for sign in np.sign(place[n : 2 * n] - place[:n])]


def _closure_order(tails: NDArray[Any], heads: NDArray[Any], source: int, sink: int) -> NDArray[Any]:
    """Each copy's place in a topological order of the residual network's strong components.

    The minimum cuts are the sets that no residual arc leaves, and they are symmetric between "out"
    and "in". So, as in 2-SAT, the later copy of each node can join the source side.
    """
    copies = np.arange(source)
    tails = np.concatenate([tails, copies, np.full(source, sink)])
    heads = np.concatenate([heads, np.full(source, source), copies])
    count, labels = connected_components(
        _network(tails, heads, np.ones(len(tails)), sink + 1), connection="strong"
    )
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for code in np.unique(labels[tails].astype(np.int64) * count + labels[heads]).tolist():
        earlier, later = divmod(code, count)
        if earlier != later:
            sorter.add(later, earlier)
    place = np.zeros(count, dtype=np.int64)
    place[list(sorter.static_order())] = np.arange(count)
    return np.asarray(place[labels])


def _network(tails: NDArray[Any], heads: NDArray[Any], values: NDArray[Any], size: int) -> Any:
    return csr_array((values, (tails.astype(np.int32), heads.astype(np.int32))), shape=(size, size))
