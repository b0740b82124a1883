"""Measurements as arrays: floats with NaN for a missing number, or text with "" for a missing level."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from sepopt.core.errors import InputError, did_you_mean, listing
from sepopt.core.terms import Node
from sepopt.lab.experiments import Column

# As R, pandas, spreadsheets and people write "no value".
_MISSING = {"", "na", "n/a", "#n/a", "nan", "<na>", "null"}
# Among text, these could be the names of levels.
_MISSING_NUMBER = _MISSING | {"none", "nd", "n.d.", "-", "--", "–", "—", ".", "?"}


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


def table_columns(table: Any, number: int, needed: Sequence[Node]) -> dict[Node, Column]:
    """The columns of a data frame or mapping for the `needed` nodes. A node also matches its text."""
    place = f"Experiment {number}"
    if not hasattr(table, "keys"):
        raise InputError(
            f"{place}: its data has no column names. Give a data frame, or a mapping from node to values."
        )
    names = list(table.keys())
    exact, by_text = set(names), {str(name): name for name in names}
    require_columns(
        place, [v for v in needed if v not in exact and str(v) not in by_text], exact - set(needed)
    )
    columns = {}
    for node in needed:
        values = table[node if node in exact else by_text[str(node)]]
        if np.ndim(values) != 1:
            raise InputError(f'{place}: "{node}" is not a single column. Give it one value for each sample.')
        columns[node] = as_column(values, lambda row, node=node: f'{place}, "{node}", row {row + 1}')  # type: ignore[misc]
    if len({len(column) for column in columns.values()}) > 1:
        raise InputError(f"{place}: its columns differ in length. Give each one value for each sample.")
    return columns
