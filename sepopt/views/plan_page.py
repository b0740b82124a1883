"""A plan as one HTML page, with no script and no link: the picture and the run sheet."""

import re
from html import escape

from sepopt.core.errors import counted
from sepopt.core.terms import Node
from sepopt.io.source import printable
from sepopt.io.writing import amount_text
from sepopt.views.plan_contents import PlanContents
from sepopt.views.plan_picture import as_svg
from sepopt.views.protocol import protocol

_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #22303c }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: clamp(1.4rem, 5vw, 2rem) }
.picture { overflow-x: auto }
svg { width: 100%; min-width: 44rem; height: auto }
.sheets { display: flex; flex-wrap: wrap; gap: 1.5rem 2.5rem; align-items: flex-start }
table { border-collapse: collapse; min-width: 15rem }
caption { text-align: left; font-weight: 600; padding: .3rem 0 }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #d5dbe0; text-align: left; overflow-wrap: anywhere }
th:last-child, td:last-child { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
tfoot { font-weight: 600 }
@media print { table { break-inside: avoid } }
"""


def as_html(view: PlanContents) -> str:
    picture = as_svg(view, with_title=False).decode()
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{view.title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{view.title}</h1>\n<p>{escape(printable(view.verdict))}</p>",
        f'<div class="picture">{picture[picture.index("<svg") :]}</div>',
        "<h2>Run sheet</h2>\n<p>These are the targets of each experiment. How to run them is said below.</p>",
        '<div class="sheets">',
        *(_experiment(view, number) for number in view.used),
        "</div>",
    ]
    if unused := len(view.interventions) - len(view.used):
        parts.append(f"<p>Not needed: {counted(unused, 'experiment')}.</p>")
    for heading, paragraph in protocol(view.separated):
        text = re.sub("`(.*?)`", r"<code>\1</code>", escape(paragraph))
        parts.append(f"<h3>{escape(heading)}</h3>\n<p>{text}</p>")
    if view.unseparated:
        edges = (f"<li>{_name(u)} – {_name(v)}</li>" for u, v in view.unseparated)
        parts += ["<h2>Left unseparated</h2>\n<ul>", *edges, "</ul>"]
    return "\n".join([*parts, "</body>\n</html>\n"])


def _name(node: Node) -> str:
    return escape(printable(str(node)))


def _experiment(view: PlanContents, number: int) -> str:
    total = amount_text(view.totals[number - 1])
    rows = (
        f"<tr><td>☐</td><td>{_name(node)}</td><td>{amount_text(view.costs[node])}</td></tr>"
        for node in view.interventions[number - 1]
    )
    return "\n".join(
        [
            f"<table>\n<caption>Experiment {number}</caption>",
            "<thead><tr><th>done</th><th>target</th><th>cost</th></tr></thead>\n<tbody>",
            *rows,
            f"</tbody>\n<tfoot><tr><td></td><td>total</td><td>{total}</td></tr></tfoot>",
            "</table>",
        ]
    )
