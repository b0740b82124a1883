import base64
import csv
from html.parser import HTMLParser
from xml.etree import ElementTree

import networkx as nx
import pytest

from sepopt import audit
from tests.auditing.support import net
from tests.brute import random_graph

HOSTILE = '<script>alert("x")</script>'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def audited(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    graphs = {HOSTILE: nx.relabel_nodes(net(), {"a": HOSTILE}), "=1+1": random_graph(7, 0.4, 3, (1, 2, 7))}
    return folder, audit(graphs, ["greedy", "near-mis"], [2, 3], epsilon=[0.05, 0.1], output=folder)


def test_the_page_is_self_contained_and_names_stay_text(audited):
    folder, result = audited
    page = Page((folder / "report.html").read_text("utf-8"))
    assert "script" not in page.tags
    assert f"{HOSTILE}: cost 3" in page.text and f"{HOSTILE}: 6 nodes" in page.text
    assert f"{result.headline[0]['matched_mean']:.3f} ±" in page.text
    assert len(page.links) == len(list((folder / "plots").glob("*.svg"))) == 8
    for link in page.links:
        image = ElementTree.fromstring(base64.b64decode(link.removeprefix("data:image/svg+xml;base64,")))
        assert "near-mis" in set(image.itertext())


def test_the_worst_instance_replays(audited):
    folder, result = audited
    (row,) = audit(folder / "worst" / "separating-greedy.toml")
    assert row["ratio_low"] == result.summary[0]["worst"] == 1.2


def test_the_table_has_the_promised_columns_and_no_formula(audited):
    folder, result = audited
    with (folder / "runs.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    promised = (
        "instance kind m method epsilon seed cost unseparated optimum_low optimum_high ratio_low ratio_high "
        "matched_ratio_low matched_ratio_high seconds error"
    )
    assert set(promised.split()) <= rows[0].keys()
    assert [float(row["ratio_low"]) for row in rows] == [row["ratio_low"] for row in result]
    assert {row["instance"] for row in rows} == {HOSTILE, "'=1+1"}


def test_rows_load_into_pandas(audited):
    pandas = pytest.importorskip("pandas")
    folder, result = audited
    for frame in (pandas.DataFrame(result.rows), pandas.read_csv(folder / "runs.csv")):
        assert (len(frame), frame.ratio_low.max()) == (12, 1.2)


def test_plots_for_papers(tmp_path):
    audit(net(), "log-n", 6, output=tmp_path, plots=["pdf"])
    assert (tmp_path / "plots" / "ratios.pdf").read_bytes().startswith(b"%PDF")
