"""Reasons why no design exists that a person can check by hand."""

from sepopt.core.amounts import plain
from sepopt.core.errors import counted, listing
from sepopt.core.problem import Problem
from sepopt.core.vectors import capacity
from sepopt.graphs.cliques import Clique, large_clique


def _unlearnable_edges(problem: Problem) -> list[int]:
    idle = range(problem.n) if problem.max_size == 0 else problem.forbidden
    lacks = any if problem.strong else all
    return [e for e, edge in enumerate(problem.edges) if lacks(v in idle for v in edge)] if idle else []


def unlearnable_importance(problem: Problem) -> int:
    """What every design misses, because it lacks the ends that would separate those edges."""
    return sum(problem.importance[e] for e in _unlearnable_edges(problem))


def unlearnable_obstacle(problem: Problem) -> str | None:
    """Why no number of interventions is enough. The last sentence is left open for an m."""
    lost, missed = _unlearnable_edges(problem), unlearnable_importance(problem)
    if missed <= problem.allowance:
        return None
    edges = listing([" - ".join(str(problem.names[v]) for v in problem.edges[e]) for e in lost])
    why = "one end cannot" if problem.strong else "neither end can"
    return (
        f"No design exists: {counted(len(lost), 'edge')} cannot be learned, because {why} be intervened on: "
        f"{edges}. Try --miss {_decimal_at_least(missed, problem)}"
    )


def _decimal_at_least(missed: int, problem: Problem) -> str:
    """Text that reads back as no less than this importance."""
    amount = missed * problem.importance_unit
    text = str(plain(amount))
    return text if type(amount)(text) >= amount else str(float(text) * (1 + 1e-12))


def counting_obstacle(problem: Problem, clique: Clique) -> str | None:
    """Why this m is too small, if a clique or the size limit shows it."""
    rows = capacity(min(problem.m, len(clique) + 1), problem.strong)
    if len(clique) > rows and _least_lost(problem, clique, rows) > problem.allowance:
        shown = clique if problem.allowance else clique[: rows + 1]
        names = listing(sorted((problem.names[v] for v in shown), key=str), 20)
        need = f"{len(shown)} {'rows of which none holds another' if problem.strong else 'different rows'}"
        beyond = "; sharing rows loses more than the allowance" if problem.allowance else ""
        return f"{names} are all adjacent and need {need}{beyond}."
    if problem.max_size is not None and not problem.allowance:
        needed = _nodes_to_touch(problem)
        if needed > problem.m * problem.max_size:
            nodes = counted(needed, "node")
            return f"at least {nodes} must be intervened on, at most {problem.max_size} at a time."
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
    """Strong: every node with an edge. Separating: one end of each edge of a matching."""
    if problem.strong:
        return sum(map(bool, problem.neighbours))
    matched: set[int] = set()
    for edge in problem.edges:
        if matched.isdisjoint(edge):
            matched.update(edge)
    return len(matched) // 2


def fewest_possible(problem: Problem) -> int:
    """No design has fewer interventions than this."""
    if problem.allowance >= sum(problem.importance):
        return 0
    clique, m = large_clique(problem.neighbours), 1 + problem.strong
    if problem.max_size and not problem.allowance:
        m = max(m, -(-_nodes_to_touch(problem) // problem.max_size))
    while counting_obstacle(problem.changed(m=m, max_size=None), clique):
        m += 1
    return m
