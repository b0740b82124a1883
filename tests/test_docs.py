"""The README, the pages on solving and the instances say what is true."""

import csv
import doctest
import re
import shlex
import shutil

import pytest

import sepopt
from sepopt.core.settings import TECHNIQUES
from tests.brute import brute_force
from tests.conftest import ROOT

README = (ROOT / "README.md").read_text("utf-8")
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    *(page for folder in ("docs", "instances") for page in sorted((ROOT / folder).glob("*.md"))),
]
with (ROOT / "instances" / "optima.csv").open() as file:
    OPTIMA = list(csv.DictReader(file))


@pytest.fixture(autouse=True)
def beside_the_instances(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)


def test_the_first_command_prints_what_the_readme_shows(cli):
    command, output = re.search(r"\.venv/bin/sepopt (.*)\n```\n\n```text\n([^`]*)```", README).groups()
    run = cli(*shlex.split(command))
    assert (run.status, run.out) == (0, output)


def test_ci_runs_the_readmes_test_command():
    assert re.search(r".*pytest.*", README)[0] in (ROOT / ".ci" / "run").read_text("utf-8").splitlines()


@pytest.mark.parametrize(
    "page", [str(page.relative_to(ROOT)) for page in PAGES if ">>>" in page.read_text("utf-8")]
)
def test_python_examples(page):
    failed, attempted = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert attempted and not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: sepopt\.(\w+)", (ROOT / "docs" / "api.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(listed) == sorted([*sepopt.__all__, "algorithms"])


def test_every_technique_is_explained():
    pages = "".join(
        (ROOT / "docs" / name).read_text("utf-8")
        for name in ("exact.md", "levels.md", "direct.md", "chordal.md")
    )
    assert [name for name in TECHNIQUES if f"`{name}`" not in pages] == []


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: "-".join(row.values()))
def test_listed_optima(row):
    graph = sepopt.read_graph(f"instances/{row['graph']}.csv", f"instances/{row['graph']}.costs.csv")
    m, strong = int(row["m"]), row["kind"] == "strong"
    result = sepopt.solve(graph, m, strong)
    assert result.status == "optimal"
    assert result.cost == int(row["optimum"]) == brute_force(graph.to_undirected(), m, strong)
