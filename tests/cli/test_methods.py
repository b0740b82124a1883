import argparse
import inspect
import re

import pytest

import sepopt
from sepopt.approx.catalogue import METHODS, SET_METHODS
from sepopt.cli import mis, solve
from tests.conftest import ROOT

NAMES = ["exact", "fast", "log-n", "partition", "near-mis", "hyperfinite", "greedy", "coloring", "ssmatrix"]


def test_every_method_is_listed_with_its_promise(cli):
    run = cli("methods")
    assert (run.status, run.err) == (0, "")
    assert all(f"\n{name} " in run.out for name in NAMES)
    assert run.out.count("  promise ") == run.out.count("  source ") == len(NAMES) + 3


def test_json_names_real_keywords(cli):
    listed = cli("methods", "--json").json
    methods = {method["name"]: method for method in listed["methods"]}
    assert list(methods) == NAMES
    assert methods["ssmatrix"]["kinds"] == ["strong"]
    assert [name for name in NAMES if methods[name]["required"]] == ["partition", "near-mis", "hyperfinite"]
    for key, function in (("methods", sepopt.solve), ("set_methods", sepopt.max_weight_independent_set)):
        keywords = set(inspect.signature(function).parameters)
        assert all(set(method["parameters"]) <= keywords for method in listed[key])


def test_every_listed_flag_exists(cli):
    designs, sets = cli("methods").out.split("Ratios are")[0].split("Sets: ")
    for listed, command in ((designs, solve), (sets, mis)):
        command.add_arguments(parser := argparse.ArgumentParser())
        flags = set(re.findall(r"--[a-z-]+", listed))
        assert "--epsilon" in flags
        assert flags <= set(re.findall(r"--[a-z-]+", parser.format_help()))


SACHS = (ROOT / "instances" / "sachs.csv", "--costs", ROOT / "instances" / "sachs.costs.csv")


@pytest.mark.parametrize(("name", "kind"), [(name, kind) for name in METHODS for kind in METHODS[name].kinds])
def test_each_listed_method_runs_through_solve(cli, name, kind):
    flags = ["--strong"] * (kind == "strong") + ["--epsilon", 0.125] * METHODS[name].needs_epsilon
    run = cli("solve", *SACHS, "-m", 8, "--method", name, *flags, "--json")
    plan, graph = run.json, sepopt.read_graph(SACHS[0], SACHS[2])
    verdict = sepopt.check(graph, plan["interventions"], kind == "strong", miss=plan["promise"]["allowance"])
    assert (run.status, plan["method"], plan["kind"]) == (0, name, kind)
    assert verdict.valid and verdict.cost == plan["cost"]


@pytest.mark.parametrize("name", SET_METHODS)
def test_each_listed_set_method_runs_through_mis(cli, name):
    found = cli("mis", *SACHS, "--method", name, "--epsilon", 0.1, "--json").json
    assert found["weight"] >= cli("mis", *SACHS, "--json").json["weight"]
    assert found["inner_edges"] <= found["promise"]["allowance"]


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--method", "near-mis", "--epsilon", 1], 2, "between 0 and 1"),
        (["--method", "ssmatrix"], 2, "Add --strong"),
        (["--method", "greedy", "-m", 1], 4, "Try -m 2"),
        (["--method", "partition", "--epsilon", 0.5], 0, "excuses every edge"),
    ],
)
def test_refusals_and_warnings(cli, flags, status, message):
    run = cli("solve", *SACHS, *flags)
    assert run.status == status and message in run.out + run.err
