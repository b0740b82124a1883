"""What every form of a plan shows."""

from dataclasses import dataclass
from functools import cached_property

from sepopt.core.amounts import Exact, plain
from sepopt.core.design import Design
from sepopt.core.errors import InputError, counted
from sepopt.core.result import Result, Status, Stop
from sepopt.core.terms import Costs, Graph, Node, read_terms
from sepopt.io.writing import amount_text

_STOPS = {Stop.TIME_LIMIT: " Time ran out.", Stop.INTERRUPTED: " The search was interrupted."}


@dataclass(frozen=True)
class PlanView:
    result: Result
    interventions: list[list[Node]]
    graph: Graph
    costs: dict[Node, Exact]

    @classmethod
    def of(cls, result: Result, design: Design, graph: Graph, cost: Costs) -> "PlanView":
        view = cls(result, design.interventions, graph, read_terms(graph, cost).costs)
        if set(design.nodes) != set(graph) or plain(view.total) != result.cost:
            raise InputError(
                "This is not the graph, or not the costs, that was solved. Pass those given to solve."
            )
        return view

    @cached_property
    def totals(self) -> list[Exact]:
        """The cost of each experiment."""
        return [sum(self.costs[node] for node in members) for members in self.interventions]

    @property
    def total(self) -> Exact:
        return sum(self.totals)

    @cached_property
    def held(self) -> dict[Node, list[int]]:
        """The numbers of the experiments that set each node. Nodes with the same numbers stand together."""
        held: dict[Node, list[int]] = {node: [] for node in self.graph}
        for number, members in enumerate(self.interventions, 1):
            for node in members:
                held[node].append(number)
        return dict(sorted(held.items(), key=lambda item: (not item[1], len(item[1]), item[1])))

    @cached_property
    def used(self) -> list[int]:
        """The numbers of the experiments that set a node."""
        return [number for number, members in enumerate(self.interventions, 1) if members]

    @property
    def title(self) -> str:
        kind = "Strongly separating" if self.result.kind == "strong" else "Separating"
        return f"{kind} design with {counted(self.result.m, 'experiment')}"

    @property
    def verdict(self) -> str:
        """The cost, what is proved about it, and what the design leaves."""
        result = self.result
        rivals = " that learns as much" if result.learned is not None else ""
        proof = f"not proved optimal; no design{rivals} costs less than {result.lower_bound}"
        proof = "proved optimal" if result.status == Status.OPTIMAL else proof
        edges = f"Every edge is separated ({result.edges})."
        if result.unseparated:
            edges = f"Left unseparated: {len(result.unseparated)} of {counted(result.edges, 'edge')}."
        return f"Total cost {amount_text(self.total)}: {proof}.{_STOPS.get(result.stop, '')} {edges}"
