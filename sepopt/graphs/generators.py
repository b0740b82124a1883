"""Seeded random graphs and costs. Nodes are 0 … n − 1, and costs go in the node attribute "cost"."""

import inspect
import math
import random
from collections.abc import Callable
from itertools import combinations
from numbers import Real
from typing import Any

import networkx as nx

from sepopt.core.amounts import whole_number
from sepopt.core.errors import InputError, did_you_mean, listing
from sepopt.core.terms import Graph

MOST_NODES = 1_000_000
MOST_EDGES = 20_000_000
COST_FAMILIES = ("unit", "uniform", "pareto", "lomax", "degree", "inverse-degree")
_LOMAX_DECIMALS = 4


def erdos_renyi(n: int, p: float = 0.3, seed: int = 0) -> Graph:
    """Each pair is an edge with probability p."""
    _check_size(n, _share(p) * _pairs(n))
    return nx.fast_gnp_random_graph(n, p, seed=seed)


def planted(n: int, k: int = 4, p: float = 0.5, seed: int = 0) -> Graph:
    """k-colourable: node v has colour v mod k, and unlike pairs are edges with probability p."""
    whole_number(k, "k", 1)
    graph = erdos_renyi(n, p, seed)
    graph.remove_edges_from([(u, v) for u, v in graph.edges if u % k == v % k])
    return graph


def complete(n: int, seed: int = 0) -> Graph:
    """Every pair is an edge."""
    _check_size(n, _pairs(n))
    return nx.complete_graph(n)


def grid(n: int, seed: int = 0) -> Graph:
    """A square grid, filled row by row; the last row may be short."""
    _check_size(n)
    width = math.isqrt(n - 1) + 1
    graph = nx.empty_graph(n)
    graph.add_edges_from((v - 1, v) for v in range(n) if v % width)
    graph.add_edges_from((v - width, v) for v in range(width, n))
    return graph


def planar(n: int, p: float = 1.0, seed: int = 0) -> Graph:
    """The Delaunay triangulation of random points, with each edge kept with probability p."""
    from scipy.spatial import Delaunay

    _check_size(n)
    _share(p)
    rng = random.Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(n)]
    faces = Delaunay(points).simplices.tolist() if n > 3 else [range(n)]
    sides = sorted({side for face in faces for side in combinations(sorted(face), 2)})
    graph = nx.empty_graph(n)
    graph.add_edges_from(side for side in sides if rng.random() < p)
    return graph


def scale_free(n: int, attach: int = 2, seed: int = 0) -> Graph:
    """Barabási–Albert: each new node joins `attach` earlier ones, preferring high degree."""
    _check_size(n, whole_number(attach, "attach", 1) * whole_number(n, "n", 1))
    return nx.barabasi_albert_graph(n, attach, seed=seed) if attach < n else nx.complete_graph(n)


def lindgren(n: int, window: int = 10, density: float = 1.0, seed: int = 0) -> Graph:
    """The connected chordal graphs of Lindgren et al. (2018), in O(n × window) time.

    From n − 1 down to 1, node v forms a clique with its lower neighbours so far, one uniform node
    of the `window` before it, and each of those with probability density / window.
    """
    _check_size(n, min(whole_number(window, "window", 1), whole_number(n, "n", 1)) * n)
    chance = _within(density, "density", window) / window
    rng = random.Random(seed)
    lower: list[set[int]] = [set() for _ in range(n)]
    for v in range(n - 1, 0, -1):
        before = range(max(0, v - window), v)
        lower[v].add(before[int(rng.random() * len(before))])
        lower[v].update(u for u in before if rng.random() < chance)
        # The highest member passes the rest down in its turn, which completes the clique.
        highest = max(lower[v])
        lower[highest] |= lower[v] - {highest}
    graph = nx.empty_graph(n)
    graph.add_edges_from((u, v) for v in range(n) for u in sorted(lower[v]))
    return graph


def dag(n: int, degree: float = 3.0, seed: int = 0) -> Graph:
    """A random DAG with this mean degree. Designs are for its skeleton."""
    _check_size(n)
    most = max(1, n - 1)
    skeleton = erdos_renyi(n, min(1.0, _within(degree, "degree", math.inf) / most), seed)
    rank = random.Random(f"order {seed}").sample(range(n), n)
    graph = nx.empty_graph(n, nx.DiGraph)
    graph.add_edges_from((u, v) if rank[u] < rank[v] else (v, u) for u, v in skeleton.edges)
    return graph


def skeleton(n: int, degree: float = 3.0, seed: int = 0) -> Graph:
    """The skeleton of `dag(n, degree, seed)`."""
    return nx.Graph(dag(n, degree, seed))


def moral(n: int, degree: float = 3.0, seed: int = 0) -> Graph:
    """The moral graph of `dag(n, degree, seed)`."""
    from sepopt.graphs.derived import moral_graph

    pairs, parents = _pairs(n), min(n, _within(degree, "degree", math.inf))
    # A node with k parents marries k(k − 1)/2 pairs, which is degree²/6 on average.
    _check_size(n, min(pairs, n * parents**2 / 6))
    return moral_graph(dag(n, degree, seed))


def ancestral(n: int, degree: float = 3.0, seed: int = 0) -> Graph:
    """The ancestral closure of `dag(n, degree, seed)`."""
    from sepopt.graphs.derived import ancestral_closure

    pairs, branching = _pairs(n), min(100, max(1, _within(degree, "degree", math.inf)))
    # The closure has no more edges than the DAG has paths: under e^degree / degree a node, on average.
    _check_size(n, min(pairs, n * math.exp(branching) / branching))
    return ancestral_closure(dag(n, degree, seed))


FAMILIES: dict[str, Callable[..., Graph]] = {
    "erdos-renyi": erdos_renyi,
    "planted": planted,
    "complete": complete,
    "grid": grid,
    "planar": planar,
    "scale-free": scale_free,
    "lindgren": lindgren,
    "dag": dag,
    "skeleton": skeleton,
    "moral": moral,
    "ancestral": ancestral,
}
# These come from `dag` with the same arguments, so their true arrows are known.
DAG_FAMILIES = ("dag", "skeleton", "moral", "ancestral")


def with_costs(graph: Graph, costs: str = "uniform", max_cost: int = 100, seed: int = 0) -> Graph:
    """Set the attribute "cost" of every node, and return the same graph. W is `max_cost`.

    unit: 1. uniform: whole numbers in [1, W]. pareto: whole numbers with P(cost ≥ x) = 1/x, cut at W.
    lomax: P(cost > x) = (1 + x)^−2, to four decimals and never 0; W is not used.
    degree, inverse-degree: from 1 to W as the degree rises, or as it falls.
    """
    if costs not in COST_FAMILIES:
        raise InputError(f'"{costs}" is not a cost family. Choose from {listing(COST_FAMILIES)}.')
    if whole_number(max_cost, "max_cost", 1) > 2**53:
        raise InputError(f"max_cost is {max_cost}. Give at most 2^53.")
    # A stream of its own, so that costs are independent of a graph made with the same seed.
    rng = random.Random(f"costs {seed}")
    degrees = dict(graph.degree)
    least, most = min(degrees.values(), default=0), max(degrees.values(), default=0)

    def scaled(steps: int) -> int:
        return 1 + (max_cost - 1) * steps // max(1, most - least)

    draw: Callable[[int], float] = {
        "unit": lambda _: 1,
        "uniform": lambda _: 1 + int(rng.random() * max_cost),
        "pareto": lambda _: min(max_cost, int(1 / (1 - rng.random()))),
        "lomax": lambda _: max(10**-_LOMAX_DECIMALS, round((1 - rng.random()) ** -0.5 - 1, _LOMAX_DECIMALS)),
        "degree": lambda degree: scaled(degree - least),
        "inverse-degree": lambda degree: scaled(most - degree),
    }[costs]
    nx.set_node_attributes(graph, {node: draw(degree) for node, degree in degrees.items()}, "cost")
    return graph


def parameters(family: str) -> dict[str, Any]:
    """The settings of a family other than n and the seed, with their defaults."""
    if not isinstance(family, str) or family not in FAMILIES:
        hint = did_you_mean(family, FAMILIES) or f" Choose from {listing(list(FAMILIES))}."
        raise InputError(f'"{family}" is not a graph family.{hint}')
    declared = inspect.signature(FAMILIES[family]).parameters
    return {name: declared[name].default for name in declared if name not in ("n", "seed")}


def generate(
    family: str, n: int, *, costs: str = "unit", max_cost: int = 100, seed: int = 0, **settings: Any
) -> Graph:
    """A seeded random graph on the nodes 0 … n − 1, with whole costs in the node attribute "cost".

    Args:
        family: "erdos-renyi", "planted", "complete", "grid", "planar", "scale-free", "lindgren" (chordal),
            "dag", or a random DAG's "skeleton", "moral" graph or "ancestral" closure.
        n: The number of nodes.
        costs: "unit", "uniform", "pareto", "lomax", "degree" or "inverse-degree".
        max_cost: The largest cost.
        seed: The same seed gives the same graph and costs.
        **settings: The family's own: `p`, the chance of each possible edge; `k`, the planted colours;
            `attach`, the edges of each new node; Lindgren's `window` and `density`; a DAG's mean `degree`.

    Examples:
        >>> generate("planted", 12, k=3, p=1.0).number_of_edges()
        48
    """
    known = parameters(family)
    for name in settings.keys() - known.keys():
        takes = f"It takes {listing(list(known))}." if known else "It takes only n."
        raise InputError(f'The family "{family}" has no setting "{name}". {takes}')
    whole_number(seed, "The seed")
    return with_costs(FAMILIES[family](n, seed=seed, **settings), costs, max_cost, seed)


def _pairs(n: int) -> int:
    _check_size(n)
    return math.comb(n, 2)


def _check_size(n: int, edges: float = 0) -> None:
    if whole_number(n, "n", 1) > MOST_NODES or edges > MOST_EDGES:
        raise InputError(
            f"This graph would pass the limit of {MOST_NODES:,} nodes or {MOST_EDGES:,} edges. "
            "Ask for a smaller or sparser one."
        )


def _share(p: float) -> float:
    return _within(p, "p", 1)


def _within(value: object, what: str, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= most:
        span = "of 0 or more" if most == math.inf else f"from 0 to {most}"
        raise InputError(f"{what} is {value!r}. Give a number {span}.")
    return float(value)
