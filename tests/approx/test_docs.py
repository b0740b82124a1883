"""docs/algorithms.md points at code that exists, and its examples run."""

import doctest
import re

from sepopt import algorithms
from tests.conftest import ROOT

PAGE = ROOT / "docs" / "algorithms.md"


def test_every_function_and_test_that_the_page_names_exists():
    places = re.findall(r"`([\w/]+\.py)::(\w+)`", PAGE.read_text(encoding="utf-8"))
    assert len(places) > 40
    for file, name in places:
        source = ROOT / ("tests" if name.startswith("test_") else "sepopt") / file
        assert re.search(rf"(def|class) {name}\b", source.read_text(encoding="utf-8")), (file, name)


def test_the_examples_run():
    page = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    for outcome in (page, doctest.testmod(algorithms)):
        assert outcome.attempted > outcome.failed == 0
