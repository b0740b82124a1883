"""The commands audit, hunt and generate."""

import pytest

from sepopt import generate, read_audit, read_graph

CHEAT = """
def wasteful(graph, m, strong):
    return [[node] for node in graph]

wasteful.ratio = 1.5
"""


@pytest.fixture
def graph_file(tmp_path):
    path = tmp_path / "path.csv"
    path.write_text("from,to\na,b\nb,c\n")
    return path


def test_audit_prints_a_summary_and_its_progress_apart(cli, graph_file, tmp_path):
    run = cli("audit", graph_file, "-o", tmp_path / "out", "--strong", "--no-report")
    assert run.status == 0 and "ssmatrix" in run.out and "0 with an optimum that is not proved" in run.out
    assert "Auditing" in run.err and "Auditing" not in run.out
    assert (tmp_path / "out" / "runs.csv").is_file()


def test_a_method_that_cheats_on_its_ratio_fails_the_audit(cli, graph_file, tmp_path):
    (tmp_path / "cheat.py").write_text(CHEAT)
    method = f"{tmp_path / 'cheat.py'}:wasteful"
    run = cli("audit", graph_file, "-o", tmp_path / "out", "-m", 3, "--method", method, "--no-report")
    assert run.status == 1 and "has ratio 3, and promises 1.5" in run.out
    (saved,) = (tmp_path / "out" / "findings").glob("*.toml")
    replay = cli("audit", saved, "-o", tmp_path / "again", "--no-report", "--json")
    assert (replay.status, replay.json["passed"], replay.json["summary"][0]["worst"]) == (1, False, 3)


def test_a_contradiction_has_exit_status_1(cli, graph_file, tmp_path):
    words = "audit", graph_file, "-o", tmp_path / "out", "-m", 2, "--method", "greedy", "--no-report"
    assert cli(*words).status == 0
    store = tmp_path / "out" / "store.jsonl"
    store.write_text(store.read_text().replace('"bound":"1"', '"bound":"2"'))
    run = cli(*words)
    assert run.status == 1 and "Contradiction" in run.err and "findings" in run.err


def test_an_input_is_never_overwritten(cli, graph_file, tmp_path):
    (tmp_path / "worst").mkdir()
    kept = graph_file.rename(tmp_path / "worst" / "separating-greedy.graphml")
    run = cli("audit", kept, "--format", "edges", "--method", "greedy", "-o", tmp_path)
    assert run.status == 2 and "it is an input" in run.err and kept.read_text().startswith("from,to")
    assert cli("audit", kept, "-o", tmp_path / "a", "-o", tmp_path / "b").status == 2


def test_hunt_saves_its_find(cli, tmp_path):
    run = cli("hunt", "--method", "log-n", "-m", 4, "--nodes", 4, "--steps", 10, "-o", tmp_path, "--json")
    assert run.status == 0 and run.json["ratio"] >= 2
    assert len(read_graph(tmp_path / "worst.graphml")) == len(run.json["costs"])


@pytest.mark.parametrize("suffix", ["graphml", "csv"])
def test_generate_writes_every_node_and_cost(cli, tmp_path, suffix):
    path = tmp_path / f"graph.{suffix}"
    run = cli("generate", "erdos-renyi", "-n", 12, "-p", 0.1, "--costs", "lomax", "--seed", 4, "-o", path)
    expected, written = generate("erdos-renyi", 12, p=0.1, costs="lomax", seed=4), read_graph(path)
    assert run.status == 0
    assert {int(v): cost for v, cost in written.nodes(data="cost")} == dict(expected.nodes(data="cost"))
    assert {frozenset(map(int, edge)) for edge in written.edges} == set(map(frozenset, expected.edges))


def test_reading_options_reach_graph_files_and_suites(cli, tmp_path):
    (tmp_path / "g.csv").write_text("from,to\nto,b\n")
    (tmp_path / "s.toml").write_text('[[graphs]]\nfile = "g.csv"\nheader = false\n')
    words = "-o", tmp_path / "out", "-m", 2, "--method", "greedy", "--no-report"
    for source, edges in ((["g.csv"], 1), (["g.csv", "--header", "no"], 2), (["s.toml"], 2)):
        assert cli("audit", tmp_path / source[0], *source[1:], *words).status == 0
        assert [row["edges"] for row in read_audit(tmp_path / "out")] == [edges]
    refused = cli("audit", tmp_path / "s.toml", "--header", "no", *words)
    assert refused.status == 2 and "Set it in the suite" in refused.err
