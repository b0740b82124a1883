import gzip
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from sepopt import InputError, VerificationError, audit, read_audit, verify_certificate
from tests.auditing.support import net, untimed

FROZEN = Path(__file__).parent / "format-1"

SUITE = """
methods = ["greedy", "mine.py:waits"]
m = [3]
[[graphs]]
family = "grid"
n = [4, 5, 6, 7]
"""
METHOD = """
import os, pathlib, time

def waits(graph, m, strong):
    here = pathlib.Path(__file__).parent
    with open(here / "calls", "a") as calls:
        calls.write(f"{len(graph)} ")
    if len(graph) == 6 and not (here / "pid").exists():
        (here / "draft").write_text(str(os.getpid()))
        (here / "draft").rename(here / "pid")
        time.sleep(600)
    return [[node for node in graph if node >> j & 1] for j in range(m)]
"""


def keys(folder):
    return [json.loads(line)["key"] for line in (folder / "store.jsonl").read_text().splitlines()]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_killed_audit_resumes_and_repeats_nothing(tmp_path, cli):
    psutil = pytest.importorskip("psutil")
    (tmp_path / "suite.toml").write_text(SUITE)
    (tmp_path / "mine.py").write_text(METHOD)
    words = ["audit", tmp_path / "suite.toml", "-o", tmp_path / "out", "--no-report", "--json"]
    process = subprocess.Popen([sys.executable, "-m", "sepopt", *words], stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: (tmp_path / "pid").exists() or process.poll() is not None)
        worker = psutil.Process(int((tmp_path / "pid").read_text()))
    finally:
        process.kill()
        process.wait()

    def worker_is_gone():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(worker_is_gone)
    before = keys(tmp_path / "out")
    assert len(read_audit(tmp_path / "out").rows) == 5

    resumed = cli(*words)
    after = keys(tmp_path / "out")
    assert (resumed.status, resumed.json["runs"], resumed.json["performed"]) == (0, 8, 4)
    assert after[: len(before)] == before and len(set(after)) == len(after) == 12
    assert (tmp_path / "calls").read_text().split() == ["4", "5", "6", "6", "7"]


def test_ctrl_c_keeps_the_finished_runs(tmp_path):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    keywords = {"methods": ["greedy", "coloring", "fast"], "m": 2, "report": False}
    with pytest.raises(KeyboardInterrupt):
        audit(net(), output=tmp_path, progress=interrupt, **keywords)
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 3
    resumed = audit(net(), output=tmp_path, **keywords)
    assert resumed.performed == 1
    assert untimed(resumed) == untimed(audit(net(), **keywords))


def test_a_changed_cost_or_edge_is_not_served_from_the_store(tmp_path):
    def run(graph):
        result = audit(graph, "greedy", 2, output=tmp_path, report=False)
        return result.performed, result.rows[0]["optimum_low"]

    cheaper, sparser = net(), net()
    cheaper.nodes["x"]["cost"] = 1
    sparser.remove_edge("a", "x")
    assert [run(graph) for graph in (net(), cheaper, sparser, net())] == [(2, 10), (2, 7), (2, 6), (0, 10)]


def test_an_edit_to_a_helper_of_a_method_is_not_served_from_the_store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edited_method.py").write_text(
        "import edited_helper\ndef run(graph, m, strong):\n    return edited_helper.DESIGN\n"
    )
    found = []
    for design in ("[['a'], ['b', 'z']]", "[['a'], ['b', 'z']]", "[['a'], ['b', 'c']]"):
        (tmp_path / "edited_helper.py").write_text(f"DESIGN = {design}\n")
        result = audit(net(), "edited_method:run", 2, output="out", report=False)
        found.append((result.performed, result.rows[0]["outcome"]))
    assert found == [(2, "ok"), (0, "ok"), (1, "invalid")]


def test_each_optimum_gets_a_certificate_of_its_own_value(tmp_path):
    settings = {"kinds": ["separating", "strong", "independent-set"], "epsilon": 0.2, "report": False}
    plain = audit(net(), "near-mis", 2, output=tmp_path, **settings)
    assert "Certified" not in str(plain)
    result = audit(net(), "near-mis", 2, output=tmp_path, certify=True, **settings)
    files = list((tmp_path / "certificates").iterdir())
    assert result.performed == len(files) >= 4
    assert f"Certified: {len(files)} of the {len(files)} proved optima." in str(read_audit(tmp_path))
    assert all(verify_certificate(file).accepted for file in files)
    separating, strong, _ = result.rows
    claim = json.loads(gzip.decompress((tmp_path / separating["certificate"]).read_bytes()).splitlines()[0])
    assert claim["bound"] == separating["optimum_low"] == 10
    assert strong["optimum"] == "infeasible" and strong["certified"]
    assert audit(net(), "near-mis", 2, output=tmp_path, certify=True, **settings).performed == 0


def test_a_line_cut_short_is_done_again(tmp_path):
    first = audit(net(), "greedy", 2, output=tmp_path, report=False)
    store = tmp_path / "store.jsonl"
    store.write_bytes(store.read_bytes()[:-30])
    assert audit(net(), "greedy", 2, output=tmp_path, report=False).performed == 1
    assert untimed(read_audit(tmp_path)) == untimed(first)


@pytest.mark.parametrize("forged", [{"cost": "7", "bound": "7"}, {"bound": "13"}, {"sets": [[99]]}])
def test_a_wrong_optimum_planted_in_the_store_is_caught(tmp_path, forged):
    audit(net(), "greedy", 2, output=tmp_path, report=False)
    store = tmp_path / "store.jsonl"
    run, optimum = store.read_text().splitlines()
    store.write_text(f"{run}\n{json.dumps(json.loads(optimum) | forged)}\n")
    with pytest.raises(VerificationError, match="Contradiction"):
        audit(net(), "greedy", 2, output=tmp_path, report=False)


def test_a_damaged_record_is_done_again(tmp_path):
    audit(net(), "greedy", 2, output=tmp_path, report=False)
    store = tmp_path / "store.jsonl"
    store.write_text(store.read_text().replace('"cost":"12"', '"cost":"twelve"'))
    result = audit(net(), "greedy", 2, output=tmp_path, report=False)
    assert (result.performed, result.rows[0]["cost"]) == (1, 12)


def test_a_folder_of_format_1_opens():
    stored = read_audit(FROZEN)
    assert stored.passed and stored.planned == 5
    columns = "kind", "method", "outcome", "cost", "unseparated", "optimum_low", "matched_low", "recovered"
    assert [tuple(row[name] for name in columns) for row in stored] == [
        ("separating", "greedy", "ok", 12, 0, 10, 10, 6),
        ("separating", "near-mis", "ok", 6, 2, 10, 6, 5),
        ("strong", "greedy", "no design", None, None, None, None, None),
        ("strong", "near-mis", "ok", 21, 2, None, 17, 5),
        ("independent-set", "near-mis", "ok", 18, 3, 12, 18, None),
    ]
    assert [bool(row["trivial"]) for row in stored] == [False, True, False, True, True]
    assert stored.routes == [] and "1.200" in str(stored) and "1.2" in stored._repr_html_()


def test_a_folder_of_format_1_resumes_and_its_optima_are_proved_again(tmp_path):
    shutil.copytree(FROZEN, tmp_path / "out")
    again = [audit({"net": net()}, "coloring", 2, output=tmp_path / "out", report=False) for _ in range(2)]
    assert [result.performed for result in again] == [2, 0]
    assert keys(tmp_path / "out")[:14] == keys(FROZEN)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("audit.json", '{"format": 99}', "later sepopt"),
        ("audit.json", "[]", "not written by"),
        ("runs.csv", "my own data", "no audit folder"),
    ],
)
def test_other_folders_are_left_alone(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        audit(net(), "greedy", 2, output=tmp_path)
    assert [file.read_text() for file in tmp_path.iterdir()] == [text]
