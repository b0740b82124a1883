"""Programs written against the first release keep working, and its files still open.

`first.json` and everything in `stored/` were written by commit 851670b. Never write them again.
"""

import csv
import json
import shutil
from functools import cache
from pathlib import Path

import pytest

import sepopt
from tests.release.surface import surface

HERE = Path(__file__).parent
FIRST = json.loads((HERE / "first.json").read_text("utf-8"))
today = cache(lambda: json.loads(json.dumps(surface())))


@pytest.mark.parametrize("name", FIRST)
def test_names_signatures_and_flags(name):
    then, now = FIRST[name], today()[name]
    assert set(then.get("members", ())) <= set(now.get("members", ()))
    by_name = {parameter[0]: parameter for parameter in now.get("parameters", ())}
    for place, parameter in enumerate(then.get("parameters", ())):
        assert by_name.pop(parameter[0]) in (parameter, *made_optional(parameter, now["parameters"]))
        assert parameter[1] != "POSITIONAL_OR_KEYWORD" or now["parameters"][place][0] == parameter[0]
    assert all(default or kind.startswith("VAR") for _, kind, *default in by_name.values())
    for flag, form in now.get("flags", {}).items():
        old = then["flags"].get(flag, form | {"required": False})
        assert form["takes_value"] == old["takes_value"] and form["required"] <= old["required"], flag
        assert not form["choices"] or set(old["choices"]) <= set(form["choices"]), flag
    assert then.get("flags", {}).keys() <= now.get("flags", {}).keys()


def made_optional(parameter, parameters):
    return [other for other in parameters if other[:2] == parameter]


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "stored", tmp_path / "stored"))


def released(name):
    return json.loads(Path(name).read_text("utf-8"))


@pytest.mark.parametrize(
    ("name", "kind", "m", "cost"),
    [
        ("plan.json", "separating", 2, 3.5),
        ("plan.xlsx", "separating", 2, 3.5),
        ("plan.csv", "strong", 3, 19.5),
    ],
)
def test_plans(name, kind, m, cost, stored, cli):
    verdict = cli("check", "graph.csv", name, "--costs", "costs.csv", "--json").json
    assert [verdict[key] for key in ("valid", "kind", "m", "cost")] == [True, kind, m, cost]


def test_the_fields_of_a_plan(stored, cli):
    then, now = released("plan.json"), cli("solve", "graph.csv", "--costs", "costs.csv", "--json").json
    assert sorted(then.pop("interventions")) == sorted(now["interventions"])
    assert then | {"seconds": now["seconds"]} == {key: now[key] for key in then}


def test_a_data_folder_gives_the_same_arrows(stored, cli):
    then, now = released("recovery.json"), cli("recover", "graph.csv", "plan.json", "data", "--json").json
    assert then["arcs"] and then["unknown"] and then.keys() <= now.keys()
    assert all(now[key] == then[key] for key in ("kind", "arcs", "absent", "unknown", "why_unknown"))


@pytest.mark.parametrize("name", ["recovery.json", "recovery.csv"])
def test_recovery_output_opens_as_a_graph(name, stored):
    graph, then = sepopt.read_graph(name, edges="unoriented"), released("recovery.json")
    assert set(map(frozenset, graph.edges)) == set(map(frozenset, then["unknown"]))
    assert sorted([u, v] for u, v, *_ in graph.graph["known"]) == sorted(then["arcs"])


def test_an_audit_folder(stored):
    with open("audit/runs.csv", newline="", encoding="utf-8") as file:
        then = list(csv.DictReader(file))
    now = sepopt.read_audit("audit").rows
    assert len(now) == len(then) > 0
    for old, new in zip(then, now, strict=True):
        assert old.keys() <= new.keys()
        assert (old["method"], float(old["cost"]), float(old["ratio_low"])) == (
            new["method"],
            new["cost"],
            pytest.approx(new["ratio_low"], abs=1e-4),
        )
