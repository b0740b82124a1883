import io

import pytest

from tests.io.support import FIXTURES, GARDEN


def test_json_counts_the_file_and_notices_go_to_standard_error(cli, monkeypatch):
    content = b"pag { u [latent] u -> a -> b <-> c @-> d; e }"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(content)))
    run = cli("info", "-", "--json")
    expected = {"format": "dagitty", "nodes": 6, "edges": 4, "directed": 2, "bidirected": 1, "unoriented": 1}
    assert run.json.items() >= (expected | {"latent": ["u"], "isolated": 1}).items()
    assert "Read standard input as dagitty: 6 nodes, 4 edges" in run.err
    assert "That leaves 5 nodes, 3 edges" in run.err


def test_text_shows_the_chosen_edges_and_the_costs(cli):
    run = cli("info", GARDEN, "--edges", "moral", "--costs", FIXTURES / "garden.costs.csv")
    shown = dict(line.split(maxsplit=1) for line in run.out.splitlines())
    assert (shown["nodes"], shown["edges"], shown["costs"]) == ("6", "6", "0 to 12000")


def test_flags_settle_a_reading(cli):
    assert cli("info", GARDEN, "--header", "no", "--json").json["edges"] == 6


@pytest.mark.parametrize(
    "words", [["missing.csv"], [FIXTURES], [GARDEN, "--format", "bif"], ["-", "--costs", "-"]]
)
def test_bad_input_is_one_line_and_status_2(words, cli):
    run = cli("info", *words)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
