"""Background knowledge (--knowledge): a Tetrad knowledge file, a table, or a mapping."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import product
from typing import Any

from sepopt.core.errors import InputError, counted, did_you_mean, listing
from sepopt.core.marks import Graph, Node
from sepopt.graphs.knowledge import Knowledge
from sepopt.io.source import Source, in_order, quoted
from sepopt.io.tables import Row, Table, cell, heading, is_number, number, read_table
from sepopt.io.tables.columns import find_ends, first_column

_SECTIONS = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
_IS_REQUIRED = {
    **dict.fromkeys(("required", "require", "requiredirect", "whitelist"), True),
    **dict.fromkeys(("forbidden", "forbid", "forbiddirect", "blacklist"), False),
}
_TIER = ("tier", "layer", "level", "stage", "time")
_NODE = ("node", "variable", "name", "gene", "protein", "var")


@dataclass
class _Statements:
    """Collects what a source states, in the graph's own nodes."""

    source: Source
    graph: Graph
    found: Knowledge
    named: set[Node] = field(default_factory=set)
    strays: dict[str, int | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Tetrad writes a space in a name as a full stop.
        self.by_text = {str(node).replace(" ", "."): node for node in self.graph}
        self.by_text |= {str(node): node for node in self.graph}

    def nodes(self, names: Iterable[object], line: int | None) -> list[Node]:
        nodes = []
        for name in map(str, names):
            matches = [self.by_text[name]] if name in self.by_text else []
            if not matches and "*" in name:
                matches = [node for node in self.graph if fnmatchcase(str(node), name.replace("[", "[[]"))]
            if not matches:
                self.strays.setdefault(name, line)
            nodes += matches
        self.named.update(nodes)
        return nodes

    def tier(self, names: Iterable[object], tier: float, line: int | None = None) -> None:
        for node in self.nodes(names, line):
            if self.found.tiers.setdefault(node, tier) != tier:
                raise self.source.error(f"{quoted(node)} is in two tiers. Keep one.", line)

    def arrows(self, tails: Row, heads: Row, required: bool, line: int | None = None) -> None:
        pairs = product(self.nodes(tails, line), self.nodes(heads, line))
        for name in (*tails, *heads) if required else ():
            if name in self.strays:
                hint = did_you_mean(name, self.graph) or " Remove this arrow, or add it to the graph."
                raise self.source.error(f"{quoted(name)} is not in the graph.{hint}", line)
        place = f"line {line}" if line else "it"
        (self.found.required if required else self.found.forbidden).update(
            ((u, v), place) for u, v in pairs if u != v
        )

    def finished(self) -> Knowledge:
        """An edge list has no isolated nodes, so a name that is no likely slip is passed over."""
        unnamed = [node for node in self.graph if node not in self.named][:2000]
        for name, line in list(self.strays.items())[:20]:
            if (hint := did_you_mean(name, unnamed)) or not self.named:
                way_out = hint or " Check that the file is for this graph."
                raise self.source.error(f"{quoted(name)} is not in the graph.{way_out}", line)
        if self.strays:
            names = listing(list(map(quoted, self.strays)), 5)
            self.source.note(f"{counted(len(self.strays), 'name')} not in the graph skipped: {names}.")
        return self.found


def read_knowledge(given: Source | Table | Mapping[str, object], graph: Graph) -> tuple[Knowledge, Source]:
    """The knowledge, and the source with its notices."""
    source = Source("the knowledge", b"") if isinstance(given, Mapping) else getattr(given, "source", given)
    assert isinstance(source, Source)
    statements = _Statements(source, graph, Knowledge(source.name))
    if isinstance(given, Mapping):
        _from_mapping(given, statements)
    elif isinstance(given, Source) and not source.is_workbook and _is_tetrad(source.text):
        _from_tetrad(statements)
    else:
        _from_table(given if isinstance(given, Table) else read_table(source), statements)
    return statements.finished(), source


def _is_tetrad(text: str) -> bool:
    return bool(re.search(rf"^\s*(/knowledge|{'|'.join(_SECTIONS)})\s*$", text, re.MULTILINE | re.IGNORECASE))


def _tetrad_lines(source: Source) -> Iterator[tuple[str, Row, int]]:
    section = ""
    for line, text in enumerate(source.text.split("\n"), 1):
        words = [a or b for a, b in re.findall(r'"([^"]*)"|([^\s,]+)', re.sub(r"\s//.*", "", text))]
        if len(words) == 1 and words[0].lower() in _SECTIONS:
            section = words[0].lower()
        elif words and not words[0].startswith(("//", "#")) and text.strip("/ \t").lower() != "knowledge":
            if not section:
                raise source.error(
                    f"this line is in no section. Put it below {' or '.join(_SECTIONS[:3])}.", line
                )
            yield section, words, line


def _from_tetrad(statements: _Statements) -> None:
    source, tails = statements.source, None
    for section, words, line in _tetrad_lines(source):
        if section == "addtemporal":
            if not (label := re.fullmatch(r"(\d{1,9})([*-]{0,2})", words[0])):
                raise source.error("a tier starts with its number, as in: 1 age sex.", line)
            tier = int(label[1])
            statements.tier(words[1:], tier, line)
            for sign, tiers in (("*", statements.found.closed), ("-", statements.found.near)):
                tiers.update([tier] * (sign in label[2]))
        elif section.endswith("direct"):
            if len(words) != 2:
                raise source.error("this is not an arrow. Write its cause, a space and its effect.", line)
            statements.arrows(words[:1], words[1:], section == "requiredirect", line)
        elif tails is None:
            tails = words
        else:
            statements.arrows(tails, words, section == "requiredgroup", line)
            tails = None
    if tails is not None:
        raise source.error("a group has causes and no effects. Give those on the next line.")


def _from_table(table: Table, statements: _Statements) -> None:
    source = table.source
    start = table.find(lambda row: find_ends(row) or first_column(row, _TIER) is not None)
    if start is None:
        raise source.error(
            'this is not knowledge. Give a Tetrad knowledge file, a table "node,tier", or "from,to,kind".'
        )
    header, body = table.rows[start], table.without(start + 1)
    ends, tiers, nodes = find_ends(header), first_column(header, _TIER), first_column(header, _NODE)
    for row, line in zip(body.rows, body.lines, strict=True):
        if ends and any(cell(row, end) for end in ends):
            kinds = {_IS_REQUIRED.get(heading(text)) for c, text in enumerate(row) if c not in ends} - {None}
            if len(kinds) != 1:
                raise source.error(
                    'say in a column "kind" whether this arrow is required or forbidden.', line
                )
            statements.arrows([cell(row, ends[0])], [cell(row, ends[1])], True in kinds, line)
        elif tiers is not None and (tier := cell(row, tiers)):
            if not is_number(tier):
                raise source.error(
                    f"the tier {quoted(tier)} is not a number. Number them, earliest first.", line
                )
            statements.tier([cell(row, int(tiers == 0) if nodes is None else nodes)], number(tier), line)


def _from_mapping(given: Mapping[str, object], statements: _Statements) -> None:
    for key, entries in given.items():
        groups: list[Any] = in_order(entries) if isinstance(entries, Iterable) else [None]
        if key not in ("tiers", "required", "forbidden") or not all(
            isinstance(group, list | tuple | set)
            if key == "tiers"
            else isinstance(group, list | tuple) and len(group) == 2
            for group in groups
        ):
            raise InputError(
                f'The knowledge has an unusable {key!r}. Give "tiers" as a list of lists of nodes, '
                'and "required" and "forbidden" as lists of pairs.'
            )
        for place, group in enumerate(groups):
            names = list(map(str, in_order(group)))
            if key == "tiers":
                statements.tier(names, place)
            else:
                statements.arrows(names[:1], names[1:], key == "required")
