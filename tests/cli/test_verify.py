import json

import pytest

from tests.checking.support import lines_of, read


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {
        "graph.csv": "from,to\na,b\nb,c\na,c\nc,d\n",
        "turned.csv": "from,to\nd,c\nc,a\nc,b\nb,a\n",
        "fewer.csv": "from,to\na,b\nb,c\nc,d\n",
        "costs.csv": "node,cost\na,5\nb,1.5\nc,2\nd,1\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    return tmp_path


COSTS = ("--costs", "costs.csv")


def test_solve_and_mis_write_what_verify_accepts(cli, files):
    assert cli("solve", "graph.csv", *COSTS, "-m", 2, "--certificate", "proof.gz", "--json").json["certified"]
    run = cli("verify", "proof.gz")
    assert (run.status, run.out.split(" Problem")[0]) == (
        0,
        "accepted: The design costs 7/2, and none with m = 2 costs less than 7/2.",
    )
    assert cli("mis", "graph.csv", *COSTS, "--certificate", "set.txt", "--json").json["certified"]
    assert cli("verify", "set.txt", "turned.csv", *COSTS, "--json").json["accepted"]
    assert cli("verify", "set.txt", "fewer.csv", *COSTS).status == 1


@pytest.mark.parametrize(
    ("words", "difference"),
    [
        (("turned.csv", *COSTS), None),
        (("graph.csv", *COSTS, "-m", 2, "--forbid", "d", "--max-size", 3), None),
        (("graph.csv", *COSTS, "--miss", 0), None),
        (("fewer.csv", *COSTS), "the edge a - c"),
        (("graph.csv",), "the cost of a (1)"),
        (("graph.csv", *COSTS, "-m", 3), "m (3)"),
        (("graph.csv", *COSTS, "--strong"), "the kind (strong)"),
        (("graph.csv", *COSTS, "--miss", 1), "allowance (1)"),
        (("graph.csv", *COSTS, "--forbid", "a"), "whether a is forbidden"),
    ],
)
def test_the_claim_is_compared_with_the_graph_and_the_limits(cli, files, words, difference):
    cli("solve", "graph.csv", *COSTS, "-m", 2, "--forbid", "d", "--max-size", 3, "--certificate", "proof")
    run = cli("verify", "proof", *words)
    assert run.status == bool(difference)
    assert run.out.endswith(f"they differ in {difference}.\n") == bool(difference)


def test_importances_are_compared_with_an_allowance_and_else_named(cli, files):
    (files / "worth.csv").write_text("from,to,importance\na,b,2\nc,d,1\n")
    limits = ("--miss", 1, "--importance", "worth.csv")
    cli("solve", "graph.csv", "-m", 2, *limits, "--certificate", "proof")
    assert cli("verify", "proof", "graph.csv", *limits).status == 0
    assert "differ in the importance of a - b" in cli("verify", "proof", "graph.csv", *limits[:2]).out
    assert "not given to compare: importance and allowance" in cli("verify", "proof", "graph.csv").out


def test_a_refusal_names_the_line_and_the_rule(cli, files):
    cli("solve", "graph.csv", "-m", 2, "--certificate", "proof")
    claim, steps = read(files / "proof")
    claim["edges"].remove([0, 1])
    (files / "proof").write_text("\n".join(lines_of(claim, steps)))
    run = cli("verify", "proof", "--json")
    assert run.status == 1 and json.loads(run.out)["message"].endswith("clique: the nodes are not a clique")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing"], "missing, line 1, claim: the file cannot be read"),
        (["graph.csv"], "this is not a claim of format 1"),
        ([], "Give either a certificate to check, or --checker"),
        (["proof", *COSTS], "Give the graph too"),
    ],
)
def test_bad_input(cli, files, words, message):
    run = cli("verify", *words)
    assert (run.status, run.out) == (2, "") and message in run.err


def test_the_certificate_never_replaces_an_input(cli, files):
    assert cli("solve", "graph.csv", "--certificate", "graph.csv").status == 2
    assert (files / "graph.csv").read_text().startswith("from,to")
