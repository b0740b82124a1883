"""`simulate`: data for each experiment, from a linear-Gaussian model with hidden confounders."""

import math
import os
import random
from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from sepopt.checking.designs import intervention_sets
from sepopt.core.amounts import whole_number
from sepopt.core.errors import InputError, counted
from sepopt.core.terms import Node, Pair
from sepopt.lab.truth import split_edges

SAMPLES = 5000
_MOST_VALUES = 100_000_000


@dataclass(frozen=True)
class Simulation:
    """A table for each experiment, and the model that it was drawn from.

    A node that is not set is Σ `weights`[parent, node] × parent, plus its loadings on its hidden
    causes, plus `noise`[node] × N(0, 1). `latents` maps the two children of each hidden cause, which is
    N(0, 1), to their loadings. A node that is set is an independent N(0, 1) in every sample.
    """

    interventions: list[list[Node]]
    data: list[dict[Node, NDArray[np.float64]]]
    weights: dict[Pair, float]
    latents: dict[Pair, tuple[float, float]]
    noise: dict[Node, float]
    seed: int

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write experiment-1.csv and so on, and the model as simulation.json. Measured data is safe."""
        from sepopt.lab.folders import write_folder

        write_folder(folder, self)


def simulate(
    dag: object, design: object, samples: int = SAMPLES, latents: int = 0, seed: int = 0
) -> Simulation:
    """Draw `samples` rows for each experiment of `design`, which is anything that `check` accepts.

    `latents` hidden causes each affect a random pair of nodes; a bidirected edge of `dag` adds one
    more. Coefficients have a random sign and a size from 0.5 to 1.5, beside noise of size 1. Each
    equation is then scaled to unit length, which keeps variances near 1 at any depth. Nothing keeps
    two paths from cancelling by chance. The model depends on `dag`, `latents` and `seed` alone.

    >>> simulate([("a", "b")], [["a"]], samples=100).data[0]["b"].shape
    (100,)
    """
    arcs, confounded = split_edges(dag)
    samples, seed = whole_number(samples, "samples", 1), whole_number(seed, "seed")
    nodes = list(arcs)
    interventions = [[v for v in nodes if v in members] for members in intervention_sets(arcs, design)]
    latents = whole_number(latents, "latents")
    values = samples * (len(nodes) * len(interventions) + latents)
    if values > _MOST_VALUES:
        raise InputError(
            f"That makes {values:,} values, and a simulation may have {_MOST_VALUES:,}. "
            "Ask for fewer samples."
        )
    rng = random.Random(seed)

    def coefficient() -> float:
        return rng.choice((-1, 1)) * rng.uniform(0.5, 1.5)

    weights = {arc: coefficient() for arc in arcs.edges}
    confounded += _random_pairs(nodes, latents, confounded, rng)
    loadings = {pair: (coefficient(), coefficient()) for pair in confounded}
    squares = {v: 1 + sum(weights[u, v] ** 2 for u in arcs.pred[v]) for v in nodes}
    for pair, sizes in loadings.items():
        for v, size in zip(pair, sizes, strict=True):
            squares[v] += size**2
    noise = {v: 1 / math.sqrt(squares[v]) for v in nodes}
    weights = {(u, v): weight * noise[v] for (u, v), weight in weights.items()}
    loadings = {(u, v): (a * noise[u], b * noise[v]) for (u, v), (a, b) in loadings.items()}

    data = []
    order = list(nx.topological_sort(arcs))
    for number, members in enumerate(map(set, interventions), 1):
        draw = np.random.default_rng([seed, number]).standard_normal
        table = {v: draw(samples) * (1 if v in members else noise[v]) for v in nodes}
        for pair, sizes in loadings.items():
            hidden = draw(samples)
            for v, size in zip(pair, sizes, strict=True):
                if v not in members:
                    table[v] += size * hidden
        for v in (v for v in order if v not in members):
            for u in arcs.pred[v]:
                table[v] += weights[u, v] * table[u]
        data.append(table)
    return Simulation(interventions, data, weights, loadings, noise, seed)


def _random_pairs(nodes: list[Node], count: int, taken: list[Pair], rng: random.Random) -> list[Pair]:
    used = set(map(frozenset, taken))
    room = math.comb(len(nodes), 2) - len(used)
    if count > room:
        raise InputError(
            f"latents is {count}, but the graph has only {counted(room, 'pair')} of nodes left to confound. "
            f"Give at most {room}."
        )
    pairs: list[Pair] = []
    while len(pairs) < count:
        u, v = rng.sample(nodes, 2)
        if frozenset((u, v)) not in used:
            used.add(frozenset((u, v)))
            pairs.append((u, v))
    return pairs
