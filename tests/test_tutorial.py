"""The tutorial and its notebook are run as written. To redraw the pictures, copy those that a test leaves."""

import doctest
import re
import shlex
import shutil

import pytest

import sepopt
from tests.conftest import ROOT

PAGE = ROOT / "docs" / "tutorial.md"
TEXT = PAGE.read_text(encoding="utf-8")
PLAN_ROW = re.compile(r"^ {9}\d +\d+  ([a-z].*)\n", re.MULTILINE)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for file in (ROOT / "instances").glob("greenhouse.*"):
        shutil.copy(file, tmp_path)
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
    assert_is_the_true_graph("finished.dot")
    pictures = set(re.findall(r"\(pictures/(.*?)\)", TEXT))
    assert pictures == {file.name for file in folder.glob("*.png")}
    assert all((PAGE.parent / "pictures" / name).is_file() for name in pictures)


def assert_is_the_true_graph(path):
    assert set(sepopt.read_graph(path).edges) == set(sepopt.read_graph("greenhouse.csv").edges)


def test_the_plan_that_is_shown_is_valid(folder):
    plan = [row.split(", ") for row in PLAN_ROW.findall(TEXT)]
    verdict = sepopt.check("greenhouse.pc.txt", plan, costs="greenhouse.costs.csv", edges="unoriented")
    assert verdict.valid and f"Total cost {verdict.cost}: proved optimal" in TEXT


def test_the_notebook_shows_tables_and_figures(folder):
    nbclient = pytest.importorskip("nbclient", reason='needs Jupyter: pip install "sepopt[docs]"')
    import nbformat

    notebook = nbclient.execute(nbformat.read(PAGE.with_suffix(".ipynb"), 4), cwd=str(folder), timeout=120)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            assert ("image/png" if "figure()" in cell.source else "text/html") in cell.outputs[-1].data
    assert_is_the_true_graph("finished.dot")
