import _thread

import pytest

from sepopt.api import mis


@pytest.fixture
def files(tmp_path):
    """A five-cycle with its weights."""
    (tmp_path / "ring.csv").write_text("source,target\na,b\nb,c\nc,d\nd,e\ne,a\n")
    (tmp_path / "costs.csv").write_text("node,cost\na,5\nb,4\nc,1\nd,2.5\ne,1\n")
    return tmp_path / "ring.csv", "--costs", tmp_path / "costs.csv"


@pytest.mark.parametrize("solver", ["auto", "highs", "cpsat"])
def test_json_has_the_fixed_fields(cli, files, solver):
    run = cli("mis", *files, "--solver", solver, "--json")
    expected = {"status": "optimal", "stop": "finished", "weight": 7.5, "upper_bound": 7.5, "inner_edges": 0}
    assert run.status == 0
    assert {key: run.json[key] for key in expected} == expected
    assert sorted(run.json["members"]) == ["a", "d"] and run.json["seconds"] >= 0


def test_the_text_names_the_members_and_the_proof(cli, files):
    assert cli("mis", *files).out.startswith(
        "Independent set of 2 nodes, weight 7.5:\n  a, d\nProved optimal"
    )
    assert cli("mis", *files, "--complement").out.startswith("Clique of 2 nodes, weight 9:\n  a, b\n")


@pytest.mark.parametrize("words", [[], ["--complement"]])
def test_a_certificate_is_checked_and_never_replaces_an_input(cli, files, words, tmp_path):
    assert cli("mis", *files, *words, "--json").json["certified"] is False
    assert "Certified" in cli("mis", *files, *words, "--certificate", tmp_path / "proof").out
    assert cli("verify", tmp_path / "proof", *files).status == 0
    assert cli("mis", *files, "--certificate", files[2]).status == 2 and "d,2.5" in files[2].read_text()


def test_an_approximate_set_states_its_allowance(cli, files):
    run = cli("mis", *files, "--method", "near-mis", "--epsilon", "0.1")
    assert run.status == 0 and "near-mis allows" in run.out


def test_a_time_limit_is_an_answer_without_a_proof(cli, files):
    run = cli("mis", *files, "--time-limit", 0)
    assert run.status == 0 and "Time ran out. Not proved optimal." in run.out


def test_ctrl_c_prints_the_best_set(cli, files, monkeypatch):
    def interrupted(neighbours, weights, settings, clock, outcome, tolerance):
        outcome.members = [0]
        _thread.interrupt_main()
        while True:
            clock.check()

    monkeypatch.setattr(mis, "find_heaviest", interrupted)
    run = cli("mis", *files)
    assert run.status == 130 and "weight 5:\n  a\nInterrupted." in run.out


@pytest.mark.parametrize("words", [["--solver", "best"], ["--method", "greedy"]])
def test_bad_choices_get_one_line(cli, files, words):
    run = cli("mis", *files, *words)
    assert (run.status, run.out) == (2, "")
    assert run.err.splitlines()[-1].startswith("sepopt: ")
