"""Measurements as arrays: floats with NaN for a missing number, or text with "" for a missing level."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from sepopt.core.errors import InputError, did_you_mean, listing
from sepopt.core.terms import Node
from sepopt.io.source import Source
from sepopt.io.tables import heading, is_number
from sepopt.io.tables.frames import is_frame
from sepopt.lab.experiments import Column, Rows

# As R, pandas, spreadsheets and people write "no value".
_MISSING = {"", "na", "n/a", "#n/a", "nan", "<na>", "null"}
# Among text, these could be the names of levels.
_MISSING_NUMBER = _MISSING | {"none", "nd", "n.d.", "-", "--", "–", "—", ".", "?"}
_LABELS = {
    "targets": ("targets", "target"),
    "condition": ("condition", "conditions"),
    "experiment": ("experiment",),
}
TREATMENT_WORDS = re.compile(
    r"treat|target|perturb|interven|knock|control|(?<![a-z])ko(?![a-z])", re.IGNORECASE
)
_FIRST_CELLS = 20


@dataclass(frozen=True)
class Measured:
    """One table. `labels` holds its columns "targets", "condition" and "experiment", where it has them.

    Without "targets", `spare` holds the unread columns that might say the same under another heading.
    """

    source: Source
    columns: dict[Node, Column]
    labels: dict[str, list[str]]
    headings: set[str]
    lines: Sequence[int] = ()
    spare: dict[str, list[str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return max([0, *map(len, self.columns.values()), *map(len, self.labels.values())])

    def error(self, row: int, message: str) -> InputError:
        place = self.source.place(self.lines[row]) if self.lines else f"{self.source.name}, row {row + 1}"
        return InputError(f"{place}: {message}")


def as_column(values: Any, where: Callable[[int], str], number: Callable[[str], float] = float) -> Column:
    """A column of numbers or of levels. `where` names a row, and `number` reads a cell or raises ValueError.

    A stray word among measurements is refused: it would silently turn every number into a level.
    """
    array = np.asarray(values)
    if array.dtype.kind in "biuf":
        return _finite(array.astype(np.float64, copy=False), where)
    cells = ["" if value is None else str(value).strip() for value in array.tolist()]
    numbers, words = np.full(len(cells), math.nan), []
    for row, cell in enumerate(cells):
        try:
            numbers[row] = number(cell)
        except ValueError:
            if cell.casefold() not in _MISSING_NUMBER:
                words.append(row)
    if not words:
        return _finite(numbers, where)
    measured = numbers[~np.isnan(numbers)]
    if len(measured) > len(words) and len(np.unique(measured)) > 10:
        raise InputError(
            f'{where(words[0])}: "{cells[words[0]]}" is not a number, as the rest of its column is. '
            "Correct it, or leave the cell empty."
        )
    return np.array(["" if cell.casefold() in _MISSING else cell for cell in cells])


def present(column: Column) -> Rows:
    """Which rows hold a value."""
    return np.asarray(~np.isnan(column) if column.dtype.kind == "f" else column != "")


def _finite(numbers: Column, where: Callable[[int], str]) -> Column:
    if len(infinite := np.flatnonzero(np.isinf(numbers))):
        raise InputError(f"{where(int(infinite[0]))}: the value is infinite. Correct it, or leave it empty.")
    return numbers


def require_columns(place: str, missing: Sequence[Node], unused: Iterable[Node]) -> None:
    """Name the nodes that a table has no column for."""
    if missing:
        names = listing([f'"{node}"' for node in missing], 5)
        raise InputError(
            f"{place}: there is no column for {names}. Head a column with each node's name."
            + did_you_mean(missing[0], unused)
        )


def label_headings(header: Iterable[Node], nodes: Iterable[Node]) -> dict[str, Node]:
    """The headings of the columns that say what was done to each sample. A node's name is never one."""
    taken = set(map(str, nodes))
    found = {heading(str(text)): text for text in header if str(text) not in taken}
    named = {label: [found[name] for name in names if name in found] for label, names in _LABELS.items()}
    return {label: headings[0] for label, headings in named.items() if headings}


def spare_columns(unread: Iterable[tuple[str, Iterable[str]]]) -> dict[str, list[str]]:
    """Those with text, or with a heading that speaks of treatment. The rest are read no further."""
    found = {}
    for name, column in unread:
        first = list(islice(cells := iter(column), _FIRST_CELLS))
        if TREATMENT_WORDS.search(name) or not all(map(is_number, first)):
            found[name] = [*first, *cells]
    return found


def measured_in(table: Any, place: str, needed: Sequence[Node], optional: Sequence[Node] = ()) -> Measured:
    """The columns of a data frame or mapping. A node also matches its text."""
    if not is_table(table):
        raise InputError(
            f"{place}: its data has no column names. Give a data frame, or a mapping from node to values."
        )
    names = list(table.columns if is_frame(table) else table.keys())
    exact, by_text = set(names), {str(name): name for name in names}
    found = {v: v if v in exact else by_text[str(v)] for v in (*needed, *optional) if str(v) in by_text}
    found |= {v: v for v in (*needed, *optional) if v in exact}
    require_columns(
        place, [v for v in needed if v not in found], (name for name in names if name not in found.values())
    )
    columns = {}
    for node, name in found.items():
        if np.ndim(table[name]) != 1:
            raise InputError(f'{place}: "{node}" is not a single column. Give it one value for each sample.')
        columns[node] = as_column(table[name], lambda row, node=node: f'{place}, "{node}", row {row + 1}')  # type: ignore[misc]
    labels = {
        label: [as_label(value) for value in table[name]]
        for label, name in label_headings(names, (*needed, *optional)).items()
    }
    if len({*map(len, columns.values()), *map(len, labels.values())}) > 1:
        raise InputError(f"{place}: its columns differ in length. Give each one value for each sample.")
    unread = [] if "targets" in labels else [name for name in names if name not in found]
    spare = spare_columns(
        (str(name), map(as_label, table[name])) for name in unread if np.iterable(table[name])
    )
    return Measured(Source(place, b""), columns, labels, set(by_text), (), spare)


def is_table(given: object) -> bool:
    return is_frame(given) or hasattr(given, "keys")


def as_label(value: object) -> str:
    """A cell of a frame as a file would hold it. A column of whole numbers with gaps comes as floats."""
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        return ";".join(map(str, value))
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()
    return "" if not isinstance(value, str) and text in ("None", "nan", "<NA>") else text
