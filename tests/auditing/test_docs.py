"""docs/audit.md matches the code."""

import re

from sepopt.auditing.rows import COLUMNS
from sepopt.auditing.suite import read_suite
from sepopt.graphs.generators import COST_FAMILIES, FAMILIES
from tests.conftest import ROOT

PAGE = ROOT / "docs" / "audit.md"


def test_the_suite_is_read(tmp_path):
    (text,) = re.findall(r"```toml\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    (tmp_path / "suite.toml").write_text(text.replace("alarm.bif", "dag.csv"), "utf-8")
    (tmp_path / "dag.csv").write_text("from,to\na,c\nb,c\n")
    assert [len(group.instances) for group in read_suite(tmp_path / "suite.toml").groups] == [20, 1]


def test_every_column_and_family_is_explained():
    assert {*COLUMNS, *FAMILIES, *COST_FAMILIES} <= set(re.findall(r"`([\w-]+)`", PAGE.read_text("utf-8")))
