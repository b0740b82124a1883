"""docs/tutorial.md is run as it is written. To redraw its pictures, copy those that this test leaves."""

import doctest
import re
import shlex
import shutil

import pytest

import sepopt
from tests.conftest import ROOT

PAGE = ROOT / "docs" / "tutorial.md"
TEXT = PAGE.read_text(encoding="utf-8")
PLAN_ROW = re.compile(r"^ {9}\d +\d+  ([A-Z].*)\n", re.MULTILINE)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name in ("sachs.csv", "sachs.costs.csv"):
        shutil.copy(ROOT / "instances" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_every_step_prints_and_draws_what_the_page_shows(cli, folder):
    steps = re.findall(r"```console\n\$ sepopt (.*?)\n(.*?)```", TEXT, re.DOTALL)
    assert len(steps) == TEXT.count("$ sepopt") > 0
    for command, shown in steps:
        run = cli(*shlex.split(command))
        # Plans of equal cost may differ, so the next test checks the one that is shown.
        wanted, printed = PLAN_ROW.sub("", shown), PLAN_ROW.sub("", run.out)
        assert run.status == 0, run.err
        assert doctest.OutputChecker().check_output(wanted, printed, doctest.ELLIPSIS), run.out
    assert "PKA does not move Mek" in run.err
    assert set(re.findall(r"  (\w+) -> (\w+)", run.out)) == set(sepopt.read_graph("sachs.csv").edges)

    examples = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert examples.attempted > examples.failed == 0
    pictures = set(re.findall(r"\(pictures/(.*?)\)", TEXT))
    assert pictures == {file.name for file in folder.glob("*.png")}
    assert all((PAGE.parent / "pictures" / name).is_file() for name in pictures)


def test_the_plan_that_is_shown_is_valid(folder):
    graph = sepopt.read_graph("sachs.csv", "sachs.costs.csv")
    verdict = sepopt.check(graph, [row.split(", ") for row in PLAN_ROW.findall(TEXT)])
    assert verdict.valid and f"Total cost {verdict.cost}: proved optimal" in TEXT
