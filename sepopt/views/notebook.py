"""Results and figures as a notebook shows them."""

import io
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 60


def as_html(headline: str, rows: list[dict[str, object]]) -> str:
    def line(tag: str, values: list[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(_cell(value))}</{tag}>" for value in values) + "</tr>"

    # Without these classes, a notebook takes the text between two dollar signs for a formula.
    parts = ['<div class="tex2jax_ignore mathjax_ignore">']
    parts += [f"<p>{escape(sentence)}</p>" for sentence in headline.splitlines()]
    if rows:
        columns = list(dict.fromkeys(key for row in rows[:_MOST_ROWS] for key in row))
        body = "".join(line("td", [row.get(key) for key in columns]) for row in rows[:_MOST_ROWS])
        head = line("th", [key.replace("_", " ") for key in columns])
        parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
    if len(rows) > _MOST_ROWS:
        parts.append(f"<p>{_MOST_ROWS} of {len(rows):,} rows. <code>table()</code> has them all.</p>")
    return "".join(parts) + "</div>"


def _cell(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return "" if value is None else format(value, ".10g") if isinstance(value, float) else str(value)


def showable(figure: "Figure") -> "Figure":
    """A notebook knows how to show a figure only once pyplot has been used. This one shows itself."""

    def png() -> bytes:
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=110)
        return picture.getvalue()

    vars(figure)["_repr_png_"] = png
    return figure
