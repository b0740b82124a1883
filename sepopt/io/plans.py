"""Read a plan back, also after a spreadsheet has saved it. docs/plans.md describes the forms."""

import re
from dataclasses import dataclass

from sepopt.core.result import PLAN_FORMAT
from sepopt.core.terms import Graph, Node
from sepopt.io.reading import to_graph
from sepopt.io.source import Choices, FilePath, Source, open_source, quoted
from sepopt.io.spreadsheet_names import NameFinder
from sepopt.io.syntax import parse_json
from sepopt.io.tables import Row, Table, cell, heading, read_table, width
from sepopt.io.tables.columns import first_column

_KINDS = ("separating", "strong", "mixed")
_EXPERIMENT = ("experiment", "intervention", "run", "exp")
_NODE = ("node", "nodes", "variable", "gene", "target", "members", "intervene on", "name")
_MOST_EXPERIMENTS = 1_000_000
_TICKS = dict.fromkeys(("1", "1.0", "x", "true"), True) | dict.fromkeys(("0", "0.0", "", "false"), False)


@dataclass(frozen=True)
class Plan:
    """`kind` is None if the file does not say."""

    interventions: list[list[Node]]
    kind: str | None = None


def read_plan(path: FilePath, graph: object) -> Plan:
    """Read a plan, with its `interventions` in the graph's own nodes, and its `kind` if the file says it.

    Args:
        path: A .json, .csv or .xlsx plan, also one that a spreadsheet has saved.
        graph: The graph that it is for: a file or an object, as for `read_graph`.

    Examples:
        >>> import pathlib
        >>> _ = pathlib.Path("plan.csv").write_text("experiment,node\\n1,b\\n")
        >>> read_plan("plan.csv", [("a", "b"), ("b", "c")]).interventions
        [['b']]
    """
    known = to_graph(graph)
    source = open_source(path, Choices(encoding=known.graph.get("encoding")))
    is_json = not source.is_workbook and (source.ending == ".json" or source.text.lstrip()[0] in "{[")
    interventions, kind = _from_json(source, known) if is_json else _from_run_sheet(source, known)
    if kind is not None and kind not in _KINDS:
        raise source.error(f'its kind is {quoted(kind)}. Write "separating", "strong" or "mixed".')
    return Plan([list(dict.fromkeys(members)) for members in interventions], kind)


def _from_json(source: Source, graph: Graph) -> tuple[list[list[Node]], str | None]:
    stored = parse_json(source)
    stored = stored if isinstance(stored, dict) else {"interventions": stored}
    _check_version(source, stored.get("format", "1"))
    lists = stored.get("interventions", ())
    if lists is None:
        raise source.error(f"it holds no design; its status is {quoted(stored.get('status'))}. Solve again.")
    if not isinstance(lists, list) or not all(
        isinstance(members, list) and all(isinstance(name, str) for name in members) for members in lists
    ):
        raise source.error('this is not a plan. It needs "interventions": a list of lists of nodes.')
    finder = NameFinder(source, graph)
    return [[finder.exactly(name) for name in members] for members in lists], stored.get("kind")


def _check_version(source: Source, version: object) -> None:
    number = re.fullmatch(r"(\d{1,9})(?:[.,]0+)?", str(version))
    if not number or not 1 <= int(number[1]) <= PLAN_FORMAT:
        raise source.error(
            f"its format is {quoted(version)}, and this sepopt reads up to {PLAN_FORMAT}. Upgrade sepopt."
        )


def _from_run_sheet(source: Source, graph: Graph) -> tuple[list[list[Node]], str | None]:
    """The interventions and the kind. The rows may be in any order, and a 0/1 matrix is read too."""
    table = read_table(source, lambda sheet: sheet.find(_columns) is not None)
    finder = NameFinder(source, graph)
    start = table.find(_columns)
    if start is None:
        return _from_matrix(table.without(table.title_rows()), finder), None
    header, body = table.rows[start], table.without(start + 1)
    number_column, node_column = _columns(header) or (0, 1)
    stated = {
        name: {cell(row, column).lower() for row in body.rows if row != header} - {""}
        for column, name in enumerate(map(heading, header))
    }
    for version in sorted(stated.get("format", ())):
        _check_version(source, version)
    interventions: list[list[Node]] = []
    number = 0
    for row, line in zip(body.rows, body.lines, strict=True):
        label, name = cell(row, number_column), cell(row, node_column)
        found = re.fullmatch(r"(?:[^\W\d]+\.? ?#?)?(\d{1,7})(?:[.,]0*)?", label)
        if row == header or (not found and not name):  # A total, or a remark.
            continue
        # Below merged cells, the number stands only in an experiment's first row.
        number = int(found[1]) if found else 0 if label else number
        if not 1 <= number <= _MOST_EXPERIMENTS:
            raise source.error(
                f"{quoted(label)} is not the number of an experiment. Count them from 1.", line
            )
        interventions += [[] for _ in range(number - len(interventions))]
        if name:
            interventions[number - 1].append(finder.in_cell(name, line))
    return interventions, " and ".join(sorted(stated.get("kind", ()))) or None


def _columns(row: Row) -> tuple[int, int] | None:
    """Where a header has the experiment and the node. "experiment 1" heads a column of a matrix."""
    plain = ["" if re.search(r"\d|cost", text.lower()) else text for text in row]
    number, node = first_column(plain, _EXPERIMENT), first_column(plain, _NODE)
    return None if number is None or node is None or number == node else (number, node)


def _from_matrix(table: Table, finder: NameFinder) -> list[list[Node]]:
    header, body = table.rows[0], table.without(1)
    columns = [c for c in range(1, width(header)) if heading(header[c]) != "cost"]
    is_matrix = all(cell(row, c).lower() in _TICKS for row in body.rows for c in columns)
    if not columns or not body.rows or not is_matrix or header[0] in finder.by_text:
        raise table.source.error('this is not a plan. It needs the columns "experiment" and "node".')
    nodes = [finder.in_cell(row[0], line) for row, line in zip(body.rows, body.lines, strict=True)]
    return [
        [node for node, row in zip(nodes, body.rows, strict=True) if _TICKS[cell(row, c).lower()]]
        for c in columns
    ]
