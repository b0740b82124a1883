"""A plan as a table, a figure and a file. docs/plans.md describes the forms."""

import json
from typing import TYPE_CHECKING

from sepopt.core.amounts import plain
from sepopt.core.errors import InputError
from sepopt.core.result import Result
from sepopt.core.shown import context_of
from sepopt.io.atomic import check_writable, write_atomically
from sepopt.io.reading import graph_from
from sepopt.io.source import FilePath
from sepopt.io.spreadsheet_names import csv_names
from sepopt.io.writing import amount_text, csv_text, for_excel
from sepopt.views.common import kept_context
from sepopt.views.plan_contents import RUN_SHEET_COLUMNS, PlanContents
from sepopt.views.plan_text import claims, title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ENDINGS = (".json", ".csv", ".xlsx", ".svg", ".png", ".html")


def headline(result: Result) -> str:
    lines = [title(result), " ".join(claims(result))] if result.design else [result.reason or ""]
    return "\n".join([*lines, *result.notes])


def table(result: Result) -> list[dict[str, object]]:
    if result.design is None:
        return []
    graph = context_of(result)
    totals = None if graph is None else PlanContents.of(result, graph).totals
    return [
        {"experiment": j + 1}
        | ({"cost": plain(totals[j])} if totals else {})
        | {"intervene_on": list(members)}
        for j, members in enumerate(result.design.interventions)
        if members
    ]


def figure(result: Result) -> "Figure":
    from sepopt.views.plan_picture import draw

    graph = kept_context(result, 'Use write_plan("plan.png", result, graph).')
    return draw(PlanContents.of(result, graph))


def check_plan_path(path: FilePath) -> str:
    return check_writable(path, _ENDINGS)


def write_plan(
    path: FilePath, result: Result, graph: object = None, cost: object = "cost", *, costs: object = None
) -> None:
    """Write a plan, whole or not at all.

    Args:
        path: Its ending sets the form: .json, a run sheet (.csv, .xlsx), a picture (.svg, .png) or .html.
        result: What `solve` returned.
        graph: The graph that was solved. Only a result that was copied or unpickled needs it.
        cost: The older name of `costs`.
        costs: With `graph`, the costs that were given to `solve`.

    Examples:
        >>> import sepopt
        >>> write_plan("plan.csv", sepopt.solve([("a", "b"), ("b", "c")]))
        >>> sepopt.check([("a", "b"), ("b", "c")], "plan.csv").valid
        True
    """
    ending = check_plan_path(path)
    if ending == ".json":
        write_atomically(path, json.dumps(result.to_json(), allow_nan=False) + "\n")
        return
    if result.design is None:
        raise InputError(f"{path}: the result has no design to write. Write it as .json, or solve again.")
    way_out = "Pass the graph that was solved."
    known = kept_context(result, way_out) if graph is None else graph_from(graph, costs, cost)
    write_atomically(path, _content(PlanContents.of(result, known), ending))


def _content(view: PlanContents, ending: str) -> str | bytes:
    if ending == ".csv":
        return _as_csv(view)
    if ending == ".xlsx":
        from sepopt.views.plan_workbook import as_xlsx

        return as_xlsx(view)
    from sepopt.views.plan_page import as_html
    from sepopt.views.plan_picture import as_png, as_svg

    return as_html(view) if ending == ".html" else as_png(view) if ending == ".png" else as_svg(view)


def _as_csv(view: PlanContents) -> str:
    sheet = view.run_sheet(csv_names(view.graph))
    rows = ([value if isinstance(value, str) else amount_text(value) for value in row] for row in sheet)
    return for_excel(csv_text([RUN_SHEET_COLUMNS, *rows], lineterminator="\r\n"))
