"""Seeded round trips, and damaged files."""

import contextlib
import math
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

from sepopt import InputError, read_graph, read_plan
from sepopt.core.marks import MARKS, REVERSED
from sepopt.io import read_importance, write_graph
from tests.io.support import FIXTURES, GARDEN, costs, marked, skeleton

NAMES = [
    "a",
    "NA",
    "007",
    "1e3",
    "=1+1",
    "<b>",
    "two words",
    'q"uote',
    "x,y",
    "é;ü",
    "日本",
    "#1",
    "a&amp;",
    "back\\",
    "node",
    "from",
    "-->",
    "0",
    "1",
    "%",
]
AMOUNTS = [0, 1, 1.234, 0.1, 10**25, 1e-9, math.inf, Fraction(10**20 + 1, 10**20)]
DAMAGE = [
    *(bytes([byte]) for byte in b'\0\xff\n\t ,;"\\{}[]()<>|-#&019e.'),
    b"1e999",
    b"nan",
    b"null",
    b"->",
    b"\xc2\xb2",
]


def random_marks(rng, names, marks):
    return {(u, v): rng.choice(marks) for u, v in combinations(names, 2) if rng.random() < 0.5}


def as_text(edges):
    return {f"{u} {mark} {v}" if u < v else f"{v} {REVERSED[mark]} {u}" for (u, v), mark in edges.items()}


@pytest.mark.parametrize("ending", ["csv", "tsv", "graphml", "gml", "json", "dot", "csv.gz"])
def test_written_graphs_come_back(ending, tmp_path):
    for seed in range(40):
        rng = random.Random(seed)
        names = rng.sample(NAMES, rng.randint(0, 7))
        edges = random_marks(rng, names, rng.choice([MARKS, ["---"], ["-->"]]))
        graph = nx.DiGraph()
        graph.add_nodes_from((name, {"cost": rng.choice(AMOUNTS)} if seed % 2 else {}) for name in names)
        for (u, v), mark in edges.items():
            graph.add_edges_from([(u, v, {"marks": (mark,)}), (v, u, {"marks": (REVERSED[mark],)})])
        write_graph(tmp_path / f"graph.{ending}", graph)
        found = read_graph(tmp_path / f"graph.{ending}")
        assert (list(found), costs(found), marked(found)) == (names, costs(graph), as_text(edges)), seed


def test_dimacs_comes_back_numbered(tmp_path):
    graph = nx.gnp_random_graph(12, 0.3, seed=1)
    nx.set_node_attributes(graph, {node: node / 10 for node in graph}, "cost")
    write_graph(tmp_path / "graph.col", graph)
    found = nx.relabel_nodes(read_graph(tmp_path / "graph.col"), lambda name: int(name) - 1)
    assert (costs(found), skeleton(found)) == (costs(graph), skeleton(graph))


def tetrad(names, edges):
    lines = (f"{i}. {u} {mark} {v}\n" for i, ((u, v), mark) in enumerate(edges.items(), 1))
    return f"Graph Nodes:\n{';'.join(names)}\n\nGraph Edges:\n{''.join(lines)}"


def dagitty(names, edges):
    short = {"-->": "->", "<--": "<-", "---": "--"}
    lines = (f"{u} {short.get(mark, mark.replace('o', '@'))} {v}\n" for (u, v), mark in edges.items())
    return f"pag {{\n{' '.join(names)}\n{''.join(lines)}}}"


def matrix(codes, own_end):
    def write(names, edges):
        both = edges | {(v, u): REVERSED[mark] for (u, v), mark in edges.items()}
        rows = ([codes[both[u, v][own_end]] if (u, v) in both else "0" for v in names] for u in names)
        return "\n".join(map(",".join, [names, *rows]))

    return write


def bif(names, edges):
    families = (f"probability ( {v} {' '.join(u for u, w in edges if w == v)} ) {{ }}\n" for v in names)
    return "".join([*(f"variable {name} {{ }}\n" for name in names), *families])


def sif(names, edges):
    return "\n".join([*names, *(f"{u} 1 {v}" for u, v in edges)])


def dream(names, edges):
    return "\n".join(f"{u}\t{v}\t{int((u, v) in edges)}" for u in names for v in names if u != v)


@pytest.mark.parametrize(
    ("format", "write", "marks"),
    [
        ("tetrad", tetrad, MARKS),
        ("dagitty", dagitty, MARKS),
        ("causal-learn", matrix({"-": "-1", "<": "1", "o": "2"}, 0), MARKS),
        ("pcalg-pag", matrix({"o": "1", ">": "2", "-": "3"}, 2), MARKS),
        ("matrix", matrix({"-": "0", ">": "-0.7"}, 2), ["-->", "<--"]),
        ("bif", bif, ["-->"]),
        ("sif", sif, ["-->"]),
        ("dream", dream, ["-->"]),
    ],
)
def test_formats_of_other_tools_come_back(format, write, marks, read):
    for seed in range(30):
        rng = random.Random(seed)
        names = [f"X{i}" for i in range(rng.randint(3, 7))]
        edges = random_marks(rng, names, marks)
        stated = read(write(names, edges), format=format)
        assert (set(stated), marked(stated)) == (set(names), as_text(edges)), seed
        detected = read(write(names, edges), name="graph.sif" if format == "sif" else "graph")
        assert (set(detected), skeleton(detected)) == (set(names), skeleton(stated)), seed


def damaged(content, rng):
    data = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        patch = rng.choice([b"", rng.choice(DAMAGE), content[rng.randrange(len(content)) :][:30]])
        data[at : at + rng.choice([0, 1, 1, 8, 8, len(data)])] = patch
    return bytes(data)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("**/[!.]*.*")), ids=lambda path: path.name)
def test_a_damaged_file_is_read_or_refused(path, save):
    garden = read_graph(GARDEN)
    reader = {
        "garden.costs.csv": lambda file: read_graph(GARDEN, file),
        "garden.importance.csv": lambda file: read_importance(file, garden),
    }.get(path.name, (lambda file: read_plan(file, garden)) if path.parent.name == "plans" else read_graph)
    kind = type(reader(path))
    rng = random.Random(path.name)
    for _ in range(30 if path.suffix == ".xlsx" else 120):
        with contextlib.suppress(InputError):
            assert isinstance(reader(save(damaged(path.read_bytes(), rng), path.name)), kind | nx.Graph)
