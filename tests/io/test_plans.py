import csv
import io
import re
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import openpyxl
import pytest

from sepopt import InputError, check, read_graph, read_plan, solve, write_plan
from tests.io.support import FIXTURES, GARDEN, workbook

NAMES = [
    "=1+1",
    "<b>",
    "007",
    "7",
    "1e3",
    "NA",
    "SEPT2",
    "'quoted",
    "a,b;c",
    "$x^$",
    "é日本",
    "+1",
    "1/2",
    " pad",
    "bell\a",
]


@pytest.fixture(scope="module")
def awkward():
    """Every node is set in a strong design of a cycle."""
    graph = nx.cycle_graph(NAMES)
    nx.set_node_attributes(graph, 0.1, "cost")
    return graph, solve(graph, m=5, strong=True)


@pytest.fixture
def written(awkward, tmp_path):
    def write(ending):
        write_plan(tmp_path / f"plan.{ending}", awkward[1], awkward[0])
        return tmp_path / f"plan.{ending}"

    return write


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_plans_of_format_1_still_open(ending):
    """These files are frozen. A new format gets new ones."""
    graph = read_graph(GARDEN, FIXTURES / "garden.costs.csv")
    plan = read_plan(FIXTURES / "plans" / f"format-1.{ending}", graph)
    assert plan.interventions == [["season", "wet"], ["rain", "sprinkler", "slippery"], []]
    assert plan.kind == "strong"
    assert check(graph, plan, strong=True).cost == 13281.85


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_a_plan_comes_back(ending, awkward, written):
    graph, result = awkward
    assert read_plan(written(ending), graph).interventions == result.design.interventions


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    ("graph", "m"), [(nx.grid_2d_graph(2, 2), 2), (nx.path_graph(3), 1), (nx.empty_graph(2), 0)]
)
def test_nodes_come_back_as_the_graphs_own(ending, graph, m, tmp_path):
    result = solve(graph, m)
    write_plan(tmp_path / f"plan.{ending}", result, graph)
    assert read_plan(tmp_path / f"plan.{ending}", graph).interventions == result.design.interventions


def test_a_run_sheet_comes_back_after_a_spreadsheet_has_saved_it(awkward, written, save):
    graph, result = awkward
    header, *rows = csv.reader(io.StringIO(written("csv").read_text("utf-8-sig")))
    assert not any(cell.startswith(("=", "+", "-", "@")) for row in rows for cell in row)
    rows = [[{"1e3": "1,00E+03"}.get(cell, cell) for cell in row] for row in reversed(rows)]
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows([["Week 12"], [name.title() for name in header], *rows, []])
    for content in (text.getvalue().encode("utf-16"), workbook(Plan=[header, *rows])):
        plan = read_plan(save(content, "saved"), graph)
        assert list(map(set, plan.interventions)) == list(map(set, result.design.interventions))


@pytest.mark.parametrize(
    "content",
    [
        "experiment,node\n1,7\n2,2-Sep\n2,TRUE\n",
        "Node,Experiment\n007,Exp 1\nSEPT2,Exp 2\ntrue,\n",
        "node,experiment 1,experiment 2\n007,1,0\nSEPT2,0,1\ntrue,,x\n",
        '[["007"], ["SEPT2", "true"]]',
    ],
)
def test_plans_that_people_make(content, save):
    graph = nx.path_graph(["007", "SEPT2", "true"])
    assert read_plan(save(content), graph).interventions == [["007"], ["SEPT2", "true"]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 2, "interventions": []}', "Upgrade sepopt"),
        ("experiment,node,format\n1,rain,2", "Upgrade sepopt"),
        ('{"status": "infeasible", "interventions": null}', "no design"),
        ('{"interventions": ["rain"]}', "not a plan"),
        ('{"interventions": [], "kind": "weak"}', "its kind"),
        ("from,to\nrain,007", "not a plan"),
        ("experiment,node\n1,rian", 'line 2: "rian" is not in the graph. Did you mean "rain"?'),
        ("experiment,node\n0,rain", "Count them from 1"),
        ("experiment,node\n1,7", "could be '007' and '07'"),
    ],
)
def test_bad_plans(content, message, save):
    with pytest.raises(InputError, match=re.escape(message)):
        read_plan(save(content), nx.path_graph(["rain", "007", "07"]))


def test_names_stay_text_in_a_workbook(written):
    book = openpyxl.load_workbook(written("xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(NAMES[:-1]) <= {cell.value for cell in cells}
    assert sum(cell.value for cell in book["Run sheet"]["C"][1:]) == pytest.approx(1.5)


def test_names_stay_text_in_the_picture_and_the_page(written):
    assert set(NAMES[:-1]) <= set(ElementTree.parse(written("svg")).getroot().itertext())
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), texts.append
    parser.feed(written("html").read_text("utf-8"))
    assert {"svg", "table"} <= set(tags)
    assert not {"b", "script"} & set(tags)
    assert texts.count("<b>") == 3  # The graph, the matrix and the run sheet.
    assert "Total cost 1.5: proved optimal. Every edge is separated (15)." in texts


@pytest.mark.parametrize(
    ("graph", "m"), [(nx.Graph(), 0), (nx.empty_graph(2), 1000), (nx.path_graph(2500), 1)]
)
def test_any_size_has_a_picture(graph, m, tmp_path):
    write_plan(tmp_path / "plan.PNG", solve(graph, m), graph)
    assert (tmp_path / "plan.PNG").read_bytes().startswith(b"\x89PNG")


def test_a_sheet_never_shows_other_costs_than_were_solved(tmp_path):
    edges, cost = [("a", "b")], {"a": 2, "b": 3}
    result = solve(edges, cost=cost)
    with pytest.raises(InputError, match="costs"):
        write_plan(tmp_path / "plan.csv", result, edges)
    write_plan(tmp_path / "plan.csv", result, edges, cost)
    assert "1,a,2,2," in (tmp_path / "plan.csv").read_text()


def test_a_failed_write_leaves_the_old_file(written, tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.csv").write_text("old")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        written("csv")
    assert {path.name: path.read_text() for path in Path(tmp_path).iterdir()} == {"plan.csv": "old"}
