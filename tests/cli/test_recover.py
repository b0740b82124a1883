"""`simulate` and `recover` as commands, and the folders that pass between them."""

import csv
import json

import networkx as nx
import numpy as np
import pytest

from tests.lab.worlds import draw

ARCS = [["a", "b"], ["b", "c"]]


@pytest.fixture
def lab(cli, tmp_path, monkeypatch):
    """The chain a -> b -> c, a plan that sets b and then a, and its simulated data."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "dag.csv").write_text("from,to\na,b\nb,c\n")
    write_plan(tmp_path, [["b"], ["a"]])
    assert (
        cli("simulate", "dag.csv", "plan.json", "-o", "data", "--samples", 2000, "--latents", 2).status == 0
    )
    return tmp_path


def write_plan(folder, interventions, kind="separating"):
    plan = {"format": 1, "kind": kind, "m": len(interventions), "interventions": interventions}
    (folder / "plan.json").write_text(json.dumps(plan))


def recover(cli, *flags, graph="dag.csv"):
    return cli("recover", graph, "plan.json", "data", *flags)


def test_the_arrows_come_from_the_data_and_not_from_the_graph_file(cli, lab):
    (lab / "reversed.csv").write_text("from,to\nb,a\nc,b\n")
    found = recover(cli, "--json", graph="reversed.csv").json
    assert (sorted(found["arcs"]), found["absent"], found["unknown"]) == (ARCS, [], [])


def test_a_strong_plan_finds_ancestors_in_a_supergraph(cli, lab):
    (lab / "dag.csv").write_text("from,to\na,b\nb,c\nd,c\n")
    (lab / "super.csv").write_text("from,to\na,b\nb,c\nd,c\na,c\nb,d\n")
    cli("solve", "super.csv", "--strong", "-o", "plan.json")
    cli("simulate", "dag.csv", "plan.json", "-o", "data", "--latents", 1)
    found = recover(cli, "--json", graph="super.csv").json
    assert sorted(found["arcs"]) == sorted([*ARCS, ["a", "c"], ["d", "c"]])
    assert [sorted(pair) for pair in found["absent"]] == [["b", "d"]]


def test_the_text_says_why_a_pair_is_unknown(cli, lab):
    write_plan(lab, [["c"]])
    cli("simulate", "dag.csv", "plan.json", "-o", "data")
    heading, arrow, *rest = recover(cli).out.splitlines()
    assert heading == "Cause -> effect:"
    assert arrow.startswith("  b -> c  experiment 1: c leaves b unmoved, effect 0.0")
    assert arrow.endswith(" against c -> b")
    assert rest == [
        "Unknown, since these experiments cannot tell:",
        "  a ? b",
        "Decided 1 of 2 edges.",
    ]


def test_files_hold_the_same_arrows(cli, lab):
    assert recover(cli, "-o", "out.csv", "-o", "out.json", "-o", "out.svg").status == 0
    rows = csv.DictReader((lab / "out.csv").read_text("utf-8-sig").splitlines())
    assert [[row["from"], row["to"]] for row in rows] == ARCS
    assert json.loads((lab / "out.json").read_text())["arcs"] == ARCS
    assert "2 arrows" in (lab / "out.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: (data / "experiment-2.csv").unlink(), "no data for experiment 2"),
        (lambda data: (data / "experiment-2.csv").rename(data / "experiment-0.csv"), "count from 1"),
        (lambda data: (data / "exp1.csv").write_text("a,b,c\n"), "all stand for experiment 1"),
        (lambda data: (data / "experiment-2.csv").write_text("a,B,c\n1,2,3\n"), 'Did you mean "B"'),
        (lambda data: write_plan(data.parent, [["a"], ["b"]]), "simulated with b set"),
        (lambda data: data.rename(data.with_name("elsewhere")), "cannot be read"),
    ],
)
def test_what_is_missing_is_named(cli, lab, change, message):
    change(lab / "data")
    run = recover(cli)
    assert (run.status, run.out) == (2, "") and message in run.err


def test_a_simulation_replaces_an_earlier_one_and_never_measured_data(cli, lab):
    write_plan(lab, [["b"]])
    assert cli("simulate", "dag.csv", "plan.json", "-o", "data").status == 0
    assert sorted(file.name for file in (lab / "data").iterdir()) == ["experiment-1.csv", "simulation.json"]
    measured = lab / "data" / "experiment-1.csv"
    measured.write_text("a,b,c\n1,2,3\n")
    run = cli("simulate", "dag.csv", "plan.json", "-o", "data")
    assert run.status == 2 and "did not come from a simulation" in run.err
    assert measured.read_text() == "a,b,c\n1,2,3\n"


def test_awkward_names_stay_text_and_come_back(cli, lab):
    names = ["=1+1", "$x^$, µ", "# 7"]
    (lab / "dag.csv").write_text('from,to\n"{0}","{1}"\n"{1}","{2}"\n'.format(*names), "utf-8")
    write_plan(lab, [[names[1]]])
    cli("simulate", "dag.csv", "plan.json", "-o", "data")
    assert recover(cli, "--json", "-o", "out.csv", "-o", "out.png").json["arcs"] == [names[:2], names[1:]]
    for file in ("out.csv", "data/experiment-1.csv"):
        cells = {cell for row in csv.reader((lab / file).read_text("utf-8").splitlines()) for cell in row}
        assert "'=1+1" in cells and "=1+1" not in cells


def test_a_folder_of_format_1_is_still_understood(cli, lab):
    (lab / "data" / "experiment-1.csv").write_bytes(b"a,b\n1,2\n")
    (lab / "data" / "simulation.json").write_text(
        '{"format": 1, "seed": 0, "experiments": {"experiment-1.csv": {"members": ["a"], "sha256": '
        '"492d5ea496056f1a6a6592241032fab764c321596317930b4fa0e1e8bc3b7470"}}, '
        '"weights": [["a", "b", 0.7]], "latents": [], "noise": [["a", 1.0], ["b", 0.7]]}'
    )
    assert "simulated with a set" in recover(cli).err


@pytest.mark.parametrize("output", ["data", "data.csv"])
@pytest.mark.parametrize("controls", [0, 1000])
@pytest.mark.parametrize("treatment", ["random", "knockout", "shift"])
def test_each_kind_of_simulation_is_recovered(cli, lab, treatment, controls, output):
    flags = "--treatment", treatment, "--controls", controls, "--samples", 1000
    assert cli("simulate", "dag.csv", "plan.json", "-o", output, *flags).status == 0
    said = ["--random-values"] * ((treatment, controls, output) == ("random", 0, "data.csv"))
    assert sorted(cli("recover", "dag.csv", "plan.json", output, "--json", *said).json["arcs"]) == ARCS


def test_measurements_are_never_replaced(cli, lab):
    (lab / "sheet.csv").write_text(content := "sample,experiment,targets,a\n1,1,b,0.5\n")
    for command in ("samples", "simulate"):
        assert cli(command, "dag.csv", "plan.json", "-o", "sheet.csv").status == 2
    assert recover(cli, "-o", "data/experiment-1.csv").status == 2
    assert (lab / "sheet.csv").read_text() == content


def test_from_pc_through_two_rounds_to_the_true_dag(cli, tmp_path, monkeypatch):
    search = pytest.importorskip("causallearn.search.ConstraintBased.PC")
    pandas, pydot = pytest.importorskip("pandas"), pytest.importorskip("pydot")
    monkeypatch.chdir(tmp_path)
    dag = nx.DiGraph(["ab", "ac", "bc", "cd", "de", "fe", "gf", "hg", "ei", "xy", "yz", "xz"])
    observed = draw(dag, [[]] * 5000)
    values = np.column_stack([observed[v] for v in dag])
    learned = search.pc(values, alpha=0.01, node_names=list(dag), show_progress=False)
    (tmp_path / "pc.txt").write_text(str(learned.G))

    def run_round(graph, number, experiments):
        cli("solve", graph, "--edges", "unoriented", "--max-size", 1, "-o", f"plan{number}.json")
        cli("samples", graph, f"plan{number}.json", "--samples", 400, "-o", f"sheet{number}.csv")
        sheet = pandas.read_csv(f"sheet{number}.csv", keep_default_na=False).head(400 * experiments)
        measured = draw(dag, [text.split(";") for text in sheet.targets], seed=number)
        sheet.assign(**{v: measured[v] for v in dag}).to_csv(f"sheet{number}.csv", index=False)
        flags = "--edges", "unoriented", "--so-far", "--json", "-o", f"{number}.json", "-o", f"{number}.dot"
        return cli("recover", graph, f"plan{number}.json", f"sheet{number}.csv", *flags).json

    first = run_round("pc.txt", 1, experiments=1)
    assert set(first["why_unknown"]) == {"pending"} and first["pairs"][0]["source"] == "tested"
    assert cli("solve", "1.json", "--edges", "unoriented", "--json").json["edges"] == len(first["unknown"])
    assert not run_round("1.json", 2, experiments=9)["unknown"]
    edges = pydot.graph_from_dot_file("2.dot")[0].get_edges()
    assert {(e.get_source().strip('"'), e.get_destination().strip('"')) for e in edges} == set(dag.edges)
    assert not any(edge.get("dir") for edge in edges)


def test_open_edges_that_are_written_without_costs_are_pointed_out(cli, lab):
    assert "--costs" not in recover(cli, "-o", "out.dot").err
    write_plan(lab, [["c"]])
    cli("simulate", "dag.csv", "plan.json", "-o", "data", "--samples", 200)
    (lab / "costs.csv").write_text("node,cost\na,inf\nb,2\nc,3\n")
    assert "no costs in out.dot" in recover(cli, "-o", "out.dot").err
    assert (
        "no costs in out.csv," in recover(cli, "--costs", "costs.csv", "-o", "out.dot", "-o", "out.csv").err
    )


@pytest.mark.parametrize("text", ["sample,experiment,targets,a\n1,1,b,0.5\n", "a,b\n0.1,2\n"])
def test_no_command_replaces_measurements(cli, lab, text):
    (lab / "kept.csv").write_text(text)
    for command, *data in (["recover", "data"], ["samples"], ["simulate"]):
        assert cli(command, "dag.csv", "plan.json", *data, "-o", "kept.csv").status == 2
        assert (lab / "kept.csv").read_text() == text
    for _ in range(2):
        assert recover(cli, "-o", "own.csv", "-o", "own.txt").status == 0
