import gzip
import subprocess
import sys

import pytest

from sepopt import InputError
from sepopt.io import limits
from tests.io.support import GARDEN, workbook

PATH = "".join(f"n{i},n{i + 1}\n" for i in range(30))


@pytest.mark.parametrize(
    ("limit", "most", "content", "things"),
    [
        ("MOST_NODES", 30, PATH, "nodes"),
        ("MOST_EDGES", 29, PATH, "edges"),
        ("MOST_EDGES", 20, PATH, "rows"),
        ("MOST_EDGES", 8, "digraph { {a b c} -> {d e f} }", "edges"),
        ("MOST_LINES", 29, PATH, "lines"),
        ("MOST_CELLS", 29, PATH, "cells"),
        ("MOST_BYTES", 99, PATH, "bytes"),
        ("MOST_BYTES", 999, gzip.compress(PATH.encode() * 50), "bytes when unpacked"),
        ("MOST_BYTES", 9999, workbook(S=[["a", "b"]] * 200), "bytes when unpacked"),
    ],
    ids=range(9),
)
def test_input_past_a_limit_is_refused(limit, most, content, things, read, monkeypatch):
    assert read(content)
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match=f"more than {most:,} {things}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p edge 1000000000000 1\ne 1 2", "line 1: more than 1,000,000 nodes"),
        ("digraph " + "{" * 5000, "nesting"),
        ("graph [ " + "a [ " * 5000, "nesting"),
        ("[" * 100_000, "nesting"),
        ("<graphml>" + "<graph>" * 5000, "nesting"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml><graph><node id="&a;"/></graph></graphml>', "entities"),
    ],
    ids=["dimacs", "dot", "gml", "json", "xml", "entity"],
)
def test_the_stated_limits(content, message, read):
    with pytest.raises(InputError, match=message):
        read(content)


def test_reading_a_plain_table_imports_nothing_heavy():
    code = "import sys, sepopt; sepopt.read_graph(sys.argv[1]); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code, GARDEN], capture_output=True, text=True, check=True)
    loaded = set(run.stdout.split())
    assert "networkx" in loaded
    assert not loaded & {"numpy", "scipy", "pandas", "openpyxl", "matplotlib", "defusedxml", "highspy"}
