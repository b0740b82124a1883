"""`next_experiment`: find the open parts, search each against one clock, and report."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

import networkx as nx

from sepopt.core.amounts import Number, plain, whole_multiples
from sepopt.core.clock import Clock, Stopped
from sepopt.core.errors import InputError, listing
from sepopt.core.marks import Node, Pair
from sepopt.core.result import PLAN_FORMAT, Status, Stop, json_name
from sepopt.core.settings import Settings
from sepopt.core.shown import Shown, with_context
from sepopt.core.terms import read_terms
from sepopt.independent.best import BestSet
from sepopt.independent.bounds import greedy_set
from sepopt.independent.search import find_heaviest
from sepopt.io.reading import ReadingKeywords
from sepopt.io.source import quoted
from sepopt.lab.rounds.open_edges import OpenEdges, read_open_edges
from sepopt.lab.rounds.outcomes import OpenGraph
from sepopt.lab.rounds.search import Minimax

TIME_LIMIT = 30
# Bit masks take the square of this in memory.
MOST_NODES_IN_A_PART = 20_000
_FIRST_STEPS_PER_NODE = 40
# A compilation or a solver's start cannot be interrupted, and such nearly chordal graphs need neither.
_BATCH_SETTINGS = Settings(disable=frozenset({"compiled", "program"}))


@dataclass(frozen=True)
class OpenPart:
    """Nodes that open edges join. `cost` is that of the node to set; the rest is as in `NextExperiment`."""

    nodes: list[Node]
    intervene: Node
    cost: Number
    worst_case: Number
    lower_bound: Number
    all_at_once: Number


@dataclass(frozen=True)
class NextExperiment(Shown):
    """The answer of `next_experiment`. The costs are None if the status is "infeasible".

    Attributes:
        status: "optimal" if the worst case is proved least, else "feasible"; or "infeasible".
        stop: Why the run ended.
        intervene: The nodes to set now, one for each open part. It is empty once no edge is open.
        cost: What they cost.
        worst_case: The most that finishing need cost after this choice, this round included.
        lower_bound: Every way to go on costs at least this for some DAG.
        all_at_once: The cheapest plan without rounds, in any number of experiments.
        edges: The number of open edges.
        parts: The nodes, choice and costs of each open part.
        seconds: The time that the call took.
        reason: Why the graph cannot be finished for certain.
        notes: Warnings that the caller should read.
        implied: The arrows that Meek's rules added to the graph. They are not counted as open.

    Examples:
        >>> next_experiment([("a", "b")], {"a": 2, "b": 1}).parts[0].intervene
        'b'
    """

    _VIEW = "rounds"

    status: Status
    stop: Stop
    intervene: list[Node]
    cost: Number | None
    worst_case: Number | None
    lower_bound: Number | None
    all_at_once: Number | None
    edges: int
    parts: list[OpenPart]
    seconds: float
    reason: str | None = None
    notes: list[str] = field(default_factory=list)
    implied: list[Pair] = field(default_factory=list)

    @property
    def interventions(self) -> list[list[Node]] | None:
        """This round as a plan, so that `samples` and `recover` take the result as their design."""
        return None if self.reason else [self.intervene] if self.intervene else []

    def to_json(self) -> dict[str, Any]:
        """The object that `next --json` prints. It is also a plan of one experiment."""
        names = [json_name(node) for node in self.intervene]
        parts = [
            vars(part) | {"nodes": list(map(json_name, part.nodes)), "intervene": name}
            for part, name in zip(self.parts, names, strict=True)
        ]
        return {
            "format": PLAN_FORMAT,
            "status": str(self.status),
            "stop": str(self.stop),
            "intervene": names,
            "cost": self.cost,
            "worst_case": self.worst_case,
            "lower_bound": self.lower_bound,
            "all_at_once": self.all_at_once,
            "edges": self.edges,
            "parts": parts,
            "implied": [[json_name(u), json_name(v)] for u, v in self.implied],
            "interventions": None if self.reason else [names] if names else [],
            "seconds": round(self.seconds, 4),
        } | {key: value for key, value in (("reason", self.reason), ("notes", self.notes)) if value}


def next_experiment(
    graph: object,
    costs: object = None,
    *,
    forbid: Iterable[Node] | None = None,
    time_limit: float | None = TIME_LIMIT,
    cost: object = "cost",
    **reading: Unpack[ReadingKeywords],
) -> NextExperiment:
    """The nodes to set now, so that orienting every edge in rounds costs least in the worst case.

    Also named `sepopt.next`. It assumes that no cause is hidden, that every collider is drawn, and that
    setting a node shows the direction of each of its edges. The status is "optimal" only on proof.

    Args:
        graph: An essential graph (CPDAG), perhaps with further arrows: a file or an object, as for
            `read_graph`. Circles, hidden causes and graphs that no DAG fits are refused. So is a
            recovery that began with no arrows, if Meek's rules would add some, unless `meek=True`.
        costs: The cost of setting each node, as for `read_graph`. The cost `inf` forbids a node.
        forbid: Nodes that cannot be set.
        time_limit: Seconds, or None for no limit. After it, or Ctrl-C, the result has the best choice so
            far, and both of its bounds hold.
        cost: The older name of `costs`.
        **reading: The keywords of `read_graph`. With `edges="essential"`, the graph is a DAG's class.

    Examples:
        >>> chain = list(zip("abcdef", "bcdefg"))
        >>> step = next_experiment(chain)
        >>> step.intervene, step.worst_case, step.all_at_once, str(step.status)
        (['d'], 2, 3, 'optimal')
    """
    clock = Clock(time_limit)
    question = read_open_edges(graph, costs, cost, **reading)
    terms, notes = read_terms(question.graph, forbid=forbid), question.notes
    edges = question.graph.number_of_edges()
    if reason := _why_infeasible(question.graph.edges, terms.forbidden):
        blank = Status.INFEASIBLE, clock.stop, list[Node](), None, None, None, None
        result = NextExperiment(*blank, edges, [], clock.elapsed(), reason, notes, question.implied)
        return with_context(result, question.graph)

    whole, unit = whole_multiples(terms.costs.values())
    weights = dict(zip(terms.costs, whole, strict=True))
    # Dearer than any plan without them, and the first that a greedy independent set takes.
    weights |= dict.fromkeys(terms.forbidden, (sum(whole) + 1) * len(whole))
    games = [_Game(nodes, question, arcs, weights, clock) for nodes, arcs in _open_parts(question)]
    if not all(game.batch.is_proved for game in games):
        notes.append("Time ran out before the cost of one batch was proved least.")
    if not all(game.is_proved for game in games):
        clock.run(lambda: _take_turns(games))

    # Each upper bound is read before its choice, since work that was stopped may still improve both.
    bounds = [(game.search.whole.high, game.search.whole.low) for game in games]
    parts = [game.report(high, low, unit) for game, (high, low) in zip(games, bounds, strict=True)]
    high, low = sum(high for high, _ in bounds), sum(low for _, low in bounds)
    result = NextExperiment(
        Status.OPTIMAL if low == high else Status.FEASIBLE,
        clock.stop,
        [part.intervene for part in parts],
        plain(sum(terms.costs[part.intervene] for part in parts)),
        plain(high * unit),
        plain(low * unit),
        plain(sum(game.all_at_once for game in games) * unit),
        edges,
        parts,
        clock.elapsed(),
        notes=notes,
        implied=question.implied,
    )
    return with_context(result, question.graph)


def _why_infeasible(edges: Iterable[Pair], forbidden: frozenset[Node]) -> str | None:
    """Some two DAGs differ in any one open edge alone, and only its ends can tell them apart."""
    if stuck := [f"{quoted(u)} --- {quoted(v)}" for u, v in edges if u in forbidden and v in forbidden]:
        return (
            f"No experiments are sure to orient {listing(stuck, 5)}, as neither end may be set. Allow one, "
            "give the arrow with --knowledge, or plan for the rest with `sepopt solve --miss`."
        )
    return None


def _open_parts(question: OpenEdges) -> list[tuple[list[Node], list[Pair]]]:
    """The nodes of each, in the graph's order, and the known arcs among them."""
    first: dict[Node, Node] = {}
    parts: dict[Node, tuple[list[Node], list[Pair]]] = {}
    for node, degree in question.graph.degree:
        if degree:
            if node not in first:
                first |= dict.fromkeys(nx.node_connected_component(question.graph, node), node)
            parts.setdefault(first[node], ([], []))[0].append(node)
    for u, v in question.arcs:
        if u in first and v in first and first[u] == first[v]:
            parts[first[u]][1].append((u, v))
    for nodes, _ in parts.values():
        if len(nodes) > MOST_NODES_IN_A_PART:
            raise InputError(
                f"The open part around {quoted(nodes[0])} has {len(nodes):,} nodes; the limit for rounds is "
                f"{MOST_NODES_IN_A_PART:,}. Plan one batch with `sepopt solve`."
            )
    return list(parts.values())


class _Game:
    """One open part: its cheapest batch, which leaves out an independent set, and its search."""

    def __init__(
        self, nodes: list[Node], question: OpenEdges, arcs: list[Pair], weights: dict[Node, int], clock: Clock
    ) -> None:
        self.nodes, self._names = nodes, sorted(nodes, key=weights.__getitem__)
        number = {node: v for v, node in enumerate(self._names)}
        self._costs = costs = [weights[node] for node in self._names]
        neighbours = [{number[other] for other in question.graph[node]} for node in self._names]
        self.batch = BestSet(sum(costs))
        self.batch.offer(greedy_set(neighbours, costs), costs)
        with suppress(Stopped):
            find_heaviest(neighbours, costs, _BATCH_SETTINGS, clock, self.batch)
        self.all_at_once = sum(costs) - self.batch.weight
        lines = [(u, v) for u, others in enumerate(neighbours) for v in others]
        graph = OpenGraph(len(costs), lines, [(number[u], number[v]) for u, v in arcs])
        self.search = Minimax(graph, costs, clock)
        self.search.whole.high = self.all_at_once

    @property
    def is_proved(self) -> bool:
        return self.search.whole.low == self.search.whole.high

    def report(self, high: int, low: int, unit: Fraction) -> OpenPart:
        whole, left_out = self.search.whole, set(self.batch.members or ())
        v = next(v for v in whole.ranked if v not in left_out) if whole.choice is None else whole.choice
        amounts = self._costs[v], high, low, self.all_at_once
        return OpenPart(self.nodes, self._names[v], *(plain(amount * unit) for amount in amounts))


def _take_turns(games: list[_Game]) -> None:
    steps = _FIRST_STEPS_PER_NODE
    while games := [game for game in games if not game.is_proved]:
        for game in sorted(games, key=lambda game: len(game.nodes)):
            game.search.narrow(steps * len(game.nodes))
        steps *= 2
