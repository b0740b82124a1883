"""`simulate`: data for each experiment, from a linear-Gaussian model with hidden confounders."""

import math
import random
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any, Unpack

import networkx as nx
import numpy as np

from sepopt.core.amounts import whole_number
from sepopt.core.errors import InputError, counted
from sepopt.core.result import json_name
from sepopt.core.shown import Shown
from sepopt.core.terms import Node, Pair
from sepopt.io.atomic import write_atomically
from sepopt.io.reading import ReadingKeywords
from sepopt.io.source import FilePath
from sepopt.io.spreadsheet_names import csv_names
from sepopt.io.writing import csv_text
from sepopt.lab.data.conditions import read_protocol
from sepopt.lab.data.folders import write_folder
from sepopt.lab.experiments import Floats, Rows
from sepopt.lab.sheet import FEWEST_SAMPLES, assignment
from sepopt.lab.truth import split_edges

SAMPLES = 5000
TREATMENTS = ("random", "knockout", "shift")
_KNOCKED_OUT, _SHIFT = -3.0, 2.0
_MOST_VALUES = 100_000_000
# Heads the first column of a table, and shows that it may be replaced.
_SIMULATED = "simulated_sample"


@dataclass(frozen=True)
class Simulation(Shown):
    """A table for each experiment, and the model that it was drawn from.

    An untreated node is the weighted sum of its parents and its hidden causes, plus normal noise.

    Attributes:
        interventions: The members of each experiment.
        data: For each experiment, an array for each node.
        weights: The coefficient of each arc.
        latents: For the two children of each hidden cause, which is N(0, 1), their coefficients.
        noise: The standard deviation of each node's noise.
        seed: The seed that it was drawn with.
        treatment: "random", "knockout" or "shift".
        treated: For each experiment, which samples (rows) had which members (columns) treated.
        control: The untreated samples, if `controls` were asked for.

    Examples:
        >>> simulate([("a", "b")], [["a"]], 6, treatment="knockout").columns()["targets"].count([])
        3
    """

    _VIEW = "simulation"

    interventions: list[list[Node]]
    data: list[dict[Node, Floats]]
    weights: dict[Pair, float]
    latents: dict[Pair, tuple[float, float]]
    noise: dict[Node, float]
    seed: int
    treatment: str = "random"
    treated: list[Rows] = field(default_factory=list)
    control: dict[Node, Floats] = field(default_factory=dict)

    def columns(self) -> dict[Node, Any]:
        """All in one table: "experiment" (0 for a control), "targets", and a column for each node."""
        if clash := {"experiment", "targets"} & set(map(str, self.noise)):
            raise InputError(f'A node is called "{min(clash)}", as a column of the table is. Rename it.')
        numbers, targets = [], []
        for number, (members, on) in enumerate(zip(self.interventions, self.treated, strict=True), 1):
            numbers += [number] * len(on)
            targets += [[members[k] for k in np.flatnonzero(row)] for row in on]
        controls = max(map(len, self.control.values()), default=0)
        tables = [*self.data, *[self.control] * bool(controls)]
        return {"experiment": numbers + [0] * controls, "targets": targets + [[]] * controls} | {
            node: np.concatenate([table[node] for table in tables] or [np.empty(0)]) for node in self.noise
        }

    def write(self, folder: FilePath) -> None:
        """Write a folder with experiment-1.csv and so on, or one table if the name ends in .csv.

        A folder gets the model as simulation.json. Measured data is never replaced.
        """
        if (file := Path(folder)).suffix.lower() == ".csv" and not file.is_dir():
            if file.exists() and not _is_simulated(file):
                raise InputError(f"{file}: it did not come from a simulation. Choose another path.")
            columns = self.columns()
            labels = {
                _SIMULATED: range(1, len(columns["targets"]) + 1),
                "experiment": columns.pop("experiment"),
            }
            targets = columns.pop("targets")
            write_atomically(file, _as_csv(columns, labels, targets))
            return
        tables: dict[str, tuple[list[Node], bytes]] = (
            {"control.csv": ([], _as_csv(self.control, {}, None))} if self.control else {}
        )
        for j, (members, table) in enumerate(zip(self.interventions, self.data, strict=True)):
            is_mixed = self.treatment != "random" and not self.control
            targets = (
                [[members[k] for k in np.flatnonzero(row)] for row in self.treated[j]] if is_mixed else None
            )
            tables[f"experiment-{j + 1}.csv"] = members, _as_csv(table, {}, targets)
        model = {
            "seed": self.seed,
            "treatment": self.treatment,
            "weights": [[*map(json_name, arc), weight] for arc, weight in self.weights.items()],
            "latents": [[*map(json_name, pair), *sizes] for pair, sizes in self.latents.items()],
            "noise": [[json_name(node), size] for node, size in self.noise.items()],
        }
        write_folder(folder, tables, model)


def simulate(
    dag: object,
    design: object,
    samples: int = SAMPLES,
    latents: int = 0,
    seed: int = 0,
    *,
    treatment: str = "random",
    controls: int = 0,
    **reading: Unpack[ReadingKeywords],
) -> Simulation:
    """Draw data for each experiment of a design, from a linear model with normal noise and hidden causes.

    Coefficients have a random sign and a size from 0.5 to 1.5, beside noise of size 1. Each equation is
    then scaled to unit length, which keeps variances near 1 at any depth. Nothing keeps two paths from
    cancelling by chance. The model depends on `dag`, `latents` and `seed` alone.

    Args:
        dag: The true graph: a file or an object, as for `read_graph`. A bidirected edge is a hidden cause.
        design: A plan (a `Result`, a file, or lists of nodes), or a table of conditions and their targets.
        samples: The number of samples in each experiment.
        latents: The number of further hidden causes, each of a random pair of nodes.
        seed: The same seed gives the same data.
        treatment: "random" sets each target to an independent N(0, 1) in every sample. "knockout" holds it
            at -3 and "shift" adds 2 to it, in the samples that `samples` chooses with this seed.
        controls: If not 0, treat all targets in every sample, and draw this many untreated ones besides.
        reading: The keywords of `read_graph`.

    Examples:
        >>> simulate([("a", "b")], [["a"]], samples=100).data[0]["b"].shape
        (100,)
    """
    arcs, confounded = split_edges(dag, **reading)
    samples, seed = whole_number(samples, "samples", 1), whole_number(seed, "seed")
    latents, controls = whole_number(latents, "latents"), whole_number(controls, "controls")
    if treatment not in TREATMENTS:
        raise InputError(f"The treatment is {treatment!r}. Give one of {', '.join(TREATMENTS)}.")
    is_mixed = treatment != "random" and not controls
    if is_mixed and samples < FEWEST_SAMPLES:
        raise InputError(f"On and off at random needs {FEWEST_SAMPLES} samples. Give more, or add controls.")
    nodes, interventions = list(arcs), read_protocol(design, arcs).interventions
    values = samples * (len(nodes) * len(interventions) + latents) + controls * len(nodes)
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

    order = list(nx.topological_sort(arcs))

    def table(number: int, members: list[Node], on: Rows) -> dict[Node, Floats]:
        draw = np.random.default_rng([seed, number]).standard_normal
        own = {v: draw(len(on)) for v in nodes}
        drawn = {v: own[v] * noise[v] for v in nodes}
        for pair, sizes in loadings.items():
            hidden = draw(len(on))
            for v, size in zip(pair, sizes, strict=True):
                drawn[v] += size * hidden
        treated = dict(zip(members, on.T, strict=True))
        for v in order:
            for u in arcs.pred[v]:
                drawn[v] += weights[u, v] * drawn[u]
            if v in treated:
                changed = {"random": own[v], "shift": drawn[v] + _SHIFT}.get(treatment, _KNOCKED_OUT)
                drawn[v] = np.where(treated[v], changed, drawn[v])
        return drawn

    treated = [
        assignment(len(members), samples, seed, j) if is_mixed else np.ones((samples, len(members)), bool)
        for j, members in enumerate(interventions, 1)
    ]
    data = list(map(table, range(1, len(treated) + 1), interventions, treated))
    control = table(0, [], np.ones((controls, 0), bool)) if controls else {}
    return Simulation(interventions, data, weights, loadings, noise, seed, treatment, treated, control)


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


def _is_simulated(file: Path) -> bool:
    try:
        with file.open("rb") as stream:
            return stream.read(len(_SIMULATED)) == _SIMULATED.encode()
    except OSError:
        return False


def _as_csv(table: dict[Node, Floats], labels: dict[str, Any], targets: list[list[Node]] | None) -> bytes:
    names = csv_names(table)
    if targets is not None:
        labels = labels | {"targets": [";".join(names[node] for node in row) for row in targets]}
    numbers = (map("{:.5f}".format, column.tolist()) for column in table.values())
    rows = chain([[*labels, *names.values()]], zip(*labels.values(), *numbers, strict=True))
    return csv_text(rows).encode("utf-8", "backslashreplace")
