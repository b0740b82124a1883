"""Each format as its own tool defines it."""

import gzip
import json
import re
from fractions import Fraction

import networkx as nx
import pytest

from sepopt import InputError, read_graph
from tests.io.support import FIXTURES, costs, marked, notices, skeleton

ARCS = {
    ("season", "rain"),
    ("season", "sprinkler"),
    ("rain", "wet"),
    ("sprinkler", "wet"),
    ("wet", "slippery"),
}
GARDENS = {
    "csv": "edges",
    "tsv": "edges",
    "edgelist": "edges",
    "xlsx": "edges",
    "matrix.csv": "matrix",
    "weights.csv": "matrix",
    "causal-learn.txt": "causal-learn",
    "pcalg.txt": "pcalg-pag",
    "dream.tsv": "dream",
    "tetrad.txt": "tetrad",
    "dagitty.txt": "dagitty",
    "bif": "bif",
    "bnlearn.txt": "bnlearn",
    "dot": "dot",
    "gml": "gml",
    "graphml": "graphml",
    "sif": "sif",
    "adjlist": "adjlist",
    "json": "json",
    "arrows.txt": "arrows",
}


@pytest.mark.parametrize(("ending", "format"), GARDENS.items())
def test_every_format_gives_the_same_dag(ending, format, read):
    path = FIXTURES / "graphs" / f"garden.{ending}"
    content = path.read_bytes()
    graphs = [
        read_graph(path),
        read(content, format=format),
        read(gzip.compress(content), name=f"{path.name}.gz"),
    ]
    if format != "adjlist":
        graphs.append(read(content, name="no-ending"))
    if ending != "xlsx":
        graphs.append(read(content.decode().replace("\n", "\r\n").encode("utf-16"), name=path.name))
    for graph in graphs:
        assert set(graph.edges) == ARCS
        assert ("moon" in graph) == (format != "edges")
        assert f" as {format}: {len(graph)} nodes, 5 edges" in notices(graph)


def test_dimacs_weights_are_costs():
    graph = read_graph(FIXTURES / "graphs" / "path.col")
    assert costs(graph) == {"1": 5, "2": 0.1, "3": 7, "4": 1}
    assert marked(graph) == {"1 --- 2", "2 --- 3"}


PAG = {"a o-> b", "b <-> c", "c o-o d", "a --> d"}


@pytest.mark.parametrize(
    "content",
    [
        "Graph Nodes:\na,b,c,d\n\nGraph Edges:\n1. b <-o a\n2. b <-> c\n3. c o-o d\n4. a --> d pd nl\n",
        "pag { a @-> b <-> c @-@ d <- a }",
        "g <- dagitty('pag {\nb <-@ a; b <-> c; c @-@ d; a -> d\n}')\nplot(g)",
        "a,b,c,d\n0,2,0,-1\n1,0,1,0\n0,1,0,2\n1,0,2,0\n",
        "a,b,c,d\n0,2,0,2\n1,0,2,0\n0,2,0,1\n3,0,1,0\n",
        "a o-> b\nb <-> c\nc o-o d\nd <-- a\n",
        "1. a o-> b\n2. b <-> c\n3. c o-o d\n4. d <-- a\n",
        "node1,interaction,node2\na,o->,b\nb,<->,c\nc,o-o,d\na,-->,d\n",
        "digraph { 0 [label=a]; 1 [label=b]; 2 [label=c]; 3 [label=d]; edge [dir=both]\n"
        "0 -> 1 [arrowtail=odot]; 1 -> 2; 2 -> 3 [arrowtail=odot arrowhead=odot]; 0 -> 3 [arrowtail=none] }",
    ],
)
def test_edge_marks_are_kept(content, read):
    assert marked(read(content)) == PAG


@pytest.mark.parametrize(
    ("content", "format", "edges"),
    [
        ("0 1 0\n0 0 1\n0 1 0", None, {"0 --> 1", "1 --- 2"}),
        ("0 1 0\n0 0 1\n0 1 0", "pcalg", {"0 <-- 1", "1 --- 2"}),
        ("0 1 0\n0 0 1\n1 0 0", None, {"0 --> 1", "1 --> 2", "0 <-- 2"}),
        ("0 1\n1 0", "pcalg-pag", {"0 o-o 1"}),
        ("0 4\n5 0", "causal-learn", {"0 --> 1", "0 <-> 1"}),
        ("0 -1 0\n0 0 -1\n0 0 0", None, {"0 --> 1", "1 --> 2"}),
        ("a,b\n0,1\n0,0", None, {"a --> b"}),
        ("a,0,1,0\nb,0,0,1\nc,0,0,0", None, {"a --> b", "b --> c"}),
        (",a,b,c\nc,0,0,0\na,0,1,0\nb,0,0,1", None, {"a --> b", "b --> c"}),
        (",a,b,c\n0,0,1,0\n1,0,0,1\n2,0,0,0", None, {"a --> b", "b --> c"}),
        ('"","V1","V2"\n"a",0,1\n"b",0,0', None, {"a --> b"}),
        (",a.1,b.2\na-1,0,1\nb-2,0,0", None, {"a-1 --> b-2"}),
        ("from/to;a;b;c\na;;0,5;\nb;;;x\nc;;;", None, {"a --> b", "b --> c"}),
        (",a,b\na,NA,TRUE\nb,FALSE,NA", None, {"a --> b"}),
        ("My matrix,,\n,a,b\na,0,1\nb,0,0", None, {"a --> b"}),
        ("cause,mediator,effect\n0,1,0\n0,0,1\n0,0,0", None, {"cause --> mediator", "effect <-- mediator"}),
        (",cause,effect\ncause,0,1\neffect,0,0", None, {"cause --> effect"}),
        ("1 2\n2 3", None, {"1 --> 2", "2 --> 3"}),
        ("0 1\n1 2\n2 0", None, {"0 --> 1", "1 --> 2", "0 <-- 2"}),
        ("0 1 0.5\n1 2 1\n2 3 2", None, {"0 --> 1", "1 --> 2", "2 --> 3"}),
        ("a,b,1\nb,c,2", None, {"a --> b", "b --> c"}),
        ("G1\tG2\t1\nG1\tG3\t0\nG2\tG4\t0", None, {"G1 --> G2"}),
        ("a,b,1\nb,c,0", "dream", {"a --> b"}),
        ("a,b,1\nb,c,0", "edges", {"a --> b", "b --> c"}),
        ("from,to,weight\na,b,1\nb,c,0", None, {"a --> b", "b --> c"}),
        ("from,to,directed\na,b,TRUE\nb,c,FALSE", None, {"a --> b", "b --- c"}),
        ("Source,Target,Type\na,b,Undirected", None, {"a --- b"}),
        ("a pp b c\nc pd d", None, {"a --- b", "a --- c", "c --> d"}),
        ("big a\tcleaves\tbig b", "sif", {"big a --> big b"}),
        ("Graph Nodes:\nbig a;big b;big\n\nGraph Edges:\n1. big a --> big b dd", None, {"big a --> big b"}),
        ('graph { IL-6 -- "say \\"x\\"" -- 1e3 }', None, {'IL-6 --- say "x"', '1e3 --- say "x"'}),
        ('digraph { a [label="Age"]; a -> b [arrowhead=tee] }', None, {"a --> b"}),
        ("dag { node -> edge -> graph }", None, {"edge <-- node", "edge --> graph"}),
        ("dag{a->b}", None, {"a --> b"}),
        ("dag x {}\ndag y {}\n", "edges", {"dag --> x", "dag --> y"}),
        (
            'graph [ node [ id 1 label "é &amp; x" ] node [ id 2 ] edge [ source 1 target 2 ] ]',
            None,
            {"2 --- é & x"},
        ),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}',
            None,
            {"a <-- b"},
        ),
        ('{"elements": {"edges": [{"data": {"source": "a", "target": "b"}}]}}', None, {"a --> b"}),
        ("[[0, 1, 0], [0, 0, 1], [0, 0, 0]]", None, {"0 --> 1", "1 --> 2"}),
        ("big a -> Foo->c;\nc -- d", None, {"Foo <-- big a", "Foo --> c", "c --- d"}),
        ("size,weight\nweight,z", None, {"size --> weight", "weight --> z"}),
        ("a,b\ncause,effect\nb,c", None, {"a --> b", "cause --> effect", "b --> c"}),
        ('[["a", 1e3]]', None, {"1e3 <-- a"}),
    ],
)
def test_dialects(content, format, edges, read):
    assert marked(read(content, format=format)) == edges


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "lines",
    [
        nx.generate_gml,
        nx.generate_graphml,
        lambda graph: [json.dumps(nx.node_link_data(graph, edges="edges"))],
        lambda graph: [json.dumps(nx.adjacency_data(graph))],
    ],
)
def test_files_that_networkx_writes(kind, lines, read):
    graph = kind([("a b", "é"), ("é", "<c>"), ("é", "<c>")])
    graph.add_node("alone")
    nx.set_node_attributes(graph, {"a b": 1, "é": 0.1, "<c>": float("inf"), "alone": 1e-7}, "cost")
    found = read("\n".join(lines(graph)))
    assert (costs(found), skeleton(found)) == (costs(graph), skeleton(graph))
    assert found.is_directed() == graph.is_directed()


def test_a_cost_with_more_digits_than_a_float_is_kept(read):
    graph = read('{"nodes": [{"id": "a", "cost": 0.10000000000000000001}], "edges": []}')
    assert costs(graph) == {"a": Fraction(10**19 + 1, 10**20)}


@pytest.mark.parametrize(
    "content",
    [
        "dag { u [latent] u -> a -> b <- u }",
        "Graph Nodes:\na;b;(u)\nGraph Edges:\n1. u --> a\n2. a --> b\n3. u --> b",
        "digraph { u [latent=true]; u -> {a b}; a -> b }",
    ],
)
def test_latent_nodes_are_left_out_and_need_no_cost(content, read):
    graph = read(content, "a,1\nb,2")
    assert (costs(graph), marked(graph)) == ({"a": 1, "b": 2}, {"a --> b"})
    assert '1 latent node left out, as no experiment can set one: "u"' in notices(graph)


@pytest.mark.parametrize(
    ("start", "one", "end"),
    [
        ("", "digraph { A -> z }\n", ""),
        ("", "dag { A -> z }\n", ""),
        ("", "Graph Nodes:\nA;z\nGraph Edges:\n1. A --> z\n", ""),
        ("", 'graph [ node [ id 0 label "A" ] node [ id 1 label "z" ] edge [ source 0 target 1 ] ]\n', ""),
        (
            "<graphml>",
            '<graph><node id="A"/><node id="z"/><edge source="A" target="z"/></graph>',
            "</graphml>",
        ),
        ("", "network n { }\nvariable A { }\nvariable z { }\nprobability ( z | A ) { }\n", ""),
    ],
)
def test_a_file_with_several_graphs_says_so(start, one, end, read):
    content = start + one.replace("A", "first") + one.replace("A", "second") + end
    with pytest.raises(InputError, match=r"holds 2 graphs.*--pick"):
        read(content)
    assert skeleton(read(content, pick=2)) == {frozenset(("second", "z"))}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (" \n\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"PK\x03\x04 and no more", "not an .xlsx workbook"),
        (gzip.compress(b"a,b\n" * 50, mtime=0)[:-9], "damaged"),
        ("from,to\na,b\nc\n", 'line 3: "c" is not an edge'),
        ("from,to\na,b\nc,d,e\n", "line 3: this row has 3 cells"),
        ('from,to\na,"b\nc,d\n', "line 2: a quotation mark"),
        ("from,to\n,b\n", "line 2: this edge has no first node"),
        ("1 2 3\n2 4\n3 4 5 6\n4 5\n5 6", "--format adjlist"),
        ("node,cost\na,1\nb,2\n", "--costs"),
        ("from,to\na,b\n\nnode,cost\na,1\n", "line 4: a table of costs starts here"),
        ("a -> b\nb ->\n", 'line 2: "b ->" is not an edge'),
        ("a,b,1\nb,c,0\nc,d,1\n", "--format dream"),
        ("0 1\n2 0", "--format matrix or --format edges"),
        ("0,1,0,0\n0,0,1,0\n0,0,0,1\n", "square"),
        (",a,b,c\na,0,1,0\nb,0,0\nc,0,0,0\n", "line 3: a matrix must be a square"),
        (",a,b,c\na,0,1,0\nb,0,0,NaN\nc,0,0,0\n", 'line 3: "NaN" is not a number'),
        (",a,b,c\na,0,1,0\nb,0,0,1\nd,0,0,0\n", 'line 4: the row "d"'),
        ("a,b,c,d\n" + "0.1,-2.3,1.1,0.7\n" * 9, "square"),
        ("Graph Nodes:\na;b\nGraph Edges:\n1. a --> c\n", 'line 4: "c" is not under'),
        ("Graph Nodes:\na;b\nGraph Edges:\n1. a ==> b\n", "line 4"),
        ("digraph {\na -> b\nb -> ", "line 3: the file ends"),
        ("graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", "not a declared node"),
        ("<graphml>\n<graph></graphml>", "line 2: the XML is broken"),
        ('{"nodes": [', "JSON is broken"),
        ("variable a { }\nprobability ( a ) { table", "not closed"),
        ("p edge 2 1\ne 1 3\n", 'line 2: "3" is not a node from 1 to 2'),
        ("p edge 2 1\ne 1\n", "line 2"),
        ("p edge 2 0\nn 1 -4\n", "line 2: the weight of node 1 is -4"),
        ("digraph { a [cost=2]; a -> b }", 'no cost for 1 node: "b"'),
    ],
)
def test_bad_input_gets_one_clear_line(content, message, read):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        read(content)
    assert "graph.txt" in str(caught.value)
    assert "\n" not in str(caught.value)
