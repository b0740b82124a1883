"""Node names in a spreadsheet, which runs "=1+1" and turns 007 into 7 and SEPT2 into 2-Sep."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from decimal import Decimal
from functools import cached_property
from unicodedata import normalize

from sepopt.core.errors import did_you_mean, listing
from sepopt.core.terms import Graph, Node
from sepopt.io.source import Source, printable, quoted

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:t|ch|c|il|e|y)?"
_NUMBER = re.compile(r"[+-]?(?:\d{1,99}(?:[.,]\d{0,99})?|[.,]\d{1,99})(?:e[+-]?\d{1,3})?")
# What a spreadsheet would run, or would change past recognition: dates, times, percentages, long numbers.
_AT_RISK = re.compile(
    r"[=+\-@'#\s＝＋－＠].*|.*\s|[\d\s$€£()]+[-/:.,%][-/:.,%\d\s]*|[($€£][\d.,]+\)?|\d{12,}", re.DOTALL
)


def csv_names(nodes: Iterable[Node]) -> dict[Node, str]:
    """Each node as a CSV cell. An apostrophe in front makes a spreadsheet keep it as text."""
    names = {node: printable(str(node)) for node in nodes}
    rivals = Counter(map(_converted, names.values()))

    def is_at_risk(name: str) -> bool:
        key = _converted(name)
        return bool(_AT_RISK.fullmatch(name)) or (
            key is not None and (rivals[key] > 1 or isinstance(key, tuple))
        )

    return {node: f"'{name}" if is_at_risk(name) or not name else name for node, name in names.items()}


def _converted(name: str) -> Hashable:
    """The number, date or truth value that a spreadsheet sees in a name, if any."""
    text = name.casefold()
    if _NUMBER.fullmatch(text):
        return Decimal(text.replace(",", "."))
    if date := re.fullmatch(rf"{_MONTH}[- ]?0?(\d\d?)", text):
        return date[1], date[2]
    if date := re.fullmatch(rf"0?(\d\d?)[-. ]+{_MONTH}", text):
        return date[2], date[1]
    return text if text in ("true", "false") else None


class NameFinder:
    """Finds the node that a plan names, and refuses to choose between two."""

    def __init__(self, source: Source, graph: Graph) -> None:
        self.source, self.graph = source, graph
        self.by_text: dict[str, list[Node]] = {}
        for node in graph:
            self.by_text.setdefault(normalize("NFC", str(node)), []).append(node)

    def exactly(self, name: str) -> Node:
        return self._only(name, self.by_text.get(normalize("NFC", name), []), None)

    def in_cell(self, text: str, line: int) -> Node:
        # A workbook holds names as they are, unless it was made from a CSV file.
        found = self.by_text.get(text) if self.source.is_workbook else None
        found = found or self._as_written.get(text) or self._loosely.get(text)
        found = found or self._loosely.get(text.removeprefix("'"))
        return self._only(text, found or self._loosely.get((_converted(text),), []), line)

    @cached_property
    def _as_written(self) -> dict[str, list[Node]]:
        found: dict[str, list[Node]] = {}
        for node, name in csv_names(self.graph).items():
            found.setdefault(name.strip(), []).append(node)
        return found

    @cached_property
    def _loosely(self) -> dict[Hashable, list[Node]]:
        found: dict[Hashable, list[Node]] = {}
        for node in self.graph:
            name = printable(str(node)).strip()
            found.setdefault(name, []).append(node)
            if (key := _converted(name)) is not None:
                found.setdefault((key,), []).append(node)
        return found

    def _only(self, name: str, nodes: list[Node], line: int | None) -> Node:
        if len(nodes) == 1:
            return nodes[0]
        if nodes:
            raise self.source.error(
                f"{quoted(name)} could be {listing(list(map(repr, nodes)))}. Rename one.", line
            )
        hint = did_you_mean(name, self.graph) or " Check that the plan is for this graph."
        raise self.source.error(f"{quoted(name)} is not in the graph.{hint}", line)
