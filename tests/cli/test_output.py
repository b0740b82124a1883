import os

import pytest


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graph.csv").write_text("from,to\na,b\nb,c\n")
    (tmp_path / "keep.csv").write_text("node,cost\na,1\nb,5\nc,1\n")


@pytest.mark.parametrize(
    "command", [("solve", "graph.csv"), ("frontier", "graph.csv"), ("generate", "grid", "-n", 4)]
)
def test_every_output_is_written_and_named(command, cli):
    run = cli(*command, "-o", "one.json", "-o", "two.csv")
    assert run.status == 0
    assert all(os.path.exists(name) and f"Wrote {name}" in run.err for name in ("one.json", "two.csv"))


@pytest.mark.parametrize("refused", ["plan.docx", "missing/plan.csv", "keep.csv", "./graph.csv"])
def test_a_refused_output_loses_neither_an_input_nor_another_output(refused, cli, tmp_path):
    before = [(tmp_path / name).read_bytes() for name in ("graph.csv", "keep.csv")]
    run = cli("solve", "graph.csv", "--costs", "keep.csv", "-o", refused, "-o", "plan.json")
    assert run.status == 2 and refused in run.err and os.path.exists("plan.json")
    assert before == [(tmp_path / name).read_bytes() for name in ("graph.csv", "keep.csv")]


def test_an_input_is_known_under_another_name(cli):
    os.link("keep.csv", "alias.csv")
    run = cli("solve", "graph.csv", "--costs", "keep.csv", "-o", "alias.csv")
    assert (run.status, run.out) == (2, "") and "it is an input" in run.err
