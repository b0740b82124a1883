"""`help()` on each public name explains every parameter, with an example that runs."""

import doctest
import enum
import inspect
import re
import subprocess
import sys

import pytest

import sepopt
from tests.conftest import ROOT

PUBLIC = {name: getattr(sepopt, name) for name in sepopt.__all__} | {
    f"algorithms.{name}": getattr(sepopt.algorithms, name) for name in sepopt.algorithms.__all__
}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_is_explained_and_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    value = PUBLIC[name]
    text = inspect.getdoc(value)
    if not (inspect.isclass(value) and issubclass(value, Exception | enum.Enum)):
        named = [word for word in inspect.signature(value).parameters if not word.startswith("_")]
        assert [word for word in named if not re.search(rf"^ +\**{word}: \S", text, re.MULTILINE)] == []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(value, name, module=inspect.getmodule(value)):
        runner.run(example)
    assert runner.tries > runner.failures == 0


def test_algorithms_is_there_after_the_import():
    subprocess.run(
        [sys.executable, "-c", "import sepopt; sepopt.algorithms.greedy_design"], check=True, cwd=ROOT
    )
