"""What every form of a plan shows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from sepopt.core.amounts import Exact, plain
from sepopt.core.errors import InputError, counted
from sepopt.core.result import PLAN_FORMAT, Result
from sepopt.core.terms import Graph, Node, Pair, adjacent_pairs, read_terms
from sepopt.views.common import KINDS
from sepopt.views.plan_text import claims

RUN_SHEET_COLUMNS = ["experiment", "node", "cost", "experiment_cost", "done", "kind", "format"]


@dataclass(frozen=True)
class PlanContents:
    """`verdict` says what the plan costs, what is proved about it, and what it leaves."""

    graph: Graph
    interventions: list[list[Node]]
    kind: str
    unseparated: list[Pair]
    verdict: str

    @classmethod
    def of(cls, result: Result, graph: Graph) -> "PlanContents":
        if result.design is None:
            raise InputError("The result has no design to show. Its reason says why.")
        view = cls(
            graph, result.design.interventions, result.kind, result.unseparated, " ".join(claims(result))
        )
        if set(result.design.nodes) != set(graph) or plain(sum(view.totals)) != result.cost:
            raise InputError(
                "This is not the graph, or not the costs, that was solved. Pass those given to solve."
            )
        return view

    @cached_property
    def costs(self) -> dict[Node, Exact]:
        return read_terms(self.graph).costs

    @cached_property
    def totals(self) -> list[Exact]:
        """The cost of each experiment."""
        return [sum(self.costs[node] for node in members) for members in self.interventions]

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
    def separated(self) -> int:
        return len(adjacent_pairs(self.graph)) - len(self.unseparated)

    @property
    def title(self) -> str:
        return f"{KINDS[self.kind].capitalize()} design with {counted(len(self.interventions), 'experiment')}"

    def run_sheet(self, names: Mapping[Node, str]) -> Iterator[list[str | Exact]]:
        """A row for each node to set in each experiment. One that sets nothing has a row without a node."""
        for number, (members, total) in enumerate(zip(self.interventions, self.totals, strict=True), 1):
            for name, cost in [(names[node], self.costs[node]) for node in members] or [("", 0)]:
                yield [number, name, cost, total, "", self.kind, PLAN_FORMAT]
