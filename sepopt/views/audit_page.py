"""report.html: one page with no script and no outside file. All text passes through `escape`."""

import base64
import math
import warnings
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

import networkx as nx

from sepopt.auditing import summary
from sepopt.auditing.instances import Instance
from sepopt.auditing.results import Audit
from sepopt.auditing.rows import ABOVE, Row
from sepopt.auditing.store import make_folder
from sepopt.core.errors import counted
from sepopt.io.atomic import write_atomically
from sepopt.views import audit_text as text
from sepopt.views.audit_plots import Plot, draw_plots
from sepopt.views.common import Table

Worst = tuple[Row, Instance, Path]

_MOST_LINES, _MOST_DRAWN = 40, 60
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CSS = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 1120px;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ddd } h3 { margin-bottom: .3rem }
.scroll { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .5rem; text-align: right; border-bottom: 1px solid #e6e6e6; white-space: nowrap;
  vertical-align: top }
.label { text-align: left; white-space: normal; overflow-wrap: normal; min-width: 5.5em }
td:first-child, th:first-child { position: sticky; left: 0; background: #fff }
img { width: 100%; max-width: 420px } figure { margin: 0 } .note, figcaption { color: #555; font-size: .9rem }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(280px, 1fr)); gap: 0 1.5rem }
.alarm { background: #fdecea; border-left: 4px solid #b3261e; padding: .5rem .8rem; margin: .5rem 0 }
summary { cursor: pointer } pre { overflow-x: auto; background: #f6f6f6; padding: .5rem; font-size: .8rem }
@media (max-width: 600px) { body { margin: 1rem auto } h1 { font-size: 1.4rem }
  th, td { padding: .25rem .35rem; font-size: .85rem } }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(240px, 1fr)); gap: 1rem }
.card { border: 1px solid #ddd; border-radius: 6px; padding: .7rem; font-size: .85rem }
.card p { margin: .2rem 0 } line { stroke: #bbb } circle { fill: #0072B2; fill-opacity: .85 }
"""
_RATIOS = (
    "The matched ratio is a run's cost over the optimum that leaves as many edges. The full ratio is over "
    "the optimum that leaves none, as in the theorems, so leaving edges flatters it. For independent sets "
    "both are turned over. Means are over instances, with 95% intervals, and hold only the designs whose "
    "optimum is proved: read them beside the share with no design. The bound is the theorem's, for the full "
    "ratio, and applies to the designs that meet its conditions. A wide table scrolls sideways."
)
_PAIRS = (
    "Means over different runs do not compare. These are differences of the matched ratio on runs in which "
    "both methods gave a design, with 95% intervals. The last two columns count the runs where only one did."
)


def write_report(audit: Audit, worst: Sequence[Worst], folder: Path, formats: Sequence[str]) -> None:
    """Write report.html, and each plot to plots/ in each of `formats`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Such as a letter that the font lacks.
        plots = list(draw_plots(summary.nontrivial(audit.rows) or audit.rows, formats))
    for form in formats:
        make_folder(folder / "plots")
        for plot in plots:
            write_atomically(folder / "plots" / f"{plot.name}.{form}", plot.files[form])
    write_atomically(folder / "report.html", _page(audit, plots, worst))


def _page(audit: Audit, plots: Sequence[Plot], worst: Sequence[Worst]) -> str:
    parts = [_tag("h1", audit.title)]
    alarms = text.alarms(audit)
    if alarms:
        count = counted(sum(len(lines) for _, lines in alarms), "alarm")
        parts.append(f'<p class="alarm">This audit did not pass: <a href="#alarms">{count}</a>.</p>')
    for title, ratios in text.ratio_tables(audit):
        parts += [_tag("h3", title), _table(ratios)]
    parts += [_tag("p", _RATIOS, "note"), _tag("p", " ".join(audit.sentences()))]
    if alarms:
        parts.append('<h2 id="alarms">Alarms</h2>')
    for title, lines in alarms:
        parts.append(_folded(title, _table(Table(["runs"], [[line] for line in lines])), "alarm"))
    first, every = (text.pair_table(pairs) for pairs in (text.against_the_first(audit.pairs), audit.pairs))
    if every.lines:
        parts += [_tag("h2", "On the same runs"), _tag("p", _PAIRS, "note"), _table(first)]
    if every != first:
        parts.append(_folded("Every pair", _table(every, len(every.lines))))
    parts += ['<div class="plots">', *map(_figure, plots), "</div>"]
    if (routes := text.route_table(audit.routes)).lines:
        parts += [_tag("h2", "The steps that acted"), _table(routes, len(routes.lines))]
    if worst:
        parts += [
            _tag("h2", "The worst instances"),
            _tag("p", "By the full ratio. A larger dot is a costlier node.", "note"),
        ]
        parts += ['<div class="cards">', *(_card(*entry) for entry in worst), "</div>"]
    for title, table in (
        ("Edges separated and relations recovered", text.recovery_table(audit.rows)),
        ("What became of each run", _fates(audit)),
        ("Ratios known only as intervals", _intervals(audit.rows)),
        ("Above the leading term of the theorem", _above(audit.rows)),
        ("Runs without an answer", _failures(audit.rows)),
    ):
        if table.lines:
            parts += [_tag("h2", title), _table(table)]
    crashes = summary.grouped((row for row in audit.rows if row["traceback"]), lambda row: row["error"])
    for crash, *_ in list(crashes.values())[:_MOST_LINES]:
        parts.append(
            _folded(f"{text.describe_run(crash)}: {crash['error']}", _tag("pre", crash["traceback"]))
        )
    software = sorted({row["versions"] for row in audit.rows})
    parts += [_tag("h2", "Software"), *(_tag("p", line, "note") for line in software)]
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width">'
        f"{_tag('title', audit.title)}<style>{_CSS}</style>"
    )
    body = "\n".join(parts)
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def _tag(name: str, words: str, style: str | None = None) -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{name}{attribute}>{escape(words)}</{name}>"


def _folded(title: str, content: str, style: str = "") -> str:
    return f'<details class="{style}">{_tag("summary", title)}{content}</details>'


def _table(table: Table, most: int = _MOST_LINES) -> str:
    def line(cells: Iterable[str], name: str) -> str:
        tags = (_tag(name, cell, "label" if i < table.labels else None) for i, cell in enumerate(cells))
        return f"<tr>{''.join(tags)}</tr>"

    lines = [line(table.header, "th"), *(line(cells, "td") for cells in table.lines[:most])]
    more = len(table.lines) - most
    rest = _tag("p", f"runs.csv has {more} more.", "note") if more > 0 else ""
    return f'<div class="scroll"><table>{"".join(lines)}</table></div>{rest}'


def _figure(plot: Plot) -> str:
    # As an image, an SVG can run nothing, and its identifiers cannot clash with another's.
    source = f"data:image/svg+xml;base64,{base64.b64encode(plot.files['svg']).decode()}"
    image = f'<img alt="{escape(plot.title)}" src="{source}">'
    return f"<figure>{_tag('h2', plot.title)}{image}{_tag('figcaption', plot.caption)}</figure>"


def _card(row: Row, instance: Instance, replay: Path) -> str:
    settings = "".join(f", {name} = {row[name]:g}" for name in ("m", "epsilon") if row[name] is not None)
    lines = (
        f"{row['cost']:.12g} against an optimum of {row['optimum_low']:.12g}{settings}",
        f"{row['instance']}: {counted(row['n'], 'node')}, {counted(row['edges'], 'edge')}",
    )
    heading = _tag("strong", f"{row['method']}, {row['kind']}: {row['ratio_low']:.3f}")
    words = "".join(_tag("p", line) for line in lines) + _tag("code", replay.as_posix())
    return f'<div class="card">{heading}{_drawing(instance)}{words}</div>'


def _drawing(instance: Instance) -> str:
    if not 0 < len(instance.nodes) <= _MOST_DRAWN:
        return ""
    # Unseen edges hold the components together, which would else fly apart and shrink to dots.
    joined = nx.Graph(instance.graph.edges)
    nx.add_star(
        joined, [min(part, key=instance.nodes.index) for part in nx.connected_components(instance.graph)]
    )
    places = nx.spring_layout(joined, seed=0, iterations=80, scale=90)
    costs = instance.terms.costs
    most = max(costs.values()) or 1
    shapes = [
        '<line x1="{:.0f}" y1="{:.0f}" x2="{:.0f}" y2="{:.0f}"/>'.format(*places[u], *places[v])
        for u, v in instance.graph.edges
    ]
    for node, (x, y) in places.items():
        radius = 2 + 5 * math.sqrt(costs[node] / most)
        title = _tag("title", f"{node}: cost {float(costs[node]):g}")
        shapes.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{radius:.1f}">{title}</circle>')
    return f'<svg viewBox="-100 -100 200 200" width="100%" height="170" role="img">{"".join(shapes)}</svg>'


def _fates(audit: Audit) -> Table:
    columns = [name.replace(" ", "_") for name in summary.FATES]
    columns = [name for name in columns if any(entry[name] for entry in audit.summary)]
    columns = ["kind", "method", "runs", *columns, "covered", "broken"]
    lines = [[str(entry[name]) for name in columns] for entry in audit.summary]
    return Table([name.replace("_", " ") for name in columns], lines, 2)


def _intervals(rows: Sequence[Row]) -> Table:
    def span(row: Row, prefix: str) -> str:
        return text.span(row[f"{prefix}ratio_low"], row[f"{prefix}ratio_high"])

    unproved = [
        row for row in rows if row["outcome"] == "ok" and "interval" in (row["optimum"], row["matched"])
    ]
    lines = [[text.describe_run(row), span(row, "matched_"), span(row, "")] for row in unproved]
    return Table(["run", "matched ratio", "full ratio"], lines)


def _above(rows: Sequence[Row]) -> Table:
    lines = [
        [text.describe_run(row), text.number(row["ratio_low"]), f"{row['promised_ratio']:g}"]
        for row in rows
        if row["promise"] == ABOVE
    ]
    return Table(["run", "ratio", "leading term"], lines)


def _failures(rows: Sequence[Row]) -> Table:
    failed = [row for row in rows if row["outcome"] != "ok"]
    groups = summary.grouped(failed, lambda row: (row["kind"], row["method"], row["outcome"]))
    lines = [
        [*key, f"{runs[0]['instance']}: {runs[0]['error']}", str(len(runs))] for key, runs in groups.items()
    ]
    return Table(["kind", "method", "outcome", "first error", "runs"], lines, 4)
