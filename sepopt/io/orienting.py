"""Which edges of a graph are open, once background knowledge and Meek's rules have had their say."""

from collections import Counter

import networkx as nx

from sepopt.core.errors import InputError, counted
from sepopt.core.marks import ARC, BACK, LINE, ORIENTED, Graph, Marks, Node, Pair, marked_pairs
from sepopt.graphs.extension import directed_cycle, why_no_dag
from sepopt.graphs.knowledge import Knowledge
from sepopt.graphs.meek import implied_arcs
from sepopt.io.sketch import join
from sepopt.io.source import Source, quoted
from sepopt.io.spellings import BASES

# A suggestion must not slow the reading of a large graph.
_MOST_STEPS_TO_SUGGEST = 2_000_000
_MOST_SUGGESTED = 200


class Orientation:
    """Each adjacent pair is `open` or `settled`, with its marks. `implied` are settled by Meek's rules."""

    def __init__(self, graph: Graph, feedback: bool, source: Source) -> None:
        self.graph, self.source = graph, source
        self.open: dict[Pair, Marks] = {}
        self.settled: dict[Pair, Marks] = {}
        self.implied: set[Pair] = set()
        for u, v, marks in marked_pairs(graph):
            if ARC in marks and BACK in marks and not feedback:
                marks = (LINE, *(mark for mark in marks if mark not in (ARC, BACK, LINE)))
            (self.settled if ORIENTED.issuperset(marks) else self.open)[u, v] = marks
        self._drawn = self._arcs()

    def sharpen(self, knowledge: Knowledge | None, meek: bool, may_suggest: bool) -> None:
        if knowledge:
            before = dict(self.open)
            self.add_knowledge(knowledge)
            changed = sum(self.open.get(pair) != marks for pair, marks in before.items())
            self.source.note(f"{knowledge.name} gives a direction to {counted(changed, 'edge')}.")
        if meek:
            self._apply_meek()
        elif may_suggest and self.open and self.settled:
            self._suggest_meek()

    def add_knowledge(self, knowledge: Knowledge) -> None:
        clashes = [
            f'{place} requires "{u}" -> "{v}", but the graph does not join them'
            for (u, v), place in knowledge.required.items()
            if not self.graph.has_edge(u, v) and not self.graph.has_edge(v, u)
        ]
        for (u, v), marks in [*self.settled.items(), *self.open.items()]:
            results = {mark: knowledge.sharpen(u, v, mark) for mark in marks}
            # An arrow that is drawn meets its requirement, whatever else joins its ends.
            is_met = (ARC in marks and (u, v) in knowledge.required) or (
                BACK in marks and (v, u) in knowledge.required
            )
            clashes += [clash for _, clash in results.values() if clash and not (is_met and marks[1:])]
            if (u, v) in self.open:
                self._mark(u, v, tuple(dict.fromkeys(mark for mark, _ in results.values())))
        if not clashes and not directed_cycle(nx.DiGraph(self._drawn)):
            cycle = directed_cycle(nx.DiGraph(self._arcs()))
            clashes += [f"together they make the cycle {cycle}"] if cycle else []
        if clashes:
            shown = "; ".join(clashes[:5]) + f"; and {len(clashes) - 5} more" * bool(clashes[5:])
            raise InputError(
                f"{knowledge.name} contradicts {self.source.name}: {shown}. Correct one of them."
            )

    def open_graph(self) -> Graph:
        """Circles need both arcs of an edge to hold their marks. Without any, the graph is undirected."""
        has_circles = any("o" in mark for marks in self.open.values() for mark in marks)
        chosen = self._graph_of(self.open, nx.DiGraph() if has_circles else nx.Graph())
        links = (
            (v, u, ARC) if mark == BACK else (u, v, mark)
            for (u, v), marks in self.settled.items()
            for mark in marks
        )
        chosen.graph["known"] = [(u, v, mark, self._basis(u, v)) for u, v, mark in links]
        return chosen

    def whole_graph(self) -> Graph:
        return self._graph_of(self.settled | self.open, nx.DiGraph())

    def _basis(self, u: Node, v: Node) -> str:
        """An arrow of an earlier round keeps its basis, so that it never passes for one that was drawn."""
        if (u, v) in self.implied:
            return "implied"
        basis = self.graph.get_edge_data(u, v, {}).get("basis")
        return basis if isinstance(basis, str) and basis in BASES else "given"

    def _graph_of(self, pairs: dict[Pair, Marks], chosen: Graph) -> Graph:
        chosen.add_nodes_from(self.graph.nodes(data=True))
        for (u, v), marks in pairs.items():
            data = self.graph.get_edge_data(u, v, {}) | self.graph.get_edge_data(v, u, {})
            data.pop("marks", None)
            join(chosen, u, v, marks, data)
        return chosen

    def _mark(self, u: Node, v: Node, marks: Marks) -> None:
        self.open[u, v] = marks
        if ORIENTED.issuperset(marks):
            self.settled[u, v] = self.open.pop((u, v))

    def _arcs(self) -> list[Pair]:
        return [
            (u, v) if mark == ARC else (v, u)
            for (u, v), marks in self.settled.items()
            for mark in marks
            if mark in (ARC, BACK)
        ]

    def _against_meek(self) -> str | None:
        for (u, v), marks in (self.settled | self.open).items():
            if marks != (LINE,) and not {ARC, BACK}.issuperset(marks):
                edge = f"{quoted(u)} {' and '.join(marks)} {quoted(v)}"
                return f"--meek assumes no hidden causes, but {edge} allows one. Leave --meek out."
        drawn = set(self._drawn)
        place = why_no_dag(self._drawn, list(self.open), [arc for arc in self._arcs() if arc not in drawn])
        return place and f"no DAG fits this graph, as {place}. Correct it there, or leave --meek out."

    def _apply_meek(self) -> None:
        if fault := self._against_meek():
            raise self.source.error(fault)
        for u, v in implied_arcs(self._arcs(), self.open):
            pair, mark = ((u, v), ARC) if (u, v) in self.open else ((v, u), BACK)
            self._mark(*pair, (mark,))
            self.implied.add((u, v))
        self.source.note(f"Meek's rules orient {counted(len(self.implied), 'more edge')}.")

    def _suggest_meek(self) -> None:
        arcs = self._arcs()
        most_parents = max(Counter(v for _, v in arcs).values(), default=0)
        if len(self.open) * (3 + most_parents) ** 2 > _MOST_STEPS_TO_SUGGEST:
            return
        saved = len(implied_arcs(arcs, self.open, _MOST_SUGGESTED))
        if saved and not self._against_meek():
            self.source.note(
                "if there are no hidden causes and every collider is shown, --meek orients "
                f"{'at least ' * (saved == _MOST_SUGGESTED)}{counted(saved, 'more edge')} for nothing."
            )
