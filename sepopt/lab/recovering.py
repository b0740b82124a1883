"""`recover`: run the tests that the data allow, and report what they imply."""

from collections.abc import Iterable
from numbers import Real
from typing import Unpack

import networkx as nx

from sepopt.core.errors import InputError, counted
from sepopt.core.terms import Graph, Node, Pair, adjacent_pairs
from sepopt.io.reading import ReadingKeywords, graph_from, notices_of, to_graph
from sepopt.lab.conclusions import Conclusions
from sepopt.lab.data.conditions import Protocol, read_protocol
from sepopt.lab.effects.probing import Prober
from sepopt.lab.experiments import Test, decide
from sepopt.lab.inference import Inference
from sepopt.lab.intake import Intake
from sepopt.lab.question import question_of
from sepopt.lab.result import Recovery
from sepopt.lab.truth import exact_test, split_edges

TESTS = ("auto", "continuous", "categorical")
ALPHA = 0.01
MIN_EFFECT = 0.15

_ASSUMED = (
    "Assumed: in every sample, each node of the experiment was set to a random value of its own. If samples "
    'were knocked out, shifted or left untreated instead, say so with a column "targets" or a control.csv.'
)
_SILENCE = (
    'Assumed for arrows that rest on an "unmoved" node: the opposite edge would have moved it. One that is '
    "curved, cancelled by another path, or much weaker than a hidden cause of both ends may not. Treating "
    "the other end would settle it."
)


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
    so_far: bool = False,
    random_values: bool = False,
    costs: object = None,
    **reading: Unpack[ReadingKeywords],
) -> Recovery:
    """Orient the edges of a graph, or find its ancestral relations, from the data of experiments.

    If the test is right, so is all that is asserted, hidden causes or not, and a design that separates
    every edge leaves nothing unknown (Addanki, McGregor and Musco, sections 4 and 5). The built-in tests
    reverse an edge only if its effect would have shown. The true graph must be acyclic.

    Args:
        graph: A file or an object, as for `read_graph`. Its arrows are ignored, unless `edges` trusts them.
        design: A plan (a `Result`, a file, or lists of nodes), or a table or mapping of conditions and their
            targets. None if the data's column "targets" says it all.
        data: One table (a file, a data frame or a mapping) with a column for each node and a column
            "targets" or "condition"; a folder or a list with a table for each experiment; or a `Simulation`.
        strong: Some pairs may not be edges, so find ancestral relations. The default is as the plan says.
        test: "auto", "continuous", "categorical", or a function `test(cause, effect, experiment)` that
            returns True (dependent), False, None (cannot tell), a p-value or `Evidence`.
        alpha: The chance of any false dependence, and apart from that of any false silence.
        min_effect: For values set at random, the weakest correlation that an edge may have. With 0, any
            silence reverses an edge.
        complete: False if true edges may be missing from the graph.
        so_far: Accept that some of the plan's experiments have no data yet.
        random_values: Each treated node was set to a random value of its own, whatever the data looks like.
        costs: The nodes' costs, as for `read_graph`. They pass to the finished graph, for the next plan.
        reading: The keywords of `read_graph`. `edges="unoriented"` starts from the graph's arrows, and
            `meek=True` adds those that the results imply.

    Returns:
        Every adjacent pair as an arc with its evidence, as absent, or as unknown with the reason.

    Examples:
        >>> from sepopt import simulate
        >>> chain, plan = [("a", "b"), ("b", "c")], [["b"]]
        >>> recover(chain, plan, simulate(chain, plan, 500, treatment="knockout")).arcs
        [('a', 'b'), ('b', 'c')]
    """
    _check_settings(test, alpha, min_effect, data)
    known, protocol, notes = _read(graph, design, costs, reading)
    if strong is None:
        strong = protocol.kind == "strong"
    if (edges := known.graph.get("edges")) in ("moral", "ancestral") and not strong:
        notes.append(f"--edges {edges} adds pairs that are not edges, so ancestral relations are sought.")
        strong = True
    asked = question_of(known, strong)
    # A path through a hidden node that was left out is missing from the graph.
    complete = complete and not known.graph.get("latent")
    essential = {node for pair in asked.open if pair not in asked.deferred for node in pair}
    linked = {node for pair in asked.marks for node in pair} - essential
    needed, optional = ([node for node in known if node in nodes] for nodes in (essential, linked))
    measured = Intake(known, protocol, needed, optional, so_far, random_values, notes).read(data)

    planned, done = _rows(known, protocol.interventions), _rows(known, measured.target_sets())

    def why_untested(pair: Pair) -> str | None:
        if asked.is_tested(pair, done):
            return None
        return "design" if not asked.is_tested(pair, planned) else "pending" if so_far else "data"

    # When each edge is real and has a test of its own, distant pairs could add nothing but errors.
    distant = bool(asked.maybe_absent) or any(map(why_untested, asked.open))
    probes = Prober(asked, protocol, test, alpha, min_effect, distant, notes).probes(measured, random_values)
    decide(probes, asked.masks(asked.open), alpha)
    inference = Inference(
        asked.nodes,
        asked.masks(asked.marks),
        asked.masks(pair for pair in asked.open if pair not in asked.maybe_absent),
        probes,
        complete,
        {(asked.place[u], asked.place[v]) for u, v in asked.tails},
        asked.masks(asked.heads, both_ways=False),
    )
    conclusions = Conclusions(asked, inference, why_untested, complete)
    if reading.get("meek") or edges == "covered":
        conclusions.apply_meek()
    conclusions.note_ignored_arrows()
    found = conclusions.found
    found.nodes.update(known.nodes(data="cost"))
    found.notes[:0] = [*notes, *inference.notes]
    if together := sum(reason == "together" for reason in found.why_unknown.values()):
        found.notes.append(
            f"{counted(together, 'edge')} stayed unknown since targets were always treated together. Treat "
            "each on or off at random (`sepopt samples`). If each had a random value, pass --random-values."
        )
    found.notes.extend([_ASSUMED] * (measured.assumed and not callable(test)))
    if not callable(test) and any(found.support[arc].moved is False for arc in found.arcs):
        found.notes.append(_SILENCE)
    return found


def count_recovered(dag: object, graph: object, interventions: object, strong: bool) -> Recovery:
    """What the exact test recovers if `dag` is the truth: see `.decided` and `.total`.

    It can be more than the design separates, since some relations follow from others. With the strong
    kind it can be fewer, since one untested edge may lie on a path between many pairs.
    """
    known, (arcs, _) = to_graph(graph), split_edges(dag)
    arcs.add_nodes_from(known)
    # Only the pairs that were planned for count, and not the arrows that were set aside.
    known = known.copy(as_view=True)
    known.graph = {}
    true_edges, edges = set(map(frozenset, arcs.edges)), set(map(frozenset, adjacent_pairs(known)))
    # A pair that is not an edge has no direction to find, so such a graph is read as a supergraph.
    strong = strong or not edges <= true_edges
    return recover(known, interventions, strong=strong, test=exact_test(arcs), complete=true_edges <= edges)


def _read(
    graph: object, design: object, costs: object, reading: ReadingKeywords
) -> tuple[Graph, Protocol, list[str]]:
    # Unless edges are to be chosen now, Meek's rules come after the tests, when all the arrows are at hand.
    is_read = isinstance(graph, nx.Graph) and reading.get("edges", "all") == "all"
    known = graph_from(graph, costs, **(reading | {"meek": False} if is_read else reading))
    notes = notices_of(known, graph)
    protocol = Protocol([]) if design is None else read_protocol(design, known)
    if protocol.kind == "mixed" and known.graph.get("edges", "all") == "all":
        notes.append("The plan tests only the graph's circles, so its other marks are trusted.")
        known = graph_from(known, edges="unoriented")
    return known, protocol, notes


def _rows(nodes: Iterable[Node], sets: Iterable[Iterable[Node]]) -> dict[Node, int]:
    rows = dict.fromkeys(nodes, 0)
    for j, members in enumerate(sets):
        for node in rows.keys() & members:
            rows[node] |= 1 << j
    return rows


def _check_settings(test: object, alpha: object, min_effect: object, data: object) -> None:
    for name, value in (("alpha", alpha), ("min_effect", min_effect)):
        if not isinstance(value, Real) or not (0 < float(value) < 1 or (name != "alpha" and value == 0)):
            raise InputError(f"{name} is {value!r}. Give a number between 0 and 1.")
    if not callable(test) and test not in TESTS:
        raise InputError(f"The test is {test!r}. Give a function, or one of {', '.join(TESTS)}.")
    if data is None and not callable(test):
        raise InputError(
            "There is no data to test. Give data, or a test that needs none, such as exact_test."
        )
