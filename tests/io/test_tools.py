"""What other tools print and save."""

import io
import json
import re
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

from sepopt import InputError
from tests.io.support import costs, marked, notices

CHAIN = {"fog --> ice", "ice --> jam"}
MATRIX = np.array([[0, 1, 0], [0, 0, 1], [0, 0, 0]])
NAMES = ["fog", "ice", "jam"]
FRAME = pd.DataFrame({"from": NAMES[:2], "to": NAMES[1:]})

PRINTED = {
    "arcs": '> arcs(fit)\n     from  to   \n[1,] "fog" "ice"\n[2,] "ice" "jam"\n',
    "list item": '> fit\n$arcs\n     from  to\n[1,] "fog" "ice"\n[2,] "ice" "jam"\n>',
    "reprex": 'arcs(fit)\n#>      from  to\n#> [1,] "fog" "ice"\n#> [2,] "ice" "jam"\n',
    "assigned string": "model <- '[fog][ice|fog][jam|ice]'\n",
    "unquoted string": "[1] [fog][ice|fog][jam|ice]\n",
    "igraph's edges": "+ 2/2 edges from 3f1c9aa (vertex names):\n[1] fog->ice ice->jam\n",
    "unnamed arcs": '     [,1]  [,2] \n[1,] "fog" "ice"\n[2,] "ice" "jam"\n',
    "knitted frame": "##   from  to strength\n## 4  fog ice     0.91\n## 9  ice jam     0.85\n",
    "tibble": "# A tibble: 2 × 2\n  from  to   \n  <chr> <chr>\n1 fog   ice  \n2 ice   jam  \n",
    "data.table": "     from     to\n   <char> <char>\n1:    fog    ice\n2:    ice    jam\n",
    "dagitty's edges": "    v   w  e  x  y\n1 fog ice -> NA NA\n2 ice jam -> NA NA\n",
    "wrapped matrix": "    fog ice\nfog   0   1\nice   0   0\njam   0   0\n"
    "    jam\nfog   0\nice   1\njam   0\n",
    "amat": "Adjacency Matrix 'amat' (3 x 3) of type ‘cpdag’:\n    fog ice jam\nfog   .   .   .\n"
    "ice   1   .   .\njam   .   1   .\n",
    "pag": "Adjacency Matrix 'amat' (3 x 3) of type 'pag':\n    fog ice jam\nfog   .   2   .\n"
    "ice   3   .   2\njam   .   3   .\n",
    "sparse": '3 x 3 sparse Matrix of class "dgCMatrix"\n    fog ice jam\nfog   .   1   .\n'
    "ice   .   .   1\njam   .   .   .\n",
    "model string": '> modelstring(fit)\n[1] "[fog][ice|fog][jam|ice]"\n',
    "R code": 'dag = model2network("[fog][ice|fog][jam|ice]")\n',
    "summary": "\n  Bayesian network learned via Score-based methods\n\n  model:\n   [fog][ice|fog]\n"
    "   [jam|ice] \n  nodes:      3 \n  arcs:       2 \n",
    "igraph": "IGRAPH 3f1c9aa DN-- 3 2 -- \n+ attr: name (v/c)\n+ edges from 3f1c9aa (vertex names):\n"
    "[1] fog->ice ice->jam\n",
    "pandas": str(FRAME),
    "pandas matrix": str(pd.DataFrame(MATRIX, NAMES, NAMES)),
    "polars": "shape: (2, 2)\n┌──────┬─────┐\n│ from ┆ to  │\n│ ---  ┆ --- │\n│ str  ┆ str │\n"
    "╞══════╪═════╡\n│ fog  ┆ ice │\n│ ice  ┆ jam │\n└──────┴─────┘\n",
    "networkx": repr(nx.DiGraph(FRAME.to_numpy().tolist()).edges),
}
SAVED = {
    "hugin": '% by hand\nnet { name = "50% {"; }\ndiscrete node fog { states = ("y" "n"); }\n'
    "continuous node ice { }\nnode jam { }\nutility gain { }\npotential (ice | fog) { data = (); }\n"
    "potential (jam|ice) { }\npotential (gain | fog jam) { }",
    "hugin class": "class roads\n{\n inputs = ();\n node fog { states = (); }\n node ice { }\n node jam { }\n"
    " potential (ice | fog) { }\n potential (jam | ice) { }\n} % class roads\n",
    "genie": '<?xml version="1.0"?>\n<!-- GeNIe -->\n<smile id="n"><nodes><cpt id="fog"/><noisymax id="ice">'
    '<parents>fog</parents></noisymax><equation id="jam"><parents>ice</parents></equation></nodes>'
    '<extensions><genie><node id="fog"><name>Fog</name></node></genie></extensions></smile>',
    "genie dsl": "net roads\n{\n node fog { PARENTS = (); };\n node ice { PARENTS = (fog); };\n"
    " node jam { PARENTS = (ice); };\n};",
    "genie netica": "// ~->[DNET-1]->~\nbnet roads {\nnode fog { parents = (); };\n"
    "node ice { parents = (fog); };\nnode jam { kind = NATURE; parents = (ice); };\n"
    "node TITLE1 { kind = CONSTANT; };\n};",
    "bif dsc": 'belief network "unknown"\nnode fog { }\nnode ice { }\nnode jam { }\n'
    "probability ( ice | fog ) { }\nprobability ( jam | ice ) { }",
    "bif xml": '<?xml version="1.0"?>\n<!DOCTYPE BIF [<!ELEMENT BIF (NETWORK)*>]>\n<BIF><NETWORK>'
    + "".join(f"<VARIABLE><NAME>{name}</NAME></VARIABLE>" for name in NAMES)
    + "<DEFINITION><FOR>ice</FOR><GIVEN>fog</GIVEN></DEFINITION>"
    "<DEFINITION><FOR>jam</FOR><GIVEN>ice</GIVEN></DEFINITION></NETWORK></BIF>",
    "gexf": "\n".join(nx.generate_gexf(nx.DiGraph(FRAME.to_numpy().tolist()))),
    "xgmml": '<graph label="n" directed="1"><node id="1" label="fog"/><node id="2" label="ice"/>'
    '<node id="3" label="jam"/><edge source="1" target="2"/><edge source="2" target="3"/></graph>',
    "pajek": "\n".join(nx.generate_pajek(nx.DiGraph(FRAME.to_numpy().tolist()))),
    "dagitty": 'dag {\ngraph [bb="-1,-1,1,1"]\nnode [width=2]\nfog [pos="0,0"]\nfog -> ice -> jam\n}',
    "json": '{"directed_edges": [["fog", "ice"]], "edges": [["jam", "<--", "ice"]]}',
}


def saved(write, array):
    file = io.BytesIO()
    write(file, array)
    return file.getvalue()


@pytest.mark.parametrize("name", PRINTED)
def test_print_outs(name, read):
    graph = read(PRINTED[name])
    assert (marked(graph), sorted(graph)) == (CHAIN, NAMES)


@pytest.mark.parametrize("name", SAVED)
def test_saved_networks(name, read):
    for graph in (read(SAVED[name]), read(SAVED[name], format=name.split()[0])):
        assert (marked(graph), sorted(graph)) == (CHAIN, NAMES)
        assert f" as {name.split()[0]}:" in notices(graph)


@pytest.mark.parametrize(
    "content",
    [
        saved(np.save, MATRIX),
        saved(np.save, np.asfortranarray(MATRIX * 0.3)),
        saved(np.save, np.array([[0.0, 1], [1, 2]])),
        saved(np.save, np.array([["", "-->", ""], ["<--", "", "-->"], ["", "<--", ""]])[:, :, None]),
        saved(np.savez, MATRIX),
        saved(sparse.save_npz, sparse.csr_array(MATRIX)),
        saved(mmwrite, sparse.coo_array(MATRIX)),
        str(MATRIX * 1.0),
        repr(MATRIX),
    ],
    ids=range(9),
)
def test_arrays(content, read):
    assert marked(read(content)) == {"0 --> 1", "1 --> 2"}


def test_r_numbers_an_unnamed_matrix_from_one(read):
    content = "     [,1] [,2] [,3]\n[1,]    0    1    0\n[2,]    0    0    1\n[3,]    0    0    0\n"
    assert marked(read(content)) == {"1 --> 2", "2 --> 3"}
    sparse_print = '3 x 3 sparse Matrix of class "dgCMatrix"\n\n[1,] . 1 .\n[2,] . . 1\n[3,] . . .\n'
    assert marked(read(sparse_print)) == {"1 --> 2", "2 --> 3"}
    assert marked(read(content, format="pcalg")) == {"1 <-- 2", "2 <-- 3"}


def test_an_ods_workbook(read):
    def sheet(name, rows, style="shown"):
        def cell(text):
            value = f' office:value="{text}"' if isinstance(text, float) else ""
            return f"<table:table-cell{value}><text:p>{text}</text:p></table:table-cell>"

        blanks = '<table:table-cell table:number-columns-repeated="16000"/>'
        body = "".join(
            f"<table:table-row>{''.join(map(cell, row))}{blanks}</table:table-row>" for row in rows
        )
        padding = f'<table:table-row table:number-rows-repeated="1048000">{blanks}</table:table-row>'
        return f'<table:table table:name="{name}" table:style-name="{style}">{body}{padding}</table:table>'

    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(
            "content.xml",
            '<office:document-content xmlns:office="o" xmlns:table="t" xmlns:text="x" xmlns:style="s">'
            '<style:style style:name="hidden"><style:table-properties table:display="false"/></style:style>'
            "<office:body><office:spreadsheet>"
            + sheet("Old", [["from", "to"], ["x", "y"]], "hidden")
            + sheet("Edges", [["from", "to"], ["big<text:s/>fog", "ice"]])
            + sheet("Costs", [["node", "cost"], ["big fog", 1.234], ["ice", 2.0]])
            + "</office:spreadsheet></office:body></office:document-content>",
        )
    graph = read(file.getvalue())
    assert (marked(graph), costs(graph)) == ({"big fog --> ice"}, {"big fog": 1.234, "ice": 2})


@pytest.mark.parametrize("is_old", [False, True])
def test_tetrads_json(is_old, read):
    def constant(name, names):
        return {"ordinal": names.index(name)} if is_old else name

    def edge(u, v, ends, absent):
        shares = [("nil", absent), ("ta", 1 - absent)]
        return {
            **{"node1": {"name": u}, "node2": {"name": v}},
            **{f"endpoint{i}": constant(end, ["TAIL", "ARROW", "CIRCLE"]) for i, end in enumerate(ends, 1)},
            "edgeTypeProbabilities": [{"edgeType": kind, "probability": share} for kind, share in shares],
        }

    kinds = {"fog": "MEASURED", "ice": "MEASURED", "jam": "MEASURED", "u": "LATENT"}
    stored = {
        "nodes": [
            {"name": n, "nodeType": constant(kind, ["MEASURED", "LATENT"])} for n, kind in kinds.items()
        ],
        "edgesSet": [
            edge("ice", "fog", ("ARROW", "CIRCLE"), 0.1),
            edge("ice", "jam", ("TAIL", "ARROW"), 0.7),
        ],
    }
    content = json.dumps({"graph": stored} if is_old else stored)
    assert (marked(read(content)), sorted(read(content))) == ({"fog o-> ice", "ice --> jam"}, NAMES)
    assert marked(read(content, threshold=0.5)) == {"fog o-> ice"}


@pytest.mark.parametrize(
    "content",
    [
        'digraph { "Unobserved Confounders" -> a; u [label="U (latent)"]; u -> a -> b }',
        'digraph { u [observed="no"]; u -> a; u -> b; a -> b }',
        'digraph { u [label="Unobserved Confounders"]; u -> {a b}; a -> b }',
        'graph [ directed 1 node [ id "u" observed "no" ] node [ id "a" observed "yes" ] node [ id "b" ] '
        'edge [ source "u" target "a" ] edge [ source "a" target "b" ] ]',
        '{"nodes": [{"id": "u", "type": "Latent"}, {"id": "a", "hidden": false}, {"id": "b"}],'
        '"links": [["u", "a"], ["a", "b"]]}',
    ],
)
def test_hidden_nodes_are_not_set(content, read):
    assert list(read(content)) == ["a", "b"]


@pytest.mark.parametrize("missing", ["", "NaN", "NA"])
def test_lingams_confounded_pair_is_kept(missing, read):
    content = f",fog,ice,jam\nfog,0,{missing},0\nice,{missing},0,0\njam,0,0.8,0"
    assert marked(read(content)) == marked(read(content, format="lingam")) == {"fog <-> ice", "ice --> jam"}
    with pytest.raises(InputError, match="--format lingam"):
        read(content, edges="unoriented")
    with pytest.raises(InputError, match=r'"fog" and "ice" is missing.*--format lingam'):
        read(content.replace("0.8", "1"))


def test_half_a_matrix_may_be_a_symmetric_one(read):
    content = ",a,b,c\na,0,,\nb,1,0,\nc,0,1,0"
    assert len(read(content).edges) == 2
    with pytest.raises(InputError, match="one half of it is blank"):
        read(content, edges="unoriented")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PRINTED["arcs"] + ' [ reached getOption("max.print") -- omitted 9 rows ]', "whole graph"),
        (PRINTED["tibble"] + "# ℹ 31 more rows", "whole graph"),
        (PRINTED["igraph"].replace("3 2 --", "3 5 --"), "whole graph"),
        (str(pd.concat([FRAME] * 50)), "whole graph"),
        (str(np.eye(50)), "whole graph"),
        ("     from  to\n1 big fog ice\n2     ice jam", "do not line up"),
        ("  model:\n    [partially directed graph]\n  nodes: 6\n", "write.csv(arcs(fit))"),
        ("Object of class 'pcAlgo', from Call:\npc(suffStat = s)\nNumber of undirected edges:  1", "amat"),
        ("a E @0.1,0.2\nb O @1,2\n\na b\n", "old format"),
        ("1 fog\n2 ice\n#\n1 2\n", "Trivial Graph Format"),
        (SAVED["hugin"].replace("(jam|ice)", "(jam|mud)"), '"mud", which is not a declared node'),
        (SAVED["genie dsl"][:-5], "not closed"),
        ('{"nodes": [{"name": "a"}], "edgesSet": [{"node1": {"name": "a"}}]}', "as Tetrad writes it"),
        (saved(np.save, np.array([{}])), "Python objects"),
        (saved(np.save, MATRIX)[:-9], "damaged"),
        (saved(np.save, np.zeros((2, 3, 3))), "shape is (2, 3, 3)"),
    ],
    ids=range(16),
)
def test_what_is_not_the_whole_graph_is_refused(content, message, read):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content)
