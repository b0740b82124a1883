"""`recover`: run the tests that a design allows, and report what they imply."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

from sepopt.checking.designs import intervention_sets
from sepopt.core.errors import InputError, counted
from sepopt.core.problem import separates
from sepopt.core.result import json_name
from sepopt.core.terms import Graph, Node, Pair, adjacent_pairs
from sepopt.io.reports import write_report
from sepopt.lab.columns import table_columns
from sepopt.lab.experiments import Column, Experiment, Test, run_tests
from sepopt.lab.inference import Inference
from sepopt.lab.simulation import Simulation
from sepopt.lab.truth import exact_test, split_edges

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RECOVERY_FORMAT = 1
TESTS = ("auto", "continuous", "categorical")
ALPHA = 0.01
MIN_EFFECT = 0.15


@dataclass(frozen=True)
class Recovery:
    """Each adjacent pair of the graph, in exactly one of three lists.

    `arcs` run from cause to effect; with the strong kind, from ancestor to descendant. In an `absent`
    pair neither is an ancestor of the other. `why_unknown` gives each `unknown` pair a reason:
    "design" (the experiments cannot tell), "data" (the tests are not decisive) or "contradiction".
    """

    kind: str
    arcs: list[Pair]
    absent: list[Pair]
    why_unknown: dict[Pair, str]
    contradictions: list[str]
    notes: list[str]

    @property
    def unknown(self) -> list[Pair]:
        return list(self.why_unknown)

    @property
    def decided(self) -> int:
        return len(self.arcs) + len(self.absent)

    @property
    def total(self) -> int:
        return self.decided + len(self.why_unknown)

    def to_json(self) -> dict[str, Any]:
        """The object that `recover --json` prints."""
        lists = {"arcs": self.arcs, "absent": self.absent, "unknown": self.unknown}
        return {
            "format": RECOVERY_FORMAT,
            "kind": self.kind,
            **{key: [[json_name(u), json_name(v)] for u, v in pairs] for key, pairs in lists.items()},
            "why_unknown": list(self.why_unknown.values()),
            "contradictions": self.contradictions,
            "notes": self.notes,
        }

    def table(self) -> list[dict[str, object]]:
        """A row for each pair, ready for `pandas.DataFrame`."""
        lists = {"arc": self.arcs, "absent": self.absent, "unknown": self.unknown}
        return [
            {"from": u, "to": v, "relation": relation, "why_unknown": self.why_unknown.get((u, v), "")}
            for relation, pairs in lists.items()
            for u, v in pairs
        ]

    def figure(self) -> "Figure":
        """The arrows, as a matplotlib figure that no window shows."""
        from sepopt.views.recovery_picture import draw

        return draw(self)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the picture (.png, .svg, .pdf), the table (.csv) or everything (.json)."""
        write_report(path, self)


def recover(
    graph: object,
    design: object,
    data: object = None,
    strong: bool | None = None,
    *,
    test: str | Test = "auto",
    alpha: float = ALPHA,
    min_effect: float = MIN_EFFECT,
    complete: bool = True,
) -> Recovery:
    """Orient the edges of `graph` or, if `strong`, find the ancestral relations among its pairs.

    Directions in `graph` are ignored. `design` is anything that `check` accepts; a `Result` supplies
    the default for `strong`. `data` is a folder, a `Simulation`, or a table for each experiment (a data
    frame, or a mapping from node to values). `test` is "auto", "continuous", "categorical" or a function
    `test(cause, effect, experiment)` that returns True (dependent), False, None (cannot tell), a
    p-value or `Evidence`. p-values are corrected to the family-wise level `alpha`. The built-in tests
    call a pair independent only if its effect is shown to be below `min_effect` (0: never ask).
    Pass `complete=False` if true edges may be missing from `graph`.

    If the test is right, so is all that is asserted, hidden confounders or not, and a design that
    separates every edge leaves nothing unknown (Addanki, McGregor and Musco, sections 4 and 5).

    >>> recover([("a", "b"), ("b", "c")], [["b"]], test=exact_test([("a", "b"), ("b", "c")])).arcs
    [('a', 'b'), ('b', 'c')]
    """
    from sepopt.io.objects import to_graph

    known = to_graph(graph)
    if strong is None:
        strong = getattr(design, "kind", None) == "strong"
    _check_share("alpha", alpha, may_be_zero=False)
    _check_share("min_effect", min_effect, may_be_zero=True)
    if not callable(test) and test not in TESTS:
        raise InputError(f"The test is {test!r}. Give a function, or one of {', '.join(TESTS)}.")
    if data is None and not callable(test):
        raise InputError(
            "There is no data to test. Give data, or a test that needs none, such as exact_test."
        )

    nodes, pairs = list(known), adjacent_pairs(known)
    place = {node: v for v, node in enumerate(nodes)}
    interventions = [sorted(members, key=place.__getitem__) for members in intervention_sets(known, design)]
    rows = dict.fromkeys(nodes, 0)
    for j, members in enumerate(interventions):
        for node in members:
            rows[node] |= 1 << j
    maybe_absent = set(pairs) if strong else _confounded_pairs(known, pairs)
    unseparated = {(u, v) for u, v in pairs if not separates(rows[u], rows[v], (u, v) in maybe_absent)}
    # When each edge is real and has a test of its own, distant pairs could add nothing but errors.
    distant = bool(maybe_absent or unseparated)

    notes: list[str] = []
    experiments = _experiments(known, interventions, data, notes)
    built_in = None
    if not callable(test):
        from sepopt.lab.statistical import DataTest

        test = built_in = DataTest(test, min_effect)
    neighbours = _masks(place, pairs)
    probes = run_tests(nodes, neighbours, experiments, test, alpha, distant)
    causal = _masks(place, [pair for pair in pairs if pair not in maybe_absent])
    inference = Inference(nodes, neighbours, causal, probes, complete)

    all_decisive = not any(neighbours[p.cause] & ~(p.members | p.moved | p.unmoved) for p in probes)
    arcs, absent, why_unknown = [], [], {}
    for pair in pairs:
        u, v = place[pair[0]], place[pair[1]]
        if inference.disputed[u] >> v & 1:
            why_unknown[pair] = "contradiction"
        elif inference.is_ancestor(u, v) or inference.is_ancestor(v, u):
            arcs.append(pair if inference.is_ancestor(u, v) else (pair[1], pair[0]))
        elif pair in maybe_absent and not (
            inference.may_be_ancestor(u, v) or inference.may_be_ancestor(v, u)
        ):
            absent.append(pair)
        elif pair not in unseparated and inference.complete != complete:
            why_unknown[pair] = "contradiction"
        elif pair in unseparated or (pair in maybe_absent and all_decisive):
            why_unknown[pair] = "design"
        else:
            why_unknown[pair] = "data"
    notes += [*(built_in.notes if built_in else ()), *inference.notes]
    kind = "strong" if strong else "separating"
    return Recovery(kind, arcs, absent, why_unknown, inference.contradictions, notes)


def count_recovered(dag: object, graph: object, interventions: object, strong: bool) -> Recovery:
    """What the exact test recovers if `dag` is the truth: see `.decided` and `.total`.

    It can be more than the design separates, since some relations follow from others. With the strong
    kind it can be fewer, since one untested edge may lie on a path between many pairs.
    """
    from sepopt.io.objects import to_graph

    known, (arcs, _) = to_graph(graph), split_edges(dag)
    arcs.add_nodes_from(known)
    true_edges, edges = set(map(frozenset, arcs.edges)), set(map(frozenset, adjacent_pairs(known)))
    # A pair that is not an edge has no direction to find, so such a graph is read as a supergraph.
    strong = strong or not edges <= true_edges
    return recover(known, interventions, strong=strong, test=exact_test(arcs), complete=true_edges <= edges)


def _check_share(name: str, value: object, may_be_zero: bool) -> None:
    if not isinstance(value, Real) or not (0 < float(value) < 1 or (may_be_zero and value == 0)):
        raise InputError(f"{name} is {value!r}. Give a number between 0 and 1.")


def _masks(place: dict[Node, int], pairs: Sequence[Pair]) -> list[int]:
    masks = [0] * len(place)
    for u, v in pairs:
        masks[place[u]] |= 1 << place[v]
        masks[place[v]] |= 1 << place[u]
    return masks


def _confounded_pairs(graph: Graph, pairs: Sequence[Pair]) -> set[Pair]:
    """The pairs whose marks, such as <-> or o->, allow a hidden cause and no edge."""
    return {
        pair
        for pair in pairs
        if (marks := (graph.get_edge_data(*pair)).get("marks")) and not {"-->", "<--", "---"} & set(marks)
    }


def _experiments(
    graph: Graph, interventions: Sequence[Sequence[Node]], data: object, notes: list[str]
) -> list[Experiment]:
    """The experiments that set a node with an edge. The others can tell nothing, and need no data."""
    needed = [node for node in graph if graph.degree(node)]
    useful = [j for j, members in enumerate(interventions, 1) if any(graph.degree(v) for v in members)]
    tables: dict[int, dict[Node, Column]]
    if data is None:
        tables = {j: {} for j in useful}
    elif isinstance(data, str | os.PathLike):
        from sepopt.lab.folders import read_folder

        tables = read_folder(data, interventions, useful, needed, notes)
    else:
        if isinstance(data, Simulation):
            if list(map(set, data.interventions)) != list(map(set, interventions)):
                raise InputError("The data was simulated for another design. Simulate it again for this one.")
            data = data.data
        if not isinstance(data, Sequence):
            raise InputError("The data must be a folder, or a list with a table for each experiment.")
        if len(data) != len(interventions):
            raise InputError(
                f"The design has {counted(len(interventions), 'experiment')} and the data has "
                f"{counted(len(data), 'table')}. Give a table for each experiment, in order."
            )
        tables = {j: table_columns(data[j - 1], j, needed) for j in useful}
    return [Experiment(j, tuple(interventions[j - 1]), tables[j]) for j in useful]
