import doctest

import pytest

from sepopt.api.frontier import tracing
from sepopt.lab import recovering, simulation
from tests.conftest import ROOT


@pytest.mark.parametrize("page", ["recovery.md", "frontier.md"])
def test_the_examples_of_a_page_run(page):
    outcome = doctest.testfile(str(ROOT / "docs" / page), module_relative=False, encoding="utf-8")
    assert outcome.attempted > outcome.failed == 0


@pytest.mark.parametrize("module", [recovering, simulation, tracing])
def test_the_examples_of_a_module_run(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted > outcome.failed == 0
