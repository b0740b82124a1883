import json

import pytest

from tests.io.support import FIXTURES, GARDEN

COSTS = ("--costs", FIXTURES / "garden.costs.csv")
IMPORTANCE = ("--importance", FIXTURES / "garden.importance.csv")


@pytest.fixture
def plan(tmp_path):
    def write(*interventions, **fields):
        (tmp_path / "plan.json").write_text(json.dumps({"interventions": interventions, **fields}))
        return tmp_path / "plan.json"

    return write


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_what_solve_writes_passes(ending, cli, tmp_path):
    solved = cli("solve", GARDEN, *COSTS, "-m", 2, "--json", "-o", tmp_path / f"plan.{ending}")
    checked = cli("check", GARDEN, tmp_path / f"plan.{ending}", *COSTS, "--json")
    assert (checked.status, checked.json["valid"], checked.json["m"]) == (0, True, 2)
    assert checked.json["cost"] == solved.json["cost"] == 1241.85


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        ((), 1),
        (("--miss", 1), 0),
        (("--miss", "20%"), 0),
        (("--miss", "19%"), 1),
        (("--epsilon", 0.04), 0),
        (("--epsilon", 0.03), 1),
        (("--miss", 1, "--strong"), 1),
        (("--miss", 1, "--forbid", "rain"), 1),
        (("--miss", 1, "--forbid", "wet"), 0),
        (("--miss", 1, "--max-size", 1), 1),
        ((*COSTS, "--budget", "1234.6"), 0),
        ((*COSTS, "--budget", "1234.59"), 1),
        ((*IMPORTANCE, "--miss", 1200), 0),
        ((*IMPORTANCE, "--miss", 1199), 1),
        (("--edges", "essential"), 0),
        (("--forbid", "snow"), 2),
    ],
)
def test_limits(flags, status, cli, plan):
    assert cli("check", GARDEN, plan(["rain", "sprinkler"]), *flags).status == status


def test_a_failure_names_the_edges_and_trusts_no_stored_claim(cli, plan):
    design = plan(["rain", "sprinkler"], cost=0, unseparated=[], allowance=5, status="optimal")
    run = cli("check", GARDEN, design)
    assert run.out.startswith("NOT a valid separating design: 1 experiment, total cost 2.")
    assert "wet - slippery" in run.out
    assert cli("check", GARDEN, design, "--json").json["unseparated"] == [["wet", "slippery"]]


def test_a_plan_that_calls_itself_strong_is_checked_as_strong(cli, plan):
    assert cli("check", GARDEN, plan(["season", "wet"])).status == 0
    assert cli("check", GARDEN, plan(["season", "wet"], kind="strong")).status == 1
