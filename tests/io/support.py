from pathlib import Path

from sepopt.io.sketch import REVERSED, links_of

FIXTURES = Path(__file__).parent / "fixtures"


def skeleton(graph):
    return set(map(frozenset, graph.edges()))


def marked(graph):
    """The edges as text, such as "a o-> b", with the two names in order."""
    return {
        f"{u} {mark} {v}" if str(u) < str(v) else f"{v} {REVERSED[mark]} {u}"
        for u, v, mark in links_of(graph)
    }


def costs(graph):
    return dict(graph.nodes(data="cost"))


def notices(graph):
    return "\n".join(graph.graph["notices"])
