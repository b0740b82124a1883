"""docs/algorithms.md points at code that exists."""

import re

from tests.conftest import ROOT

PAGE = ROOT / "docs" / "algorithms.md"


def test_every_function_that_the_page_names_exists():
    places = re.findall(r"`([\w/]+\.py)::(\w+)`", PAGE.read_text(encoding="utf-8"))
    assert len(places) > 10
    for file, name in places:
        source = ROOT / "sepopt" / "approx" / file
        assert re.search(rf"(def|class) {name}\b", source.read_text(encoding="utf-8")), (file, name)
