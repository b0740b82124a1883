"""A pandas or polars frame or Series as a table, so that the rules for files apply to it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from sepopt.io import limits
from sepopt.io.source import Source
from sepopt.io.tables.table import Stored, Table

Column = tuple[Any, list[Any]]


def is_frame(given: object) -> bool:
    """Whether it is a frame or a Series."""
    kind = type(given)  # pandas would answer for an instance with a column of that name.
    return hasattr(kind, "iloc") or hasattr(kind, "null_count") or hasattr(kind, "collect_schema")


def columns_of(frame: Any) -> list[Column]:
    """The label and the values of each column. A missing value is None."""
    if hasattr(type(frame), "collect"):
        frame = frame.collect()
    if not hasattr(type(frame), "columns"):
        frame = frame.to_frame()
    if not hasattr(frame, "iloc"):
        return [(each.name, [v if v == v else None for v in each.to_list()]) for each in frame.get_columns()]
    return [(label, _values(column)) for label, column in frame.items()]


def index_of(frame: Any) -> list[Column]:
    """The levels of the index. polars has none, and numbers its rows."""
    if not hasattr(frame, "iloc"):
        return [(None, list(range(len(frame.collect() if hasattr(frame, "collect") else frame))))]
    index = frame.index
    return [(name, _values(index.get_level_values(level))) for level, name in enumerate(index.names)]


def is_numbering(index: Sequence[Column]) -> bool:
    """Whether an index may be no more than the numbers that the rows had before sorting or filtering."""
    return len(index) == 1 and index[0][0] is None and all(type(value) is int for value in index[0][1])


def frame_table(columns: Sequence[Column], source: Source) -> Table:
    """The first row is the header. A cell that was not text is `Stored`."""
    if not columns:
        raise source.error("it has no columns. Check how it was made.")
    limits.check_limit(source.name, len(columns[0][1]), limits.MOST_EDGES, "rows")
    header = [label if isinstance(label, str) else f"unnamed {c + 1}" for c, (label, _) in enumerate(columns)]
    cells = zip(*(frame_cells(values) for _, values in columns), strict=True)
    rows = [header, *map(list, cells)]
    table = Table(
        replace(source, choices=replace(source.choices, header=True)), rows, [*range(len(rows))], ""
    )
    return table.keeping(any)


def _values(column: Any) -> list[Any]:
    return [None if is_missing else v for v, is_missing in zip(column.tolist(), column.isna(), strict=True)]


def frame_cells(values: list[Any]) -> list[str]:
    return [
        value if isinstance(value, str) else _whole(value) if type(value) is int else _stored(value)
        for value in values
    ]


def _stored(value: object) -> str:
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return "" if value is None else Stored(value, text)


# A numbered node comes once for each of its edges.
_whole = lru_cache(1 << 16)(_stored)
