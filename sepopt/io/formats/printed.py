"""A matrix or a list of edges as R or Python printed it, with its labels, brackets and wrapped columns."""

import re
from dataclasses import replace

from sepopt.core.errors import InputError
from sepopt.io.source import Source
from sepopt.io.tables.delimited import text_table
from sepopt.io.tables.table import BLANKS, Table

_PROMPT = re.compile(r"^(?:>|>>>|In \[\d+\]:)(?: .*|$)", re.MULTILINE)
_KNITTED = re.compile(r"^(?:##|#>)(?: |$)", re.MULTILINE)
_TITLE = (
    r"^(?:Adjacency Matrix .*:|\d+ x \d+ (?:sparse )?Matrix of class .*|# A tibble.*|\$(?:arcs|amat)"
    r"|[ \t]*(?:<(?:chr|dbl|int|fct|lgl|char|num|fctr|lgcl)>[ \t]*){2,}"
    r"|\[\d+ rows x \d+ columns\]|shape: \(\d+, \d+\))[ \t]*$"
)
_R_LABEL = r"^[ \t]*\[\d+,\]|\[,\d+\]|\A\n* +[^\W\d][\w. ]*\n\d+ +\S"
# numpy prints a matrix without commas, and an array's repr is no JSON either.
_NUMPY = r"\A\s*(?:\[\[[^,]*\]\]|array\(\[\[[^()]*\))\s*\Z"
_TUPLES = r"\A\s*(?:\w+\()?[\[{]\s*(?:\(|\[\s*')"
_IGRAPH = r"^(?:IGRAPH .*?[DU][N-][W-][B-] \d+ |\+ \d+/)(\d+) (?:--|edges?\b)"
_CUT_SHORT = re.compile(
    r"reached (?:getOption|'max')|^# .*\d more (?:row|variable)|omitted several|suppressing \d|^\s*---\s*$"
    r"|(?:^|\s)(?:\.\.\.|…),?(?:\s|$)|\w…",
    re.MULTILINE,
)
_WAY_OUT = "Save it with write.csv or to_csv."


def is_printed(text: str) -> bool:
    labelled = re.search("|".join((_TITLE, _R_LABEL, _IGRAPH)), text[:10_000], re.MULTILINE)
    return bool(labelled or re.match(f"{_NUMPY}|{_TUPLES}", text))


def without_console(source: Source) -> Source:
    """The output alone, if the text was copied from a console or a knitted page. Lines keep their numbers."""
    text = source.text
    if re.search(r"^(?:##|#>) +\[1,?\] ", text[:9999], re.MULTILINE):  # Its other lines are code.
        return _with_text(source, _KNITTED.sub("", re.sub(r"(?m)^(?!##|#>).*", "", text)))
    if not re.match(r"\s*(?:>|>>>|##|#>|In \[\d+\]:)\s", text):
        return source
    text = _PROMPT.sub("", text)
    if all(_KNITTED.match(line) for line in text.split("\n") if line.strip()):
        text = _KNITTED.sub("", text)
    return source if text == source.text else _with_text(source, text)


def pcalg_coding(source: Source) -> str | None:
    """The type that pcalg states above a printed matrix."""
    stated = re.search(r"^Adjacency Matrix .* of type \W(cpdag|pag)\W", source.text[:9999], re.MULTILINE)
    return f"pcalg-{stated[1]}" if stated else None


def printed_table(source: Source) -> Table | None:
    """The table, if the text has the signs of a print-out."""
    text = source.text
    if not is_printed(text):
        return None
    if cut := _CUT_SHORT.search(text):
        raise _cut_short(source, source.line_at(cut.end() - 1))
    if re.match(_TUPLES, text):
        return _tuples(source)
    if size := re.search(_IGRAPH, text, re.MULTILINE):
        listed = re.sub(r"(?m)^(?:IGRAPH|[+|]).*|^\s*\[\d+\]|,(?=\s)", "", text)
        rows = [list(edge) for edge in re.findall(r"(\S+?) *(->|--) *(\S+)", listed)]
        if len(rows) != int(size[1]) or re.sub(r"\S+? *(?:->|--) *\S+", "", listed).strip() or not rows:
            raise _cut_short(source, None)
        return _headless(source, rows)
    if re.match(_NUMPY, text):
        rows = [re.findall(r"'[^']*'|[^\s,]+", row) for row in re.findall(r"\[([^\[\]]*)\]", text)]
        return _headless(source, [[text.strip("'") for text in row] for row in rows])
    if "┆" in text:  # polars draws a box, with the types of the columns below their names.
        text = re.sub(r"(?m)^[┌╞├└].*|^│ --- .*\n.*", lambda box: "\n" * box[0].count("\n"), text)
        text = re.sub(r" *┆ *", "\t", re.sub(" *│ *", "", re.sub(_TITLE, "", text, flags=re.MULTILINE)))
        return text_table(_with_text(source, text), "\t")
    # pcalg's summary has other text above the matrix, and data.table its key.
    text = re.sub(r"(?sm)\A.*?^(?=Adjacency Matrix)", lambda above: "\n" * above[0].count("\n"), text)
    text = re.sub(rf"{_TITLE}|^(?:Key|Index): <.*", "", text, flags=re.MULTILINE)
    text = re.sub(r"(?m)^([ \t]*)(?:\[(\d+),\]|(\d+):)", r"\1\2\3", text)
    table = unwrapped(text_table(_with_text(source, text), BLANKS))
    if top_is_missing := re.search(r"\A[^\[]*Matrix of class.*\s+\[1,\]", source.text):
        table.rows.insert(0, ["[,1]", *table.rows[0][2:]])
        table.lines.insert(0, source.line_at(top_is_missing.end()))
    top = table.rows[0]
    for row, line in zip(table.rows[2:], table.lines[2:], strict=True):
        if len(row) != len(table.rows[1]):
            raise source.error(f"its columns do not line up, as if a name had a space. {_WAY_OUT}", line)
    if top[0] == "[,1]":
        is_square = len(top) == len(table.rows) - 1
        table.rows[0] = [f"{'V' * (not is_square)}{column}" for column in range(1, len(top) + 1)]
    return table


def unwrapped(table: Table) -> Table:
    """A wide table is printed in blocks of columns, each with a header and the same row labels."""
    rows = table.rows
    if table.delimiter != BLANKS or len(rows) < 4 or len(rows[1]) - len(rows[0]) != (rows[0][-1] != "\\"):
        return table
    size = next((i - 1 for i in range(3, min(len(rows), 9999)) if rows[i][0] == rows[1][0]), 0)
    if not size or len(rows) % size:
        return table
    joined = [[], *([row[0]] for row in rows[1:size])]
    for start in range(0, len(rows), size):
        header = [text for text in rows[start] if text != "\\"]
        joined[0] += header
        for whole, row in zip(joined[1:], rows[start + 1 : start + size], strict=True):
            if row[0] != whole[0] or len(row) != len(header) + 1:
                return table
            whole += row[1:]
    return replace(table, rows=joined, lines=table.lines[:size])


def _with_text(source: Source, text: str) -> Source:
    return replace(
        source, data=text.encode("utf-8", "replace"), choices=replace(source.choices, encoding=None)
    )


def _headless(source: Source, rows: list[list[str]]) -> Table:
    rows = [row for row in rows if any(row)]
    if not rows:
        raise source.error("it lists no edge. Check that it was saved.")
    return Table(replace(source, choices=replace(source.choices, header=False)), rows, [0] * len(rows), ",")


def _tuples(source: Source) -> Table:
    import ast

    try:
        listed = ast.literal_eval(re.sub(r"(?s)\A\w+\((.*)\)\Z", r"\1", source.text.strip()))
        rows = [[str(item) for item in edge if not isinstance(item, dict)] for edge in listed]
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise source.error("this is not a whole Python list of pairs. Save the edges as CSV.") from None
    return _headless(source, sorted(rows) if isinstance(listed, set) else rows)


def _cut_short(source: Source, line: int | None) -> InputError:
    return source.error(f"this print-out does not show the whole graph. {_WAY_OUT}", line)
