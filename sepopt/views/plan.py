"""A plan as a table, a figure and a file. docs/plans.md describes the forms."""

import csv
import io
import json
from pathlib import Path
from typing import TYPE_CHECKING

from sepopt.core.amounts import plain
from sepopt.core.errors import InputError
from sepopt.core.result import Result
from sepopt.core.shown import context_of
from sepopt.io.atomic import check_writable, write_atomically
from sepopt.io.reading import graph_from
from sepopt.io.source import FilePath
from sepopt.io.spreadsheet_names import csv_names
from sepopt.io.writing import amount_text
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

    if (graph := context_of(result)) is None:
        raise InputError(
            'A copied result does not keep its graph. Use write_plan("plan.png", result, graph).'
        )
    return draw(PlanContents.of(result, graph))


def check_plan_path(path: FilePath) -> None:
    """Ask before the work, so that none is lost."""
    if Path(path).suffix.lower() not in _ENDINGS:
        raise InputError(
            f"{path}: a plan cannot be written in this form. End the name with {', '.join(_ENDINGS)}."
        )
    check_writable(path)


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
    check_plan_path(path)
    ending = Path(path).suffix.lower()
    if ending == ".json":
        write_atomically(path, json.dumps(result.to_json(), allow_nan=False) + "\n")
        return
    if result.design is None:
        raise InputError(f"{path}: the result has no design to write. Write it as .json, or solve again.")
    if graph is None and context_of(result) is None:
        raise InputError("A copied result does not keep its graph. Pass the graph that was solved.")
    known = context_of(result) if graph is None else graph_from(graph, costs, cost)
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
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(RUN_SHEET_COLUMNS)
    for row in view.run_sheet(csv_names(view.graph)):
        writer.writerow([value if isinstance(value, str) else amount_text(value) for value in row])
    # Excel needs a byte-order mark to see UTF-8. Other programs trip over it, so plain text has none.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()
