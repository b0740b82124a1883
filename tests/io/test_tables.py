"""Tables as people save them give the same result as clean ones."""

import math
import re
import unicodedata
from fractions import Fraction

import pytest

from sepopt import InputError, read_graph, solve
from sepopt.io import read_importance
from tests.io.support import FIXTURES, GARDEN, costs, marked, notices, workbook

EDGES = [["from", "to"], ["Café", "NA"], ["NA", "007"], ["007", "1e3"], ["1e3", "big one"]]
COSTS = [
    ["node", "cost"],
    ["Café", "12000"],
    ["NA", "1234.5"],
    ["007", "0.1"],
    ["1e3", "40"],
    ["big one", "0"],
]


def text(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in rows)


def numbered(rows, corner):
    return [[*corner, *rows[0]], *([str(i), *row] for i, row in enumerate(rows[1:], 1))]


def in_quotes(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


FORMS = {
    "clean": text,
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: text(rows, "\t", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "Windows code page": lambda rows: text(rows).encode("cp1252"),
    "separate accents": lambda rows: unicodedata.normalize("NFD", text(rows)),
    "CR": lambda rows: text(rows, end="\r"),
    "CR CR LF": lambda rows: text(rows, end="\r\r\n"),
    "no last line end": lambda rows: text(rows).rstrip(),
    "semicolons": lambda rows: text(rows, ";").replace(".", ","),
    "semicolons, no header": lambda rows: text(rows[1:], ";").replace(".", ","),
    "sep line": lambda rows: "sep=|\n" + text(rows, "|"),
    "blank rows": lambda rows: "\n" + text(rows, end="\n,\n  \n"),
    "title": lambda rows: "Garden study\nExported on Monday, by the lab\n\n" + text(rows),
    "padded title": lambda rows: "Garden study,\n" + text(rows),
    "title, no header": lambda rows: "Garden study\n" + text(rows[1:]),
    "comments": lambda rows: "# a, b\n" + text(rows) + "# the end\n",
    "upper-case header": lambda rows: text([[cell.upper() for cell in rows[0]], *rows[1:]]),
    "V1, V2": lambda rows: text([["V1", "V2"], *rows[1:]]),
    "pandas' 0, 1": lambda rows: text([["0", "1"], *rows[1:]]),
    "no header": lambda rows: text(rows[1:]),
    "repeated header": lambda rows: text([*rows[:3], rows[0], *rows[3:]]),
    "write.csv": lambda rows: text(in_quotes(numbered(rows, [""]))),
    "write.csv, V1": lambda rows: text(numbered([["V1", "V2"], *rows[1:]], [""])),
    "write.table": lambda rows: text(in_quotes(numbered(rows, [])), " "),
    "write.table, commas": lambda rows: text(numbered(rows, [])),
    "row numbers": lambda rows: text(numbered(rows, ["#"])),
    "row numbers, no header": lambda rows: text(numbered(rows, [])[1:]),
    "extra columns": lambda rows: text(
        [["note", *rows[0], "year"], *(["x", *row, "2020"] for row in rows[1:])]
    ),
    "columns swapped": lambda rows: text(row[::-1] for row in rows),
    "empty columns": lambda rows: text(["", *row, "", ""] for row in rows),
    "stray spaces": lambda rows: text(rows, " ,\xa0 ", " \n"),
    "spaces around quotes": lambda rows: text(in_quotes(rows), " , "),
    "workbook": lambda rows: workbook(Data=rows),
    "later sheet": lambda rows: workbook(
        Notes=[["Read me"]], Data=[[], ["Title"], *([None, *row] for row in rows)]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_graphs_and_costs(form, read):
    graph = read(FORMS[form](EDGES), FORMS[form](COSTS))
    assert list(graph.edges) == list(map(tuple, EDGES[1:]))
    assert costs(graph) == {name: float(cost) for name, cost in COSTS[1:]}


@pytest.mark.parametrize(
    "header",
    [
        "Source,Target",
        "cause,effect",
        "parent,child",
        "Node 1,Node 2",
        "gene_a,gene_b",
        "TF,Target Gene",
        "u,v",
        "FromNodeId,ToNodeId",
        "#source,target",
        "X1,X2",
        "Regulator,Gene",
    ],
)
def test_common_names_of_a_header(header, read):
    assert marked(read(f"{header}\nrain,wet\n")) == {"rain --> wet"}


@pytest.mark.parametrize("content", ["V1,V2\nV2,V3", "X1,X2\nX3,X4", "gene1,gene2\ngene2,gene3", "x,y\nz,w"])
def test_an_edge_is_not_taken_for_a_header(content, read):
    assert read(content).number_of_edges() == 2


def test_a_doubtful_first_row_is_announced_and_the_flag_settles_it(read):
    content = "links,rechts\nr1,r2\n"
    assert "was read as an edge. If it is a header, pass --header yes" in notices(read(content))
    assert marked(read(content, header=True)) == {"r1 --> r2"}
    assert "--header no" in notices(read("V1,V2\nrain,wet"))
    assert read("from,to\nrain,wet", header=False).number_of_edges() == 2


def test_another_code_page_is_announced_and_the_flag_settles_it(read):
    content = "from,to\nдождь,wet\n".encode("cp1251")
    assert "--encoding" in notices(read(content))
    assert marked(read(content, encoding="cp1251")) == {"wet <-- дождь"}
    with pytest.raises(InputError, match=r"no cost for .* --encoding"):
        read("дождь,wet", "дождь,1\nwet,2".encode("cp1251"))
    with pytest.raises(InputError, match="not an encoding"):
        read(content, encoding="cyrilic")


def test_what_is_dropped_is_said(read):
    graph = read("from,to,weight\na,b,1\na,b,2\nc,c,1\nd,,\nA,b,1\n")
    assert (set(graph), marked(graph)) == (set("abcdA"), {"a --> b", "A --> b"})
    for notice in (
        '1 self-loop dropped, at "c"',
        "1 repeated edge",
        "--threshold",
        "look alike",
        "no edge",
    ):
        assert notice in notices(graph)


@pytest.mark.parametrize(
    ("content", "a", "b"),
    [
        ('a,"1,234.50"\nb,"12,000"', 1234.5, 12000),
        ('a,"$1,200"\nb,$ 3', 1200, 3),
        ("a;1.234,50 €\nb;12.000 €", 1234.5, 12000),
        ("a;1.200 €\nb;30,- €", 1200, 30),
        ("a;1\u202f234,5\nb;12 000", 1234.5, 12000),
        ("a;CHF 1'234.50\nb;0.125", 1234.5, 0.125),
        ('a,"₹1,23,456"\nb,2', 123456, 2),
        ("a;1,234\nb;2", 1.234, 2),
        ("a,1.234\nb,1E+03", 1.234, 1000),
        ("a,Inf\nb,∞", math.inf, math.inf),
        ("a 5\nb 6", 5, 6),
        ("Variable,Weight (kg),Cost (USD)\na,9,1\nb,9,2\nTotal,18,3", 1, 2),
        ("gene,dollars\na,1\nb,2", 1, 2),
        (
            "a,0.1000000000000000001\nb,12345678901234567890123",
            Fraction(10**18 + 1, 10**19),
            12345678901234567890123,
        ),
        ('{"a": 0.1, "b": "inf"}', 0.1, math.inf),
        (workbook(S=[["node", "cost"], ["a", 1.234], ["b", 0.1 + 0.2]]), 1.234, 0.3),
    ],
)
def test_amounts(content, a, b, read):
    assert costs(read("a,b", content)) == {"a": a, "b": b}


@pytest.mark.parametrize(
    "content", ["1,3\n2,1\n3,2", "node,cost\n1,3\n2,1\n3,2", ",node,cost\n0,3,2\n1,1,3\n2,2,1"]
)
def test_numbered_nodes_are_not_mixed_up_with_their_costs(content, read):
    assert costs(read("p edge 3 0", content)) == {"1": 3, "2": 1, "3": 2}


def test_an_ambiguous_number_names_the_flag_that_settles_it(read):
    content = "node;cost\na;1.200\nb;40"
    with pytest.raises(InputError, match=r'line 2: "1.200" could be 1200 .* --decimal'):
        read("a,b", content)
    assert costs(read("a,b", content, decimal="comma"))["a"] == 1200
    assert costs(read("a,b", content, decimal="point"))["a"] == 1.2
    assert '"1,200" was read as 1200' in notices(read("a,b", 'a,"1,200"\nb,40'))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("node,cost\nRaf,-1\nMek,2", 'line 2: the cost of "Raf" is -1, which is negative'),
        ("Raf,NaN\nMek,2", 'line 1: the cost of "Raf" is NaN'),
        ("node,cost\nRaf,\nMek,2", 'line 2: the cost of "Raf" is missing'),
        ("Raf\nMek,2", 'line 1: the cost of "Raf" is missing'),
        ("node,cost\nRaf,cheap\nMek,2", "not a number"),
        ("node,cost\nRaf,1e999999999\nMek,2", "Change the unit"),
        ("node,cost\nRaf,1", 'no cost for 1 node: "Mek"'),
        ("node,cost\n", "no cost for 2 nodes"),
        ("", "empty"),
        ("node,cost\nMek,2\nRafl,1", 'line 3: "Rafl" is not in the graph. Did you mean "Raf"?'),
        ("node,cost\nRaf,1\nMek,2\nRaf,3", 'line 4: "Raf" has a second, different cost'),
        ("node,cost\nRaf,1,200\nMek,2", "line 2: this row has more cells"),
        ("node,cost\nRaf,1,5\nMek,2,5", "more cells"),
        ("Raf,1,5\nMek,2", "several columns"),
        ("node;cost\nRaf;1,5\nMek;2.5", 'line 3: "2.5" is not a number with a decimal comma'),
        ("node,cost\nRaf,$1\nMek,€2", "one currency"),
        ("node,low cost,high cost\nRaf,1,2\nMek,1,2", "could each be the cost"),
    ],
)
def test_bad_costs(content, message, read):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        read("Raf,Mek", content)
    assert "costs.csv" in str(caught.value)


def test_a_cost_file_may_add_nodes():
    graph = read_graph(GARDEN, FIXTURES / "garden.costs.csv")
    assert costs(graph)["moon"] == 0
    assert 'added without edges: "moon"' in notices(graph)


def test_decimal_costs_add_up_exactly_and_inf_forbids(read):
    result = solve(read("a,c\nb,c", "a,0.1\nb,0.2\nc,inf"), m=1)
    assert (result.cost, result.design.interventions) == (0.3, [["a", "b"]])


def test_a_workbook_can_hold_both_the_graph_and_its_costs(read):
    edges = [["from", "to"], [7, "b"]]
    graph = read(workbook(Prices=[["node", "cost"], [7, 2.5], ["b", 1]], Edges=edges))
    assert costs(graph) == {"7": 2.5, "b": 1}
    two = workbook(Old=edges, New=[*edges, ["b", "c"]])
    with pytest.raises(InputError, match='2 sheets: 1 "Old" and 2 "New"'):
        read(two)
    assert len(read(two, pick="New")) == 3


IMPORTANCE = [["from", "to", "importance"], ["wet", "rain", "2.5"], ["wet", "slippery", "1200"]]


@pytest.mark.parametrize("form", [name for name in FORMS if "V1" not in name and "pandas" not in name])
def test_forms_of_importances(form, save):
    found = read_importance(save(FORMS[form](IMPORTANCE)), read_graph(GARDEN))
    assert found == {("wet", "rain"): Fraction(5, 2), ("wet", "slippery"): 1200}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("wet,rian,1", 'Did you mean "rain"?'),
        ("wet,season,1", "have no edge"),
        ("wet,rain,-1", "negative"),
        ("wet,rain,inf", "finite"),
        ("wet,rain", "missing"),
        ('wet,rain,"1,200"', "--decimal"),
        ("rain,season,2", "second, different importance"),
    ],
)
def test_bad_importances(row, message, save):
    with pytest.raises(InputError, match=f"line 3: .*{re.escape(message)}"):
        read_importance(save(f"from,to,importance\nseason,rain,1\n{row}\n"), read_graph(GARDEN))


def test_importances_of_edges_that_are_already_oriented_are_passed_over():
    graph = read_graph(GARDEN, edges="essential")
    assert read_importance(FIXTURES / "garden.importance.csv", graph) == {("season", "rain"): 1}


@pytest.mark.parametrize(
    ("content", "what"),
    [
        ("sample,experiment,targets,a,b\n1,1,a,0.5,1.5\n2,1,,0.1,-2\n", "table of samples"),
        ("condition,a,b,c\ncontrol,1,2,3\nko,4,5,7\n", "table of samples"),
        ("condition,targets\nko,a\ncontrol,\n", "table of samples"),
        ("experiment,node,cost\n1,a,5\n2,b,1\n", "a plan"),
    ],
)
def test_the_laboratorys_tables_are_no_graphs(content, what, read):
    with pytest.raises(InputError, match=what):
        read(content)
