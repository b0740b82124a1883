import io
from pathlib import Path

import openpyxl

from sepopt.core.marks import REVERSED, links_of

FIXTURES = Path(__file__).parent / "fixtures"
GARDEN = FIXTURES / "graphs" / "garden.csv"


def skeleton(graph):
    return set(map(frozenset, graph.edges()))


def marked(graph):
    """The edges as text, such as "a o-> b", with the two names in order."""
    return {
        f"{u} {mark} {v}" if str(u) < str(v) else f"{v} {REVERSED[mark]} {u}"
        for u, v, mark in links_of(graph)
    }


def costs(graph):
    return dict(graph.nodes(data="cost"))


def notices(graph):
    return "\n".join(graph.graph["notices"])


def workbook(**sheets):
    """The bytes of an .xlsx file with these rows on each sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
