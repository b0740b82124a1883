"""A result as a picture, a table or JSON, by the ending of the file's name."""

import csv
import io
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from sepopt.core.errors import InputError
from sepopt.io.atomic import check_writable, write_atomically
from sepopt.io.spreadsheet_names import csv_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ENDINGS = (".png", ".svg", ".pdf", ".csv", ".json")
_NODE_COLUMNS = ("from", "to")


class Report(Protocol):
    def to_json(self) -> dict[str, Any]: ...

    def table(self) -> list[dict[str, object]]: ...

    def figure(self) -> "Figure": ...


def check_report_path(path: str | os.PathLike[str]) -> str:
    """The path's ending, if a report can be written there. Ask before the work, so that none is lost."""
    file = Path(path)
    if file.suffix.lower() not in _ENDINGS:
        raise InputError(f"{path}: cannot be written in this form. End the name with {', '.join(_ENDINGS)}.")
    check_writable(path)
    return file.suffix.lower()


def write_report(path: str | os.PathLike[str], report: Report) -> None:
    ending = check_report_path(path)
    if ending == ".json":
        write_atomically(path, json.dumps(report.to_json(), allow_nan=False) + "\n")
    elif ending == ".csv":
        rows, text = report.table(), io.StringIO()
        names = csv_names(value for row in rows for key, value in row.items() if key in _NODE_COLUMNS)
        cells = (
            [names[value] if key in _NODE_COLUMNS else value for key, value in row.items()] for row in rows
        )
        lines: list[Iterable[object]] = [list(rows[0]), *cells] if rows else []
        csv.writer(text, lineterminator="\n").writerows(lines)
        write_atomically(path, text.getvalue())
    else:
        picture = io.BytesIO()
        report.figure().savefig(picture, format=ending[1:], dpi=130)
        write_atomically(path, picture.getvalue())
