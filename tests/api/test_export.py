import shutil
import subprocess

import highspy
import networkx as nx
import pyomo.environ as pyo
import pytest

import sepopt
from sepopt.io import write_graph
from tests.brute import brute_force, random_graph, with_circles
from tests.conftest import ROOT
from tests.support import random_case


def optimum_of(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(highs.getObjectiveValue(), 6) if is_solved else None


def solved(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return sepopt.from_pyomo(model)


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("formulation", ["bit", "vector", "level"])
def test_exported_models_have_the_true_optimum(formulation, ending, cli, tmp_path):
    for seed in range(8):
        graph, m, strong, _ = random_case(seed, (5, 6))
        m, miss, path = m if seed else 0, seed % 3, tmp_path / f"model.{ending}"
        write_graph(tmp_path / "graph.graphml", graph)
        flags = ["-m", m, "--miss", miss, "--formulation", formulation, *["--strong"] * strong]
        assert cli("export", tmp_path / "graph.graphml", *flags, "-o", path).status == 0
        found, truth = optimum_of(path), brute_force(graph, m, strong, miss)
        assert found == truth or (formulation == "level" and (truth is None or found <= truth))


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_names_stay_text_and_costs_keep_their_unit(ending, cli, tmp_path):
    graph = nx.cycle_graph(["x\nEnd\nENDATA", "a >= 1", "é" * 900])
    nx.set_node_attributes(graph, dict(zip(graph, (0.5, 0.25, 7), strict=True)), "cost")
    write_graph(tmp_path / "graph.graphml", graph)
    assert (
        cli("export", tmp_path / "graph.graphml", "-m", 2, "-o", path := tmp_path / f"m.{ending}").status == 0
    )
    assert optimum_of(path) == 0.75
    if shutil.which("cbc"):
        assert "0.75000" in subprocess.run(["cbc", path, "solve"], capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    "flags",
    [
        ["-m", 2, "-o", "m.txt"],
        ["-o", "m.lp"],
        ["-m", 2, "--budget", 3, "-o", "m.lp"],
        ["-m", 99, "--formulation", "x", "-o", "m.lp"],
    ],
)
def test_export_refusals(flags, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.csv").write_text("from,to\na,b\n")
    assert cli("export", "g.csv", *flags).status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["g.csv"]


@pytest.mark.parametrize("formulation", ["bit", "vector"])
def test_a_pyomo_model_can_be_extended(formulation):
    graph = nx.Graph([((0, 1), "b"), ("b", 3)])
    model = sepopt.to_pyomo(graph, 2, formulation=formulation)
    assert sorted(solved(model).interventions) == [[], ["b"]]
    # A row that no optimum needs must still be on offer.
    model.both = pyo.Constraint(expr=model.x[(0, 1), 0] + model.x[(0, 1), 1] == 2)
    assert sepopt.check(graph, solved(model).interventions).cost == pyo.value(model.cost) == 3


@pytest.mark.parametrize("formulation", ["bit", "vector"])
def test_circles_reach_the_file_and_pyomo(formulation, tmp_path):
    for seed in range(4):
        graph = with_circles(random_graph(5, 0.7, seed), seed)
        sepopt.export(graph, 3, output=tmp_path / "m.mps", formulation=formulation, miss=seed % 2)
        model = sepopt.to_pyomo(graph, 3, formulation=formulation, miss=seed % 2)
        solved(model)
        assert optimum_of(tmp_path / "m.mps") == pyo.value(model.cost) == brute_force(graph, 3, miss=seed % 2)


@pytest.mark.parametrize(("unit", "power"), [("e-9", 9), ("e30", -16), ("", 0)])
def test_costs_are_scaled_into_a_solvers_range(unit, power, cli, tmp_path):
    (tmp_path / "g.csv").write_text("from,to\na,b\nb,c\na,c\n")
    (tmp_path / "c.csv").write_text(f"node,cost\na,5{unit}\nb,1{unit}\nc,2{unit}\n")
    paths = [tmp_path / "m.lp", tmp_path / "m.mps"]
    run = cli(
        "export", tmp_path / "g.csv", "--costs", tmp_path / "c.csv", "-m", 2, "-o", paths[0], "-o", paths[1]
    )
    assert (f"times 1e{power}." in run.err) == bool(power)
    assert [optimum_of(path) for path in paths] == [pytest.approx(float(f"3{unit}") * 10.0**power)] * 2
    model = sepopt.to_pyomo(tmp_path / "g.csv", 2, costs=tmp_path / "c.csv")
    assert sorted(solved(model).interventions) == [["b"], ["c"]]
    assert pyo.value(model.cost) / model.cost_scale == pytest.approx(float(f"3{unit}"))


@pytest.mark.parametrize("name", ["bit", "vector", "level", "stable-set", "independent-set"])
def test_example_models_are_current_and_solve(name):
    text = sepopt.export(
        ROOT / "instances/paw.csv", 2, costs=ROOT / "instances/paw.costs.csv", formulation=name
    )
    assert text == (ROOT / "models" / f"{name}.lp").read_text()
    # Leaving b and c out of the independent set costs 3, as does intervening on them.
    assert optimum_of(ROOT / "models" / f"{name}.lp") == 3


def test_an_unsolved_or_broken_model_gives_no_design():
    model = sepopt.to_pyomo([("a", "b")], 1)
    with pytest.raises(sepopt.InputError, match="no solution"):
        sepopt.from_pyomo(model)
    model.x["a", 0] = model.x["b", 0] = 1
    with pytest.raises(sepopt.InputError, match="not a design"):
        sepopt.from_pyomo(model)
