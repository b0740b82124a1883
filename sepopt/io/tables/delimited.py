"""A table from delimited text, as people save it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from sepopt.core.errors import counted
from sepopt.io import limits
from sepopt.io.source import Source
from sepopt.io.tables.columns import find_ends
from sepopt.io.tables.table import BLANKS, Row, Table, tidy

_SAMPLE = 200
_COMMENT = re.compile(r"\s*(?:#(?:[\s#]|[^,;\t]*$)|%(?:%|[^,;\t]*$)|//)")
# What Markdown and tabulate draw below a header.
_RULE = re.compile(r"(?m)^(?=.*(?:---|===))[-=+|: ]+$")
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')


def text_table(source: Source, delimiter: str | None = None) -> Table:
    # Counted before any is parsed, so that a refusal is quick. One may be a header.
    written = source.text.count("\n") - source.text.count("\n\n")
    limits.check_limit(source.name, written - 1, limits.MOST_EDGES, "rows")
    lines = (_RULE.sub("", source.text) if _RULE.search(source.text[:9999]) else source.text).split("\n")
    stated = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)
    if stated and stated[1] != '"':
        lines[0] = ""
    if any(sign in source.text for sign in ("#", "%", "//")):
        _blank_comments(source, lines)
    delimiter = stated[1] if stated and not lines[0] else delimiter or _delimiter(lines)
    limits.check_limit(source.name, source.text.count(delimiter), limits.MOST_CELLS, "cells")
    if delimiter == BLANKS:
        rows, numbers = tidy(enumerate(map(_words, lines), 1))
    elif source.text.isascii() and not any(sign in source.text for sign in set('" \t\v\f') - {delimiter}):
        # With nothing to unquote or trim, as in most large files, splitting is twice as fast.
        numbers = [number for number, line in enumerate(lines, 1) if line.strip(delimiter)]
        rows = [lines[number - 1].split(delimiter) for number in numbers]
    else:
        rows, numbers = tidy(_records(source, lines, delimiter))
    if not rows:
        raise source.error("the file has no rows. Check that it was saved.")
    return Table(source, rows, numbers, delimiter)


def _blank_comments(source: Source, lines: list[str]) -> None:
    comments = [i for i, line in enumerate(lines) if _COMMENT.match(line)]
    for i in comments:
        # A header is often written as a comment: "# source target".
        text, below = lines[i].lstrip("#%/ \t"), "".join(lines[i + 1 : i + 2])
        is_usual = re.match(r"(?:source|from|node|gene)\s*[,;\t]", text, re.IGNORECASE)
        lines[i] = text if is_usual or (i < 100 and _heads_edges(text, below)) else ""
    if skipped := [i for i in comments if not lines[i]]:
        source.note(f"{counted(len(skipped), 'comment line')} skipped.", skipped[0] + 1)


def _heads_edges(text: str, below: str) -> bool:
    separator = "[,;\t]" if re.search("[,;\t]", below) else r"\s+"
    cells, others = re.split(separator, text.strip()), re.split(separator, below.strip())
    return len(cells) == len(others) and not _COMMENT.match(below) and find_ends(cells) is not None


def _delimiter(lines: list[str]) -> str:
    sample = list(islice((line[:100_000] for line in lines if line.strip()), _SAMPLE))

    def agreement(rows: Iterable[Row]) -> int:
        sizes = Counter(len(row) for row in rows if len(row) > 1)
        return sizes.total() + max(sizes.values(), default=0)

    def score(delimiter: str) -> int:
        lines = map(_without_data, sample)
        return agreement(
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines
        )

    # On a tie the earlier wins: "a;1,5" has a decimal comma.
    best = max("\t;,|", key=score)
    return best if 2 * score(best) > agreement(map(_words, sample)) or score(best) > len(sample) else BLANKS


def _without_data(line: str) -> str:
    """networkx ends each line of an edge list with a dictionary."""
    return re.split(r"\s\{(?=['}])", line, maxsplit=1)[0] if line.rstrip().endswith("}") else line


def _words(line: str) -> Row:
    if '"' not in line and "{" not in line:
        return line.split()
    return [text.replace('""', '"') or word for text, word in _WORD.findall(_without_data(line))]


def _records(source: Source, lines: list[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 1
    unclosed = "a quotation mark is not closed on this line. Close or remove it."
    try:
        for row in reader:
            if reader.line_num > start or (start == len(lines) and row and row[-1].endswith("\n")):
                # A cell may span lines, but only if it is properly closed.
                list(csv.reader(lines[start - 1 : reader.line_num], delimiter=delimiter, strict=True))
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        too_long = "a cell is too long to be a name or a number. Check the file's format."
        raise source.error(unclosed if '"' in lines[start - 1] else too_long, start) from None
