"""Reasons why no design exists that a person can check by hand."""

from dataclasses import replace

from sepopt.core.amounts import plain
from sepopt.core.errors import counted, listing
from sepopt.core.problem import BACKWARD, BOTH_WAYS, FORWARD, Problem
from sepopt.core.vectors import capacity
from sepopt.formulations.limits import held_nodes
from sepopt.graphs.cliques import Clique, large_clique

_WHY_UNLEARNABLE = {
    "separating": "neither end can",
    "strong": "one end cannot",
    "mixed": "an end that must be tested cannot",
}


def _unlearnable_edges(problem: Problem) -> list[int]:
    idle = range(problem.n) if problem.max_size == 0 else problem.forbidden
    if not idle:
        return []
    return [
        e
        for e, ((u, v), need) in enumerate(zip(problem.edges, problem.edge_needs, strict=True))
        if (u in idle and (v in idle or need & FORWARD)) or (v in idle and need & BACKWARD)
    ]


def unlearnable_importance(problem: Problem) -> int:
    """What every design misses, because it lacks the ends that would separate those edges."""
    return sum(problem.importance[e] for e in _unlearnable_edges(problem))


def unlearnable_obstacle(problem: Problem) -> str | None:
    """Why no number of interventions is enough. The last sentence is left open for an m."""
    lost, missed = _unlearnable_edges(problem), unlearnable_importance(problem)
    if missed <= problem.allowance:
        return None
    edges = listing([" - ".join(str(problem.names[v]) for v in problem.edges[e]) for e in lost])
    why = _WHY_UNLEARNABLE[problem.kind]
    return (
        f"No design exists: {counted(len(lost), 'edge')} cannot be learned, because {why} be intervened on: "
        f"{edges}. Try --miss {_decimal_at_least(missed, problem)}"
    )


def _decimal_at_least(missed: int, problem: Problem) -> str:
    """Text that reads back as no less than this importance."""
    amount = missed * problem.importance_unit
    text = str(plain(amount))
    return text if type(amount)(text) >= amount else str(float(text) * (1 + 1e-12))


def counting_obstacle(problem: Problem, starts: int = 30) -> str | None:
    """Why this m is too small, if a clique or the size limit shows it. `starts` is the effort for cliques."""
    for kind in _uniform_relaxations(problem):
        order, degeneracy = kind.smallest_last
        may_crowd = degeneracy >= capacity(min(kind.m, degeneracy + 2), kind.strong)
        if may_crowd and (reason := _crowded(kind, large_clique(kind.neighbours, order, starts))):
            return reason
    if problem.max_size is not None and not problem.allowance:
        needed = _nodes_to_touch(problem)
        if needed > problem.m * problem.max_size:
            nodes = counted(needed, "node")
            return f"at least {nodes} must be intervened on, at most {problem.max_size} at a time."
    return None


def _uniform_relaxations(problem: Problem) -> list[Problem]:
    """A mixed design separates every edge, and is a strong design of the edges that need both ways."""
    if problem.needs is None:
        return [problem]
    kept = [e for e, need in enumerate(problem.needs) if need == BOTH_WAYS]
    edges, importance = [problem.edges[e] for e in kept], [problem.importance[e] for e in kept]
    return [
        problem.changed(needs=None),
        replace(problem, edges=edges, importance=importance, needs=None, strong=True),
    ]


def _crowded(problem: Problem, clique: Clique) -> str | None:
    rows = capacity(min(problem.m, len(clique) + 1), problem.strong)
    if len(clique) > rows and _least_lost(problem, clique, rows) > problem.allowance:
        shown = clique if problem.allowance else clique[: rows + 1]
        names = listing(sorted((problem.names[v] for v in shown), key=str), 20)
        need = f"{len(shown)} {'rows of which none holds another' if problem.strong else 'different rows'}"
        beyond = "; sharing rows loses more than the allowance" if problem.allowance else ""
        return f"{names} are all adjacent and need {need}{beyond}."
    return None


def _least_lost(problem: Problem, clique: Clique, classes: int) -> int:
    """Equal classes hold the fewest pairs (Turán). For the strong kind, the classes are symmetric chains."""
    if not problem.allowance:
        return 1
    size, larger = divmod(len(clique), classes)
    pairs = classes * size * (size - 1) // 2 + larger * size
    worths = (problem.importance[problem.edge_index(u, v)] for u in clique for v in clique if u < v)
    return sum(sorted(worths)[:pairs])


def _nodes_to_touch(problem: Problem) -> int:
    """Each node that an edge needs alone, and one end of each edge of a matching on the others."""
    touched = held_nodes(problem)
    count = len(touched)
    for edge in problem.edges:
        if touched.isdisjoint(edge):
            touched.update(edge)
            count += 1
    return count


def fewest_possible(problem: Problem) -> int:
    """No design has fewer interventions than this."""
    m = 0
    if problem.max_size and not problem.allowance:
        m = -(-_nodes_to_touch(problem) // problem.max_size)
    for kind in _uniform_relaxations(problem):
        if kind.allowance < sum(kind.importance):
            clique, m = large_clique(kind.neighbours, kind.smallest_last[0]), max(m, 1 + kind.strong)
            while _crowded(kind.changed(m=m), clique):
                m += 1
    return m
