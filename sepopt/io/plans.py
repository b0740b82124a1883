"""Read a plan back, also after a spreadsheet has saved it. docs/plans.md describes the forms."""

from dataclasses import dataclass

from sepopt.core.terms import Graph, Node
from sepopt.io.plan_names import NameFinder
from sepopt.io.reading import to_graph
from sepopt.io.run_sheet import check_version, read_run_sheet
from sepopt.io.source import Choices, FilePath, Source, open_source, quoted
from sepopt.io.syntax import parse_json

_KINDS = ("separating", "strong", "mixed")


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
    interventions, kind = _from_json(source, known) if is_json else read_run_sheet(source, known)
    if kind is not None and kind not in _KINDS:
        raise source.error(f'its kind is {quoted(kind)}. Write "separating", "strong" or "mixed".')
    return Plan([list(dict.fromkeys(members)) for members in interventions], kind)


def _from_json(source: Source, graph: Graph) -> tuple[list[list[Node]], str | None]:
    stored = parse_json(source)
    stored = stored if isinstance(stored, dict) else {"interventions": stored}
    check_version(source, stored.get("format", "1"))
    lists = stored.get("interventions", ())
    if lists is None:
        raise source.error(f"it holds no design; its status is {quoted(stored.get('status'))}. Solve again.")
    if not isinstance(lists, list) or not all(
        isinstance(members, list) and all(isinstance(name, str) for name in members) for members in lists
    ):
        raise source.error('this is not a plan. It needs "interventions": a list of lists of nodes.')
    finder = NameFinder(source, graph)
    return [[finder.exactly(name) for name in members] for members in lists], stored.get("kind")
