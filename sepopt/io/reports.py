"""A result as a picture, a table or JSON, by the ending of the file's name."""

import io
import json
import os
from typing import TYPE_CHECKING, Any, Protocol

from sepopt.io.atomic import check_writable, write_atomically
from sepopt.io.spreadsheet_names import csv_names
from sepopt.io.writing import csv_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ENDINGS = (".png", ".svg", ".pdf", ".csv", ".json")
_NODE_COLUMNS = ("from", "to")


class Report(Protocol):
    def to_json(self) -> dict[str, Any]: ...

    def table(self) -> list[dict[str, object]]: ...

    def figure(self) -> "Figure": ...


def check_report_path(path: str | os.PathLike[str]) -> str:
    return check_writable(path, _ENDINGS)


def write_report(path: str | os.PathLike[str], report: Report) -> None:
    ending = check_report_path(path)
    if ending == ".json":
        write_atomically(path, json.dumps(report.to_json(), allow_nan=False) + "\n")
    elif ending == ".csv":
        rows = report.table()
        names = csv_names(value for row in rows for key, value in row.items() if key in _NODE_COLUMNS)
        cells = (
            [names[value] if key in _NODE_COLUMNS else value for key, value in row.items()] for row in rows
        )
        write_atomically(path, csv_text([list(rows[0]), *cells] if rows else []))
    else:
        picture = io.BytesIO()
        report.figure().savefig(picture, format=ending[1:], dpi=130)
        write_atomically(path, picture.getvalue())
