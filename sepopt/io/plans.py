"""Plans as files: written for people and programs, and read back. docs/plans.md describes the forms."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from sepopt.core.errors import InputError
from sepopt.core.result import Result
from sepopt.core.terms import Costs, Graph, Node
from sepopt.io.atomic import write_atomically
from sepopt.io.formats.node_link import parse_json
from sepopt.io.objects import to_graph
from sepopt.io.plan_names import NameFinder
from sepopt.io.plan_view import PlanView
from sepopt.io.run_sheet import check_version, read_run_sheet
from sepopt.io.source import Choices, FilePath, Source, open_source, quoted

# The module and the function that make each form.
_FORMS = {
    ".csv": ("io.run_sheet", "as_csv"),
    ".xlsx": ("io.plan_workbook", "as_xlsx"),
    ".svg": ("views.plan_picture", "as_svg"),
    ".png": ("views.plan_picture", "as_png"),
    ".html": ("views.plan_page", "as_html"),
}
_KINDS = ("separating", "strong", "mixed")


@dataclass(frozen=True)
class Plan:
    """`kind` is None if the file does not say."""

    interventions: list[list[Node]]
    kind: str | None = None


def check_plan_path(path: FilePath) -> None:
    """Ask before the work, so that none is lost."""
    file = Path(path)
    if file.suffix.lower() not in (".json", *_FORMS):
        raise InputError(
            f"{path}: a plan cannot be written in this form. End the name with .json, {', '.join(_FORMS)}."
        )
    if file.is_dir() or not file.parent.is_dir():
        cause = "it is a folder" if file.is_dir() else "its folder does not exist"
        raise InputError(f"{path}: cannot be written ({cause}). Choose another path.")


def write_plan(path: FilePath, result: Result, graph: object, cost: Costs = "cost") -> None:
    """Write .json, .csv, .xlsx, .svg, .png or .html. `graph` and `cost` are as they were given to `solve`."""
    check_plan_path(path)
    ending = Path(path).suffix.lower()
    if ending == ".json":
        write_atomically(path, json.dumps(result.to_json(), allow_nan=False) + "\n")
        return
    if result.design is None:
        raise InputError(f"{path}: the result has no design to write. Write it as .json, or solve again.")
    module, function = _FORMS[ending]
    render: Callable[[PlanView], str | bytes] = getattr(import_module(f"sepopt.{module}"), function)
    write_atomically(path, render(PlanView.of(result, result.design, to_graph(graph), cost)))


def read_plan(path: FilePath, graph: object) -> Plan:
    """Read a .json, .csv or .xlsx plan, also after a spreadsheet has saved it, in the graph's own nodes."""
    known = to_graph(graph)
    source = open_source(path, Choices(encoding=known.graph.get("encoding")))
    is_json = not source.is_workbook and (source.ending == ".json" or source.text.lstrip()[0] in "{[")
    interventions, kind = _from_json(source, known) if is_json else read_run_sheet(source, known)
    if kind is not None and kind not in _KINDS:
        raise source.error(f'its kind is {quoted(kind)}. Write "separating" or "strong".')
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
