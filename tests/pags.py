"""The PAG that FCI would return with perfect tests (Zhang 2008), written apart from sepopt."""

from itertools import combinations, permutations

import networkx as nx


def true_pag(dag, hidden):
    """The PAG over the other nodes as a DiGraph with "marks", as `read_graph` gives one."""
    above = {v: nx.ancestors(dag, v) for v in dag}
    seen = [v for v in dag if v not in hidden]
    # ends[u][v] is the mark at v on the edge between u and v.
    ends = {v: {} for v in seen}
    for u, v in combinations(seen, 2):
        if not nx.is_d_separator(dag, u, v, (above[u] | above[v]) - {u, v, *hidden}):
            ends[u][v] = ends[v][u] = "o"
    for b in seen:
        for a, c in permutations(ends[b], 2):
            if c not in ends[a] and b not in above[a] and b not in above[c]:
                ends[a][b] = ">"
    while settled := [(u, v) for u in seen for v in ends[u] if ends[u][v] == "o" and _is_decided(ends, u, v)]:
        for u, v in settled:
            ends[u][v] = "-" if v in above[u] else ">"
    pag = nx.DiGraph()
    pag.add_nodes_from((v, dag.nodes[v]) for v in seen)
    for u in seen:
        for v, head in ends[u].items():
            mark = f"{ends[v][u].replace('>', '<')}-{head}"
            if mark != "<--":
                pag.add_edge(u, v, **({} if mark == "-->" else {"marks": (mark,)}))
    return pag


def _is_decided(ends, u, v):
    """Whether one of the rules 1 to 4 and 8 to 10 settles the circle at v. The DAG then says how."""

    def arc(a, b):
        return ends[a].get(b) == ">" and ends[b][a] == "-"

    def into(b):
        return [a for a in ends[b] if ends[a][b] == ">"]

    both = [w for w in ends[u] if w in ends[v]]
    return (
        ends[v][u] == "-"
        or any(a != u and a not in ends[u] for a in into(v))
        or any((arc(u, w) and ends[w][v] == ">") or (ends[u][w] == ">" and arc(w, v)) for w in both)
        or any(
            c not in ends[a]
            for a, c in combinations([w for w in both if ends[w][v] == ">" and ends[w][u] == "o"], 2)
        )
        or _is_discriminated(ends, v, u, arc)
        or (ends[v][u] == ">" and _gets_a_tail(ends, v, u, arc))
        or (ends[v][u] == "o" and _is_discriminated(ends, u, v, arc))
    )


def _is_discriminated(ends, b, c, arc):
    def colliders_before(w):
        return [a for a in ends[w] if a != c and ends[w][a] == ">" and arc(a, c)]

    waiting = colliders_before(b)
    reached = {b, *waiting}
    for w in waiting:
        for a in ends[w]:
            if ends[a][w] == ">" and a != c and a not in ends[c]:
                return True
        more = [a for a in colliders_before(w) if ends[a][w] == ">" and a not in reached]
        reached.update(more)
        waiting += more
    return False


def _gets_a_tail(ends, a, c, arc):
    if any(arc(a, b) and arc(b, c) for b in ends[a]):
        return True

    def may_point(u, v):
        return ends[v][u] != ">" and ends[u][v] != "-"

    def reach(first):
        steps = [(a, first)]
        found = set(steps)
        for u, v in steps:
            more = {
                (v, w) for w in ends[v] if w not in (u, a) and w not in ends[u] and may_point(v, w)
            } - found
            found |= more
            steps += more
        return {v for _, v in found}

    reached = {first: reach(first) for first in ends[a] if first != c and may_point(a, first)}
    if any(c in nodes and first not in ends[c] for first, nodes in reached.items()):
        return True
    parents = {b for b in ends[c] if arc(b, c)}
    return any(
        y not in ends[x]
        and reached[x] & parents
        and reached[y] & parents
        and len((reached[x] | reached[y]) & parents) > 1
        for x, y in combinations(reached, 2)
    )
