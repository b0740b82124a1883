"""What was done to each sample: a design with named conditions, and cells that list targets."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sepopt.checking.designs import intervention_sets
from sepopt.core.errors import InputError, did_you_mean
from sepopt.core.terms import Graph, Node
from sepopt.io.plans import read_plan
from sepopt.io.source import Choices, Source, open_source, quoted
from sepopt.io.spreadsheet_names import NameFinder
from sepopt.io.tables import Row, Table, cell, read_table
from sepopt.io.tables.frames import is_frame
from sepopt.lab.data.columns import as_label, label_headings

Targets = frozenset[Node]

_SEPARATORS = ";,|+ "
_UNTREATED = re.compile(
    r"[-–—0]*|n/?a|nan|null|none|(?:control|ctrl|untreated|observational|reference|baseline|vehicle|mock|wt"
    r"|wild.?type|non.?targeting)[ _.-]?\d*",
    re.IGNORECASE,
)


def means_untreated(text: str) -> bool:
    return _UNTREATED.fullmatch(text) is not None


@dataclass(frozen=True)
class Outsider:
    """A target that is not in the graph. Its samples are no controls."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Protocol:
    """A design as `recover` needs it. `conditions` gives each named condition its targets."""

    interventions: list[list[Node]]
    kind: str | None = None
    conditions: dict[str, Targets] = field(default_factory=dict)

    def label(self, number: int) -> int | str:
        """An experiment's number, or its condition's name."""
        return list(self.conditions)[number - 1] if self.conditions else number


class TargetReader:
    """Reads cells such as "Raf;Mek". A name that is not in the graph becomes an `Outsider`."""

    def __init__(self, source: Source, graph: Graph) -> None:
        self.graph, self._finder = graph, NameFinder(source, graph)
        self._nodes: dict[str, Node | None] = {}
        self._most = {sign: max((str(node).count(sign) for node in graph), default=0) for sign in _SEPARATORS}

    def __call__(self, text: str) -> Targets:
        if (node := self._node(text)) is not None:
            return frozenset([node])
        if means_untreated(text):
            return frozenset()
        separator = next((sign for sign in _SEPARATORS if sign in text), ";")
        pieces = text.split(separator)
        found: list[Node] = []
        while pieces:
            # A node's own name may hold the separator.
            lengths = range(min(len(pieces), 1 + self._most[separator]), 0, -1)
            joined = [separator.join(pieces[:length]).strip() for length in lengths]
            name = next((name for name in joined if self._node(name) is not None), joined[-1])
            del pieces[: lengths[joined.index(name)]]
            if (node := self._node(name)) is not None:
                found.append(node)
            elif not means_untreated(name):
                found.append(Outsider(name))
        return frozenset(found)

    def _node(self, name: str) -> Node | None:
        if not name or any(name.count(sign) > most for sign, most in self._most.items()):
            return None
        if name not in self._nodes:
            try:
                self._nodes[name] = self._finder.in_cell(name, 0)
            except InputError:
                self._nodes[name] = None
        return self._nodes[name]


def check_outsiders(
    targets: Targets, graph: Graph, headings: set[str], error: Callable[[str], InputError]
) -> None:
    """A target outside the graph may be a slip, unless it was measured."""
    if strays := sorted(str(v) for v in targets if isinstance(v, Outsider) and str(v) not in headings):
        way_out = " Correct it, leave it out if it treats nothing, or add a column with its name."
        raise error(
            f"the target {quoted(strays[0])} is not in the graph.{did_you_mean(strays[0], graph) or way_out}"
        )


def read_protocol(design: object, graph: Graph) -> Protocol:
    """From a plan, or from a table or mapping of conditions and their targets."""
    if isinstance(design, Protocol):
        return design
    if isinstance(design, str | os.PathLike):
        source = open_source(design, Choices(encoding=graph.graph.get("encoding")))
        if table := _condition_table(source):
            labels = label_headings(table.rows[0], ())
            name, targets = (table.rows[0].index(str(labels[key])) for key in ("condition", "targets"))
            rows = [
                (cell(row, name), cell(row, targets), n)
                for row, n in zip(table.rows, table.lines, strict=True)
            ]
            return _from_conditions(source, rows[1:], graph)
        design = read_plan(design, graph)
    if is_frame(design) or isinstance(design, Mapping):
        return _from_conditions(Source("The design", b""), _condition_rows(design), graph)
    kind = getattr(design, "kind", None)
    return Protocol([_in_order(members, graph) for members in intervention_sets(graph, design)], kind)


def _in_order(members: set[Node] | Targets, graph: Graph) -> list[Node]:
    return [node for node in graph if node in members]


def _is_condition_header(row: Row) -> bool:
    return {"condition", "targets"} <= label_headings(row, ()).keys()


def _condition_table(source: Source) -> Table | None:
    if not source.is_workbook and (source.ending == ".json" or source.text.lstrip()[0] in "{["):
        return None
    try:
        table = read_table(source, lambda sheet: sheet.find(_is_condition_header) is not None)
    except InputError:  # It may be a plan's workbook, and the reader of plans has the better message.
        return None
    start = table.find(_is_condition_header)
    return None if start is None else table.without(start)


def _condition_rows(design: Any) -> list[tuple[str, str, None]]:
    if hasattr(design, "columns"):
        labels = label_headings(design.columns, ())
        if not {"condition", "targets"} <= labels.keys():
            raise InputError('The design: a table needs the columns "condition" and "targets". Add them.')
        pairs = zip(design[labels["condition"]], design[labels["targets"]], strict=True)
    else:
        pairs = design.items()
    return [(as_label(name), as_label(targets), None) for name, targets in pairs]


def _from_conditions(source: Source, rows: Sequence[tuple[str, str, int | None]], graph: Graph) -> Protocol:
    """A condition may have a row for each of its targets."""
    read = TargetReader(source, graph)
    conditions: dict[str, Targets] = {}
    for name, text, line in rows:
        if not name and text:
            raise source.error(f"the targets {quoted(text)} have no condition. Name it.", line)
        if name:
            conditions[name] = conditions.get(name, frozenset()) | read(text)
    if not conditions:
        raise source.error("it lists no condition. Add a row for each, with no targets for a control.")
    return Protocol([_in_order(targets, graph) for targets in conditions.values()], None, conditions)
