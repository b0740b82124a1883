"""The verifier. It reads the user's own graph, and imports no solver and no algorithm."""

from collections.abc import Iterable
from dataclasses import dataclass

from sepopt.core.amounts import Exact, Number, plain
from sepopt.core.errors import InputError, counted, did_you_mean, listing
from sepopt.core.shown import Shown
from sepopt.core.terms import Graph, Node, Pair, Terms, adjacent_pairs


@dataclass(frozen=True)
class Verdict(Shown):
    """The answer of `check`. The design is `valid` if it breaks no rule.

    Attributes:
        exact_cost: Its cost, as an integer or a fraction. `cost` is the same as a plain number.
        exact_missed: The importance that it leaves unseparated. `missed` is the same as a plain number.
        unseparated: The edges that do not get what they need.
        violations: A sentence for each broken rule.

    Examples:
        >>> import sepopt
        >>> sepopt.check([("a", "b"), ("b", "c")], [["a"]]).violations
        ['It leaves 1 edge unseparated; the allowance is 0.']
    """

    _VIEW = "verdict"

    exact_cost: Exact
    exact_missed: Exact
    unseparated: list[Pair]
    violations: list[str]

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> Number:
        return plain(self.exact_cost)

    @property
    def missed(self) -> Number:
        """The importance of the unseparated edges; without importances, their count."""
        return plain(self.exact_missed)


def intervention_sets(graph: Graph, design: object) -> list[set[Node]]:
    """Anything that `check` accepts as a design, as sets of the graph's nodes."""
    design = getattr(design, "design", design)
    design = getattr(design, "interventions", design)
    if isinstance(design, str) or not isinstance(design, Iterable):
        raise InputError(f"The design is {design!r}. Give a list of interventions, each a list of nodes.")
    sets = []
    for number, members in enumerate(design, 1):
        if isinstance(members, str) or not isinstance(members, Iterable):
            raise InputError(f"Intervention {number} is {members!r}. Give it as a list of nodes.")
        nodes = list(members)
        for node in nodes:
            if node not in graph:
                hint = did_you_mean(node, graph)
                raise InputError(f'Intervention {number} holds "{node}", which is not in the graph.{hint}')
        sets.append(set(nodes))
    return sets


def kind_of(terms: Terms, strong: bool, pairs: Iterable[Pair]) -> str:
    """What a design for these edges is called."""
    if strong or not terms.circles:
        return "strong" if strong else "separating"
    circled = {((u, v) in terms.circles) + ((v, u) in terms.circles) for u, v in pairs}
    return "strong" if circled == {2} else "mixed"


def verify(graph: Graph, interventions: Iterable[Iterable[Node]], strong: bool, terms: Terms) -> Verdict:
    """Apply the definitions, edge by edge."""
    held: dict[Node, set[int]] = {node: set() for node in graph}
    violations = []
    for number, members in enumerate(map(set, interventions), 1):
        for node in members:
            held[node].add(number)
        if terms.max_size is not None and len(members) > terms.max_size:
            violations.append(
                f"Experiment {number} holds {len(members)} nodes; the limit is {terms.max_size}."
            )

    pairs = adjacent_pairs(graph)
    if strong:
        unseparated = [(u, v) for u, v in pairs if held[u] <= held[v] or held[v] <= held[u]]
    else:
        untested = {(u, v) for u, v in terms.circles if held[u] <= held[v]}
        unseparated = [
            (u, v)
            for u, v in pairs
            if held[u] == held[v] or (untested and ((u, v) in untested or (v, u) in untested))
        ]
    missed: Exact = len(unseparated)
    if terms.importance is not None:
        missed = sum(terms.importance.get(frozenset(pair), 0) for pair in unseparated)
    # A budget asks for as much as it can buy, so by itself it excuses any edge.
    if (terms.allowance is not None or terms.budget is None) and missed > (terms.allowance or 0):
        left = counted(len(unseparated), "edge")
        if terms.importance is not None:
            left = f"an importance of {plain(missed)}"
        violations.append(f"It leaves {left} unseparated; the allowance is {plain(terms.allowance or 0)}.")

    cost = sum(terms.costs[node] * len(numbers) for node, numbers in held.items())
    if terms.budget is not None and cost > terms.budget:
        violations.append(f"It costs {plain(cost)}; the budget is {plain(terms.budget)}.")
    if touched := sorted((node for node in terms.forbidden if held[node]), key=str):
        violations.append(f"It intervenes on {listing(touched)}, which is forbidden.")
    return Verdict(cost, missed, unseparated, violations)
