"""Files as other people's tools wrote them, against counts that were made independently."""

import json

import pytest

from sepopt import read_graph
from tests.io.support import skeleton


def test_info_gives_the_counts_of_the_manifest(shared_data, cli):
    manifest = json.loads((shared_data / "formats" / "manifest.json").read_text("utf-8"))
    marks = ("nodes", "directed", "bidirected", "unoriented", "two_way")
    found, expected = {}, {}
    for entry in manifest:
        run = cli("info", shared_data / "formats" / entry["file"], "--json")
        assert run.status == 0, run.err
        found[entry["file"]] = [run.json[key] for key in (*marks, "edges", "latent")]
        expected[entry["file"]] = [entry[key] for key in (*marks, "adjacencies", "latent_nodes")]
    assert found == expected
    assert found


def test_files_that_invite_a_misreading(shared_data, cli):
    cases = json.loads((shared_data / "misread" / "expected.json").read_text("utf-8"))
    assert cases
    for case in cases:
        path, flags = shared_data / "misread" / case["file"], case.get("flags", [])
        run = cli("info", path, *flags, "--json")
        assert run.status == (2 if case.get("must_refuse") else 0), run.err
        assert {key: run.json[key] for key in case.get("info", ())} == case.get("info", {}), case["file"]
        if "open" in case:
            left = cli("info", path, *flags, "--edges", "unoriented", "--json")
            assert left.json["edges"] == case["open"], case["file"]
        if "names" in case:
            assert sorted(read_graph(path)) == case["names"]


@pytest.mark.parametrize("name", ["alarm", "asia", "child", "sachs"])
def test_bif_matches_its_edge_list(shared_data, name):
    bif, table = (read_graph(shared_data / "networks" / f"{name}.{ending}") for ending in ("bif", "csv"))
    assert set(bif) == set(table)
    assert set(bif.edges) == set(table.edges)


def test_regulondb_matches_its_edge_list(shared_data):
    folder = shared_data / "networks"
    assert skeleton(read_graph(folder / "ecoli.regulondb.tsv")) == skeleton(read_graph(folder / "ecoli.csv"))


@pytest.mark.parametrize(("edges", "stored"), [("moral", "moral"), ("ancestral", "closure")])
@pytest.mark.parametrize("name", ["alarm", "hepar2", "pigs"])
def test_derived_graphs_match_the_stored_ones(shared_data, name, edges, stored):
    folder = shared_data / "networks"
    derived = read_graph(folder / f"{name}.csv", edges=edges)
    assert skeleton(derived) == skeleton(read_graph(folder / f"{name}.{stored}.csv"))
