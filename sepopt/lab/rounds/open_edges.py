"""From a user's graph to the edges that stay open, or to the reason why rounds cannot be planned for it."""

import os
import re
from dataclasses import dataclass
from typing import Unpack

import networkx as nx

from sepopt.core.errors import InputError, counted, listing
from sepopt.core.marks import ARC, LINE, Graph, Pair, links_of
from sepopt.graphs.chordal import elimination_order
from sepopt.graphs.extension import why_no_dag
from sepopt.graphs.meek import implied_arcs
from sepopt.io.reading import ReadingKeywords, graph_from, notices_of
from sepopt.io.source import quoted

_TO_SOLVE = "Plan one batch with `sepopt solve --edges unoriented`."
ASSUMPTION = "This assumes that no cause is hidden and every collider is drawn."


@dataclass(frozen=True)
class OpenEdges:
    """`graph` has every node with its cost, and the open edges. `arcs` are closed under Meek's rules."""

    graph: Graph
    arcs: list[Pair]
    implied: list[Pair]
    notes: list[str]


def read_open_edges(
    given: object, costs: object, cost: object, **reading: Unpack[ReadingKeywords]
) -> OpenEdges:
    """Arrows are always trusted and Meek's rules apply: rounds save nothing without them."""
    # A graph that has been read before says in its attributes what was set aside then.
    before = given.graph if isinstance(given, nx.Graph) else {}
    chosen, earlier = reading.get("edges", "all"), before.get("edges", "all")
    for edges in (chosen, earlier):
        if edges in ("covered", "moral", "ancestral"):
            raise InputError(f"Rounds are for an essential graph, not --edges {edges}. Use `sepopt solve`.")
    reading["edges"] = "all" if earlier != "all" else "unoriented" if chosen == "all" else chosen
    is_vouched, reading["meek"] = reading.get("meek"), False
    # The knowledge waits until it is clear which edges are arrows.
    knowledge = reading.pop("knowledge", None) if chosen != "essential" else None
    known = graph_from(given, costs, cost, **reading)
    if latent := known.graph.get("latent") or before.get("latent"):
        raise InputError(f"Rounds assume no hidden causes, but {quoted(latent[0])} is latent. {_TO_SOLVE}")
    arcs, lines = _arcs_and_lines(known)
    notices = known.graph["notices"] if isinstance(given, str | os.PathLike) else notices_of(known, given)
    notes = [note for note in notices if "--meek" not in note and "--edges unoriented" not in note]
    if chosen == earlier == "all" and arcs and not lines and (known.graph | before).get("unmarked"):
        arcs, lines = [], arcs
        notes = [re.sub(r" \(\d+ directed\)", "", note) for note in notes if "--edges essential" not in note]
        notes.append(
            "The edges have no marks, so they count as undirected. If they are the arrows of a DAG, pass "
            "--edges essential; if those arrows are settled, --edges unoriented."
        )
    bases = {basis for *_, basis in known.graph.get("known", ())}
    if "tested" in bases and "given" not in bases and not is_vouched and implied_arcs(arcs, lines):
        raise InputError(
            "`recover` began this graph with no arrows, so its colliders may not be drawn, and Meek's rules "
            f"could orient edges wrongly. {_TO_SOLVE} If no collider is missing, pass --meek. If `recover` "
            "ignored the graph's arrows, run it again with --edges unoriented."
        )
    if knowledge is not None:
        whole = nx.DiGraph([*arcs, *lines, *((v, u) for u, v in lines)])
        whole.add_nodes_from(known)
        informed = graph_from(
            whole, edges="unoriented", knowledge=knowledge, encoding=reading.get("encoding")
        )
        arcs, lines = _arcs_and_lines(informed)
    if (arcs or not _is_chordal(lines)) and (place := why_no_dag(arcs, lines)):
        raise InputError(
            f"Rounds need an essential graph, but no DAG fits this one, as {place}. If colliders may be "
            f"missing or arrows wrong, one answer tells nothing sure of other edges. {_TO_SOLVE}"
        )
    if lines and not arcs:
        notes.append(
            "The graph has no arrows, so the true DAG is taken to have no collider at all. If this is only "
            "a skeleton, the costs are too low: give the essential graph, or use `sepopt solve`."
        )
    if implied := implied_arcs(arcs, lines) if arcs else []:
        arrows = listing([f"{quoted(u)} -> {quoted(v)}" for u, v in implied], 10)
        notes.append(f"Meek's rules orient {counted(len(implied), 'more edge')}: {arrows}. {ASSUMPTION}")
    left = nx.Graph(known=[(u, v, ARC, "given") for u, v in arcs + implied])
    left.add_nodes_from(known.nodes(data=True))
    left.add_edges_from(lines)
    left.remove_edges_from(implied)
    return OpenEdges(left, arcs + implied, implied, notes)


def _is_chordal(lines: list[Pair]) -> bool:
    """In linear time, where the general test takes the cube of a clique's size."""
    number = {node: v for v, node in enumerate({node for line in lines for node in line})}
    neighbours: list[set[int]] = [set() for _ in number]
    for u, v in lines:
        neighbours[number[u]].add(number[v])
        neighbours[number[v]].add(number[u])
    return elimination_order(neighbours) is not None


def _arcs_and_lines(known: Graph) -> tuple[list[Pair], list[Pair]]:
    pairs: dict[str, list[Pair]] = {ARC: [], LINE: []}
    for u, v, mark, *_ in [*links_of(known), *known.graph.get("known", ())]:
        if mark not in pairs:
            edge = f"{quoted(u)} {mark} {quoted(v)}"
            raise InputError(f"Rounds assume no hidden causes, but {edge} allows one. {_TO_SOLVE}")
        pairs[mark].append((u, v))
    return pairs[ARC], pairs[LINE]
