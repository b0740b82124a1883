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
from sepopt.auditing.summary import Table
from sepopt.core.errors import counted
from sepopt.io.atomic import write_atomically
from sepopt.views.audit_plots import Plot, draw_plots

Worst = tuple[Row, Instance, Path]

_MOST_LINES, _MOST_DRAWN = 40, 60
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CSS = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 1080px;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ddd } h3 { margin-bottom: .3rem }
.scroll { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .7rem; text-align: right; border-bottom: 1px solid #e6e6e6; white-space: nowrap;
  vertical-align: top }
.label { text-align: left; white-space: normal; overflow-wrap: break-word }
img { max-width: 100% } figure { margin: 0 } figcaption, .note { color: #555; font-size: .9rem }
.alarm { background: #fdecea; border-left: 4px solid #b3261e; padding: .5rem .8rem }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(240px, 1fr)); gap: 1rem }
.card { border: 1px solid #ddd; border-radius: 6px; padding: .7rem; font-size: .85rem }
.card p { margin: .2rem 0 } line { stroke: #bbb } circle { fill: #0072B2; fill-opacity: .85 }
"""
_HOW_TO_READ = (
    "A ratio is the method's cost over the optimum that separates every edge, as in the theorems; for an "
    "independent set, the optimum over its weight. The matched ratio is against the optimum that leaves as "
    "many edges as the run did. A run is settled if its optimum is proved and positive, and only those enter "
    "a mean or a worst case. Means are over instances, with 95% intervals. The bound is the ratio that the "
    "method's theorem promises where its conditions hold; such a settled run is covered."
)


def write_report(audit: Audit, worst: Sequence[Worst], folder: Path, formats: Sequence[str]) -> None:
    """Write report.html, and each plot to plots/ in each of `formats`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Such as a letter that the font lacks.
        plots = list(draw_plots(audit.rows, formats))
    for form in formats:
        make_folder(folder / "plots")
        for plot in plots:
            write_atomically(folder / "plots" / f"{plot.name}.{form}", plot.files[form])
    write_atomically(folder / "report.html", _page(audit, plots, worst))


def _page(audit: Audit, plots: Sequence[Plot], worst: Sequence[Worst]) -> str:
    parts = [_tag("h1", audit.title)]
    parts += [_tag("p", alarm, "alarm") for alarm in audit.alarms()[:_MOST_LINES]]
    parts += [_tag("p", " ".join(audit.sentences())), _tag("h2", "Ratios"), _tag("p", _HOW_TO_READ, "note")]
    for kind, entries in summary.grouped(audit.summary, lambda entry: entry["kind"]).items():
        parts += [_tag("h3", kind), _table(summary.ratio_table(entries))]
    parts += map(_figure, plots)
    if worst:
        parts += [_tag("h2", "The worst instances"), _tag("p", "A larger dot is a costlier node.", "note")]
        parts += ['<div class="cards">', *(_card(*entry) for entry in worst), "</div>"]
    for title, table in (
        ("Edges separated and relations recovered", summary.recovery_table(audit.rows)),
        ("What became of each run", _fates(audit)),
        ("Ratios known only as intervals", _intervals(audit.rows)),
        ("Above the leading term of the theorem", _above(audit.rows)),
        ("Runs without an answer", _failures(audit.rows)),
    ):
        if table.lines:
            parts += [_tag("h2", title), _table(table)]
    software = sorted({row["versions"] for row in audit.rows})
    parts += [_tag("h2", "Software"), *(_tag("p", line, "note") for line in software)]
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width">'
        f"{_tag('title', audit.title)}<style>{_CSS}</style>"
    )
    body = "\n".join(parts)
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def _tag(name: str, text: str, style: str | None = None) -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{name}{attribute}>{escape(text)}</{name}>"


def _table(table: Table) -> str:
    def line(cells: Iterable[str], name: str) -> str:
        tags = (_tag(name, text, "label" if i < table.labels else None) for i, text in enumerate(cells))
        return f"<tr>{''.join(tags)}</tr>"

    lines = [line(table.header, "th"), *(line(cells, "td") for cells in table.lines[:_MOST_LINES])]
    more = len(table.lines) - _MOST_LINES
    rest = _tag("p", f"runs.csv has {more} more.", "note") if more > 0 else ""
    return f'<div class="scroll"><table>{"".join(lines)}</table></div>{rest}'


def _figure(plot: Plot) -> str:
    # As an image, an SVG can run nothing, and its identifiers cannot clash with another's.
    source = f"data:image/svg+xml;base64,{base64.b64encode(plot.files['svg']).decode()}"
    image = f'<img alt="{escape(plot.title)}" src="{source}">'
    return f"{_tag('h2', plot.title)}<figure>{image}{_tag('figcaption', plot.caption)}</figure>"


def _card(row: Row, instance: Instance, replay: Path) -> str:
    settings = "".join(f", {name} = {row[name]:g}" for name in ("m", "epsilon") if row[name] is not None)
    lines = (
        f"{row['cost']:.12g} against an optimum of {row['optimum_low']:.12g}{settings}",
        f"{row['instance']}: {counted(row['n'], 'node')}, {counted(row['edges'], 'edge')}",
    )
    heading = _tag("strong", f"{row['method']}, {row['kind']}: {row['ratio_low']:.3f}")
    text = "".join(_tag("p", line) for line in lines) + _tag("code", replay.as_posix())
    return f'<div class="card">{heading}{_drawing(instance)}{text}</div>'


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
        ends = (summary.figure(row[f"{prefix}ratio_{end}"]) for end in ("low", "high"))
        return " to ".join(dict.fromkeys(ends))

    unproved = [
        row for row in rows if row["outcome"] == "ok" and "interval" in (row["optimum"], row["matched"])
    ]
    lines = [[summary.describe_run(row), span(row, ""), span(row, "matched_")] for row in unproved]
    return Table(["run", "ratio", "matched ratio"], lines)


def _above(rows: Sequence[Row]) -> Table:
    lines = [
        [summary.describe_run(row), summary.figure(row["ratio_low"]), f"{row['promised_ratio']:g}"]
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
