"""numpy and scipy arrays, in memory or saved as .npy, .npz or Matrix Market."""

import io
from collections.abc import Sequence
from numbers import Real
from typing import Any

from sepopt.core.errors import InputError
from sepopt.core.marks import ARC
from sepopt.core.terms import Node
from sepopt.io import limits
from sepopt.io.formats.codings import MATRIX_CODINGS, from_entries
from sepopt.io.formats.edges import read_tuples
from sepopt.io.sketch import Sketch
from sepopt.io.source import Source, quoted
from sepopt.io.spellings import SYMBOLS


def read(source: Source, format: str) -> Sketch:
    array = _load(source)
    sketch = from_array(array, source, None if format == "table" else format, ARC)
    if sketch.format != "edges":
        source.note(f"the matrix has no names, so its nodes are called 0 to {len(sketch.nodes) - 1}.")
    sketch.nodes = dict.fromkeys(map(_text, sketch.nodes))
    sketch.links = [(_text(u), _text(v), mark) for u, v, mark in sketch.links]
    return sketch


def from_array(array: Any, source: Source, format: str | None, default: str) -> Sketch:
    """A matrix of numbers or of marks, or else rows that are edges, with the `default` mark."""
    if hasattr(array, "tocoo") or (format in MATRIX_CODINGS and array.ndim == 2):
        return from_matrix(array, None, source, format)
    is_square = array.ndim > 1 and array.shape[0] == array.shape[1]
    if is_square and array.ndim < 4 and array.dtype.kind in "UO" and _are_marks(array):
        return from_marks(array, range(len(array)), source)
    if array.ndim == 2 and format is None and not source.choices.columns and is_matrix(array):
        return from_matrix(array, None, source, None)
    if array.ndim != 2 or array.shape[1] < 2 or not (format or source.choices.columns or holds_pairs(array)):
        raise source.error(
            f"its shape is {array.shape}, and its rows are not edges. Give a square matrix, or pairs."
        )
    return read_tuples(array.tolist(), default, source) if len(array) else Sketch("edges")


def is_matrix(rows: Any) -> bool:
    """Two pairs of numbers, or three weighted edges, are square too. A matrix has zeros on its diagonal."""
    size = len(rows)
    if hasattr(rows, "shape"):
        if rows.shape != (size, size) or rows.dtype.kind not in "biuf":
            return False
        if size > 3:
            return True
        rows = rows.tolist()
    elif size < 3 or not all(isinstance(row, list) and len(row) == size for row in rows):
        return False
    if not all(isinstance(value, Real) for row in rows for value in row):
        return False
    is_binary = all(value in (0, 1) for row in rows for value in row)
    return size > 3 or (size == 3 and is_binary) or not any(rows[i][i] for i in range(size))


def holds_pairs(array: Any) -> bool:
    """Fractions in the first two columns are measurements, not nodes."""
    return array.shape[1] in (2, 3) and not (array.dtype.kind == "f" and (array[:, :2] % 1).any())


def from_matrix(matrix: Any, names: Sequence[Node] | None, source: Source, coding: str | None) -> Sketch:
    import numpy as np

    try:
        if hasattr(matrix, "tocoo"):
            limits.check_limit(source.name, max(matrix.shape), limits.MOST_NODES, "nodes")
            sparse = matrix.tocsr().tocoo()  # Through CSR, which adds up repeated entries.
            (rows, columns), values = (sparse.row, sparse.col), sparse.data.astype(float)
        else:
            matrix = np.asarray(matrix)
            matrix = matrix if matrix.dtype.kind in "biuf" else matrix.astype(float)
            rows, columns = np.nonzero(matrix)
            values = matrix[rows, columns].astype(float)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise source.error("this is not a matrix of numbers. Give one, or a list of pairs.") from None
    if matrix.shape[0] != matrix.shape[1]:
        raise source.error(f"a matrix must be square, and its shape is {matrix.shape}. Correct it.")
    names = range(matrix.shape[0]) if names is None else names
    limits.check_limit(source.name, len(values), 2 * limits.MOST_EDGES, "entries")
    if len(set(names)) < len(names):
        raise source.error("two nodes have the same name. Give each its own.")
    cells = zip(rows.tolist(), columns.tolist(), values.tolist(), strict=True)
    return from_entries(names, {(i, j): value for i, j, value in cells if value}, coding, source)


def from_marks(array: Any, names: Sequence[Node], source: Source, values: Any = None) -> Sketch:
    """tigramite's graph: entry (i, j, lag) is the mark from i, that many steps earlier, to j."""
    import numpy as np

    marks = array.reshape(len(array), len(array), -1)
    sketch = Sketch("tigramite", dict.fromkeys(names), feedback=True, strength_name="link value")
    for i, j, lag in np.argwhere(marks != "").tolist():
        if marks[i, j, lag] not in SYMBOLS:
            raise source.error(f"{quoted(marks[i, j, lag])} does not say how an edge points. Use --> or o-o.")
        if lag or i < j or not marks[j, i, 0]:  # A link within one step is stored from both of its ends.
            if getattr(values, "shape", None) == marks.shape:
                sketch.strengths[len(sketch.links)] = float(values[i, j, lag])
            sketch.links.append((names[i], names[j], SYMBOLS[marks[i, j, lag]]))
    if (marks[:, :, 1:] != "").any():
        sketch.merge_lags(source)
    return sketch


def _are_marks(array: Any) -> bool:
    return "" in array.flat and all(isinstance(text, str) and len(text) in (0, 3) for text in array.flat)


def _text(node: Node) -> str:
    return str(int(node) if isinstance(node, float) and node.is_integer() else node)


def _load(source: Source) -> Any:
    import numpy as np

    file = io.BytesIO(source.data)
    try:
        if source.data.startswith(b"%%"):
            from scipy.io import mmread

            return mmread(file)
        loaded = np.load(file, allow_pickle=False)  # A pickle can run any code.
        if not source.is_array_archive:
            return loaded
        size = sum(member.file_size for member in loaded.zip.infolist())
        limits.check_limit(source.name, size, limits.MOST_BYTES, "bytes when unpacked")
        if {"format", "shape", "data"} <= set(loaded.files):
            from scipy.sparse import load_npz

            return load_npz(io.BytesIO(source.data))
        return loaded[loaded.files[source.pick(loaded.files, "arrays")]]
    except InputError:
        raise
    except Exception:  # numpy, zipfile and zlib each have their own errors for a damaged file.
        raise source.error(
            "this array is damaged, or holds Python objects, which are not loaded. Save it as CSV."
        ) from None
