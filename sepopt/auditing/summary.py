"""Statistics over rows. Only ratios against a proved, positive optimum enter them."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, median, stdev
from typing import Any, TypeVar

from sepopt.auditing.instances import KINDS
from sepopt.auditing.rows import ABOVE, BROKEN, CONTRADICTION, Row
from sepopt.core.errors import counted

Key = TypeVar("Key", bound=Hashable)

# What became of a run. Each run has exactly one of these fates.
FATES = {
    "settled": "with a proved optimum",
    "unsettled": "with an optimum that is not proved",
    "zero": "with an optimum of 0",
    "infeasible": "at an m too small for any full design",
    "no design": "in which the method found no design",
    "refused": "refused by the method",
    "timeout": "timed out",
    "crashed": "crashed",
    "invalid": "with an invalid design",
}


@dataclass(frozen=True)
class Table:
    """Text for a terminal or a page. The first `labels` columns are words, and the others figures."""

    header: list[str]
    lines: list[list[str]]
    labels: int = 1

    def __str__(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.header, *self.lines, strict=True)]
        return "\n".join(
            "  ".join(
                text.ljust(width) if i < self.labels else text.rjust(width)
                for i, (text, width) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
            for line in (self.header, *self.lines)
        )


def fate(row: Row) -> str:
    if row["optimum"] == "infeasible" and row["outcome"] in ("ok", "no design"):
        return "infeasible"
    if row["outcome"] != "ok":
        return str(row["outcome"])
    return {"proved": "settled", "zero": "zero"}.get(row["optimum"], "unsettled")


def settled(rows: Iterable[Row], matched: bool = False) -> list[Row]:
    """The rows whose ratio is known exactly."""
    status = "matched" if matched else "optimum"
    return [row for row in rows if row["outcome"] == "ok" and row[status] == "proved"]


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)


def by_method(rows: Iterable[Row]) -> dict[tuple[str, str], list[Row]]:
    groups = grouped(rows, lambda row: (row["kind"], row["method"]))
    return dict(sorted(groups.items(), key=lambda item: KINDS.index(item[0][0])))


def mean_interval(rows: Sequence[Row], column: str) -> tuple[float | None, float | None]:
    """The mean over instances, and the half-width of its 95% Student interval.

    Runs on one instance are not independent, so each instance counts once, with its own mean.
    """
    from scipy.special import stdtrit

    groups = grouped(rows, lambda row: row["instance"]).values()
    means = [fmean(row[column] for row in group) for group in groups]
    if len(means) < 2 or math.inf in means:
        return fmean(means) if means else None, None
    return fmean(means), float(stdtrit(len(means) - 1, 0.975)) * stdev(means) / math.sqrt(len(means))


def summarise(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """One entry for each kind and method. A settled run is `covered` if its theorem's conditions hold."""
    entries = []
    for (kind, method), runs in by_method(rows).items():
        answered = [row for row in runs if row["outcome"] == "ok"]
        promised = [row["promised_ratio"] for row in runs if row["promised_ratio"] is not None]
        fates, promises = Counter(map(fate, runs)), Counter(row["promise"] for row in runs)
        entry: dict[str, Any] = {"kind": kind, "method": method, "runs": len(runs)}
        entry |= {name.replace(" ", "_"): fates[name] for name in FATES}
        for prefix in ("", "matched_"):
            known, column = settled(runs, matched=bool(prefix)), f"{prefix}ratio_low"
            entry[f"{prefix}mean"], entry[f"{prefix}margin"] = mean_interval(known, column)
            entry[f"{prefix}worst"] = max((row[column] for row in known), default=None)
        covered = [row for row in settled(runs) if row["conditions_met"] and row["promised_ratio"]]
        shares = [row["unseparated"] / row["edges"] for row in answered if row["edges"]]
        entries.append(
            entry
            | {
                "matched_settled": len(settled(runs, matched=True)),
                "bound_low": min(promised, default=None),
                "bound_high": max(promised, default=None),
                "covered": len(covered),
                "covered_worst": max((row["ratio_low"] for row in covered), default=None),
                "above_leading_term": promises[ABOVE],
                "broken": promises[BROKEN] + promises[CONTRADICTION],
                "edges_left": fmean(shares) if shares else None,
                "median_seconds": median(row["seconds"] for row in runs),
            }
        )
    return entries


def figure(value: float | None, form: str = ".3f") -> str:
    return "-" if value is None else format(value, form)


def ratio_table(entries: Sequence[dict[str, Any]]) -> Table:
    def mean(entry: dict[str, Any], prefix: str) -> str:
        margin = entry[f"{prefix}margin"]
        return figure(entry[f"{prefix}mean"]) + ("" if margin is None else f" ± {margin:.3f}")

    def bound(entry: dict[str, Any]) -> str:
        return " to ".join(dict.fromkeys(figure(entry[end], ".3g") for end in ("bound_low", "bound_high")))

    header = ["method", "settled", "mean", "worst", "bound", "matched mean", "worst", "edges left"]
    lines = [
        [
            entry["method"],
            f"{entry['settled']}/{entry['runs']}",
            mean(entry, ""),
            figure(entry["worst"]),
            bound(entry),
            mean(entry, "matched_"),
            figure(entry["matched_worst"]),
            figure(entry["edges_left"], ".1%"),
        ]
        for entry in entries
    ]
    return Table(header, lines)


def recovery_table(rows: Sequence[Row]) -> Table:
    """Shares of all edges, over the partial designs on graphs whose true arrows are known."""
    partial = [row for row in rows if row["recovered"] is not None and row["unseparated"]]
    lines = []
    for (kind, method), runs in by_method(partial).items():
        separated, recovered = (
            [row[name] / row["edges"] for row in runs] for name in ("separated", "recovered")
        )
        gaps = [a - b for a, b in zip(separated, recovered, strict=True)]
        shares = fmean(separated), fmean(recovered), max(0, *gaps), max(0, -min(gaps))
        lines.append([kind, method, str(len(runs)), *(f"{share:.1%}" for share in shares)])
    header = ["kind", "method", "partial designs", "separated", "recovered", "most lost", "most gained"]
    return Table(header, lines, 2)


def tally(rows: Sequence[Row]) -> list[str]:
    """Sentences that account for every run."""
    fates = Counter(map(fate, rows))
    parts = [f"{fates[name]} {words}" for name, words in FATES.items() if fates[name] or "settled" in name]
    instances = counted(len({row["instance"] for row in rows}), "instance")
    sentences = [f"{counted(len(rows), 'run')} on {instances}: {'; '.join(parts)}."]
    matched = Counter(row["matched"] for row in rows)
    if unproved := matched["interval"] + matched["unknown"]:
        sentences.append(f"The matched optimum is not proved for {counted(unproved, 'run')}.")
    if matched["zero"]:
        sentences.append(f"The matched optimum is 0 for {counted(matched['zero'], 'run')}.")
    if vacuous := sum(0 < row["edges"] <= (row["allowance"] or 0) for row in rows):
        sentences.append(f"In {counted(vacuous, 'run')}, ε excuses every edge.")
    uncovered = [row for row in settled(rows) if row["promise"] == "conditions not met"]
    if beyond := sum(row["ratio_low"] > row["promised_ratio"] for row in uncovered):
        sentences.append(f"Above the bound where the theorem's conditions fail: {counted(beyond, 'run')}.")
    if above := sum(row["promise"] == ABOVE for row in rows):
        sentences.append(f"Above the leading term of the theorem, though within it: {counted(above, 'run')}.")
    return sentences


def describe_run(row: Row) -> str:
    settings = [
        row["kind"],
        *(f"{name} = {row[name]:g}" for name in ("m", "epsilon") if row[name] is not None),
    ]
    return f"{row['method']} on {row['instance']} ({', '.join(settings)}, seed {row['seed']})"


def describe_breach(row: Row) -> str:
    if row["error"]:
        return f"{describe_run(row)}: {row['error']}"
    if row["unseparated"] > row["allowance"]:
        return f"{describe_run(row)} leaves {counted(row['unseparated'], 'edge')}, not {row['allowance']}."
    reached = "misses an optimum of 0" if row["ratio_low"] is None else f"has ratio {row['ratio_low']:.4g}"
    return f"{describe_run(row)} {reached}, and promises {row['promised_ratio']:.4g}."


def worst_rows(rows: Sequence[Row]) -> list[Row]:
    """For each kind and method, the run with the largest proved ratio; the smallest graph among ties."""
    groups = by_method(settled(rows)).values()
    return [max(runs, key=lambda row: (row["ratio_low"], -row["n"], -row["edges"])) for runs in groups]
