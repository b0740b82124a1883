"""An audit in words and tables, for a terminal, a notebook and the report."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import TYPE_CHECKING

from sepopt.auditing import summary
from sepopt.auditing.results import Audit
from sepopt.auditing.rows import ABOVE, Row
from sepopt.auditing.summary import Entry, grouped
from sepopt.core.errors import counted
from sepopt.views.common import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def headline(audit: Audit) -> str:
    return "\n".join([*(title for title, _ in alarms(audit)), *sentences(audit)])


def table(audit: Audit) -> list[Entry]:
    first = "kind", "method", "runs", "matched_mean", "matched_margin", "matched_worst", "without_design"
    rest = "matched_settled", "edges_left", "mean", "margin", "worst", "conditions_met", "bound_high"
    return [{name: entry[name] for name in (*first, *rest)} for entry in audit.headline or audit.summary]


def figure(audit: Audit) -> "Figure":
    from sepopt.views.audit_plots import ratio_figure

    return ratio_figure(summary.nontrivial(audit.rows) or audit.rows)


def as_text(audit: Audit) -> str:
    """The summary that the command prints."""
    blocks = [f"{title}\n{ratios}" for title, ratios in ratio_tables(audit)]
    for title, other in (
        ("on the same runs", pair_table(against_the_first(audit.pairs))),
        ("steps that acted", route_table(audit.routes)),
        ("relations recovered", recovery_table(audit.rows)),
    ):
        if other.lines:
            blocks.append(f"{title}\n{other}")
    faults = [row for row in audit.rows if row["outcome"] in ("crashed", "timeout", "invalid")]
    errors = [
        f"{describe_run(first)}: {first['error']}\n{first['traceback'] or ''}".rstrip()
        for first, *_ in grouped(faults, lambda row: (row["method"], row["outcome"])).values()
    ]
    return "\n\n".join(
        [*blocks, "\n".join(sentences(audit) + errors + [title for title, _ in alarms(audit)])]
    )


def number(value: float | None, form: str = ".3f") -> str:
    return "-" if value is None else format(value, form)


def plus_minus(mean: float | None, margin: float | None, form: str = ".3f") -> str:
    return number(mean, form) + ("" if margin is None else f" ± {margin:{form.lstrip('+')}}")


def span(low: float | None, high: float | None, form: str = ".3f") -> str:
    return " to ".join(dict.fromkeys(number(end, form) for end in (low, high)))


def ratio_tables(audit: Audit) -> list[tuple[str, Table]]:
    """A table for each kind, then the same for the trivial runs."""
    trivial = summary.summarise([row for row in audit.rows if row["trivial"]])
    return [
        (kind + remark, _ratio_table(own))
        for entries, remark in ((audit.headline, ""), (trivial, ", trivial runs"))
        for kind, own in grouped(entries, lambda entry: entry["kind"]).items()
    ]


def _ratio_table(entries: Sequence[Entry]) -> Table:
    columns = {
        "method": [e["method"] for e in entries],
        "matched ratio": [plus_minus(e["matched_mean"], e["matched_margin"]) for e in entries],
        "no design": [number(e["without_design"], ".0%") for e in entries],
        "worst": [number(e["matched_worst"]) for e in entries],
        "proved": [f"{e['matched_settled']}/{e['answered']}" for e in entries],
        "with unproved": [span(e["matched_mean_low"], e["matched_mean_high"]) for e in entries],
        "edges left": [number(e["edges_left"], ".1%") for e in entries],
        "full ratio": [plus_minus(e["mean"], e["margin"]) for e in entries],
        "full worst": [number(e["worst"]) for e in entries],
        "bound": [span(e["bound_low"], e["bound_high"], ".3g") for e in entries],
        "applies": [f"{e['conditions_met']}/{e['answered']}" if e["bound_high"] else "-" for e in entries],
    }
    if all(e["matched_mean_low"] == e["matched_mean_high"] for e in entries):
        del columns["with unproved"]
    return Table(list(columns), [list(line) for line in zip(*columns.values(), strict=True)])


def against_the_first(pairs: Sequence[Entry]) -> list[Entry]:
    """The pairs that hold the first method of each kind."""
    kinds = grouped(pairs, lambda entry: entry["kind"]).values()
    return [entry for own in kinds for entry in own if entry["first"] == own[0]["first"]]


def pair_table(pairs: Sequence[Entry]) -> Table:
    lines = [
        [
            e["kind"],
            f"{e['first']} - {e['second']}",
            plus_minus(e["difference"], e["margin"], "+z.3f"),
            *(str(e[name]) for name in ("better", "equal", "worse", "only_first", "only_second")),
        ]
        for e in pairs
        if e["runs"] or e["only_first"] or e["only_second"]
    ]
    header = ["kind", "A - B", "matched ratio", "A better", "equal", "B better", "only A", "only B"]
    return Table(header, lines, 2)


def route_table(routes: Sequence[Entry]) -> Table:
    lines = [
        [
            *(e[name] for name in ("kind", "method", "step")),
            f"{e['runs']}/{e['of']}",
            str(e["conditions_met"]),
            plus_minus(e["matched_mean"], e["matched_margin"]),
            number(e["matched_worst"]),
        ]
        for e in routes
    ]
    return Table(["kind", "method", "step", "designs", "bound applies", "matched ratio", "worst"], lines, 3)


def recovery_table(rows: Sequence[Row]) -> Table:
    """Shares of all edges, over the partial designs on graphs whose true arrows are known."""
    partial = [row for row in rows if row["recovered"] is not None and row["unseparated"]]
    lines = []
    for (kind, method), runs in summary.by_method(partial).items():
        separated, recovered = (
            [row[name] / row["edges"] for row in runs] for name in ("separated", "recovered")
        )
        gaps = [a - b for a, b in zip(separated, recovered, strict=True)]
        shares = fmean(separated), fmean(recovered), max(0, *gaps), max(0, -min(gaps))
        lines.append([kind, method, str(len(runs)), *(f"{share:.1%}" for share in shares)])
    header = ["kind", "method", "partial designs", "separated", "recovered", "most lost", "most gained"]
    return Table(header, lines, 2)


def sentences(audit: Audit) -> list[str]:
    rows = audit.rows
    fates = Counter(map(summary.fate, rows))
    parts = [f"{fates[f]} {words}" for f, words in summary.FATES.items() if fates[f] or "settled" in f]
    instances = counted(len({row["instance"] for row in rows}), "instance")
    found = [f"{counted(len(rows), 'run')} on {instances}: {'; '.join(parts)}."]
    if any(row["certified"] is not None for row in rows):
        found.append("Certified: {} of the {} proved optima.".format(*summary.certified_optima(rows)))
    matched = Counter(row["matched"] for row in rows)
    uncovered = [row for row in summary.settled(rows) if row["promise"] == "conditions not met"]
    trivial = Counter(row["trivial"] for row in rows if row["trivial"])
    counts = {
        "The matched optimum is not proved for {}.": matched["interval"] + matched["unknown"],
        "The matched optimum is 0 for {}.": matched["zero"],
        **{f"Set apart as trivial, since {why}: {{}}.": count for why, count in trivial.items()},
        "Above the bound where the theorem's conditions fail: {}.": sum(
            row["ratio_low"] > row["promised_ratio"] for row in uncovered
        ),
        "Above the leading term of the theorem, though within it: {}.": sum(
            row["promise"] == ABOVE for row in rows
        ),
        "Not finished: {}.": audit.planned - len(rows),
    }
    return (
        found + [text.format(counted(count, "run")) for text, count in counts.items() if count] + audit.notes
    )


def alarms(audit: Audit) -> list[tuple[str, list[str]]]:
    """Like alarms folded into one sentence, each with the sentences that it stands for."""
    groups = [("CONTRADICTION", "", audit.contradictions)] if audit.contradictions else []
    for (kind, method), rows in summary.by_method(audit.broken).items():
        worst_first = sorted(rows, key=lambda row: -(row["ratio_low"] or 0))
        groups.append(("BROKEN PROMISE", f" by {method} ({kind})", list(map(_describe_breach, worst_first))))
    return [
        (
            f"{what}{f'{who}, {len(lines)} times. For one' if len(lines) > 1 else ''}: {lines[0]}",
            [f"{what}: {line}" for line in lines],
        )
        for what, who, lines in groups
    ]


def describe_run(row: Row) -> str:
    settings = [
        row["kind"],
        *(f"{name} = {row[name]:g}" for name in ("m", "epsilon") if row[name] is not None),
    ]
    return f"{row['method']} on {row['instance']} ({', '.join(settings)}, seed {row['seed']})"


def _describe_breach(row: Row) -> str:
    if row["error"]:
        return f"{describe_run(row)}: {row['error']}"
    if row["unseparated"] > row["allowance"]:
        return f"{describe_run(row)} leaves {counted(row['unseparated'], 'edge')}, not {row['allowance']}."
    reached = "misses an optimum of 0" if row["ratio_low"] is None else f"has ratio {row['ratio_low']:.4g}"
    return f"{describe_run(row)} {reached}, and promises {row['promised_ratio']:.4g}."
