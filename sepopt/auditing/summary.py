"""Statistics over rows. Only ratios against a proved, positive optimum enter them."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import combinations
from statistics import fmean, median, stdev
from typing import Any, TypeVar

from sepopt.auditing.instances import KINDS
from sepopt.auditing.rows import ABOVE, BROKEN, CONTRADICTION, STEP_SEPARATOR, Row

Key = TypeVar("Key", bound=Hashable)
Entry = dict[str, Any]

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
    means = [sum(row[column] for row in group) / len(group) for group in groups]
    if len(means) < 2 or not all(map(math.isfinite, means)):
        return sum(means) / len(means) if means else None, None
    return fmean(means), float(stdtrit(len(means) - 1, 0.975)) * stdev(means) / math.sqrt(len(means))


def summarise(rows: Sequence[Row]) -> list[Entry]:
    """One entry for each kind and method. A settled run is `covered` if its theorem's conditions hold."""
    entries = []
    for (kind, method), runs in by_method(rows).items():
        answered = [row for row in runs if row["outcome"] == "ok"]
        promised = [row["promised_ratio"] for row in runs if row["promised_ratio"] is not None]
        fates, promises = Counter(map(fate, runs)), Counter(row["promise"] for row in runs)
        entry: Entry = {"kind": kind, "method": method, "runs": len(runs)}
        entry |= {name.replace(" ", "_"): fates[name] for name in FATES}
        entry |= _ratios(runs, "") | _ratios(runs, "matched_")
        # No method is to blame where it is proved that no design exists.
        possible = [row for row in runs if row["outcome"] == "ok" or row["optimum"] != "infeasible"]
        bounded = [
            {
                "instance": row["instance"],
                "low": max(1, row["matched_ratio_low"] or 1),
                "high": row["matched_ratio_high"] or math.inf,
            }
            for row in answered
            if row["matched"] != "zero"
        ]
        covered = [row for row in settled(runs) if is_covered(row)]
        shares = [row["unseparated"] / row["edges"] for row in answered if row["edges"]]
        entries.append(
            entry
            | {
                "answered": len(answered),
                "without_design": 1 - len(answered) / len(possible) if possible else None,
                "trivial": sum(bool(row["trivial"]) for row in runs),
                "matched_settled": len(settled(runs, matched=True)),
                "matched_mean_low": mean_interval(bounded, "low")[0],
                "matched_mean_high": mean_interval(bounded, "high")[0],
                "conditions_met": sum(map(is_covered, answered)),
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


def _ratios(runs: Sequence[Row], prefix: str) -> Entry:
    known, column = settled(runs, matched=bool(prefix)), f"{prefix}ratio_low"
    mean, margin = mean_interval(known, column)
    worst = max((row[column] for row in known), default=None)
    return {f"{prefix}mean": mean, f"{prefix}margin": margin, f"{prefix}worst": worst}


def is_covered(row: Row) -> bool:
    return bool(row["conditions_met"] and row["promised_ratio"])


def nontrivial(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if not row["trivial"]]


def steps_of(row: Row) -> list[str]:
    return row["route"].split(STEP_SEPARATOR) if row["route"] else []


def routes(rows: Sequence[Row]) -> list[Entry]:
    """For each kind, method and step, the designs in which that step acted."""
    entries = []
    for (kind, method), runs in by_method(row for row in rows if row["outcome"] == "ok").items():
        for step in sorted({step for row in runs for step in steps_of(row)}):
            taken = [row for row in runs if step in steps_of(row)]
            counts = {"runs": len(taken), "of": len(runs), "conditions_met": sum(map(is_covered, taken))}
            entries.append(
                {"kind": kind, "method": method, "step": step} | counts | _ratios(taken, "matched_")
            )
    return entries


def pairs(rows: Sequence[Row]) -> list[Entry]:
    """Each two methods of a kind, on the runs that both were given. `difference` is first minus second."""
    return [
        {"kind": kind, "first": first, "second": second} | compare(ours, theirs)
        for ((kind, first), ours), ((other, second), theirs) in combinations(by_method(rows).items(), 2)
        if kind == other
    ]


def compare(ours: Iterable[Row], theirs: Iterable[Row]) -> Entry:
    """Runs pair up by instance, m and seed, and by ε if both methods take one."""

    def setting(row: Row) -> Hashable:
        return row["instance"], row["m"], row["seed"]

    others = grouped(theirs, setting)
    both = [
        (a, b)
        for a in ours
        for b in others.get(setting(a), ())
        if None in (a["epsilon"], b["epsilon"])
        or (a["share"] or a["epsilon"]) == (b["share"] or b["epsilon"])
    ]
    gaps = [
        {"instance": a["instance"], "gap": _minus(a["matched_ratio_low"], b["matched_ratio_low"])}
        for a, b in both
        if len(settled((a, b), matched=True)) == 2
    ]
    difference, margin = mean_interval(gaps, "gap")
    answers = Counter((a["outcome"] == "ok", b["outcome"] == "ok") for a, b in both)
    return {
        "runs": len(gaps),
        "difference": difference,
        "margin": margin,
        "better": sum(row["gap"] < 0 for row in gaps),
        "equal": sum(row["gap"] == 0 for row in gaps),
        "worse": sum(row["gap"] > 0 for row in gaps),
        "only_first": answers[True, False],
        "only_second": answers[False, True],
    }


def _minus(a: float, b: float) -> float:
    return 0.0 if a == b else a - b


def certified_optima(rows: Iterable[Row]) -> tuple[int, int]:
    """Of the different optima that are proved, how many have a checked certificate; and all of them."""
    optima = {
        (row["instance"], row["kind"], row["m"], miss): bool(row[flag])
        for row in rows
        for status, flag, miss in (
            ("optimum", "certified", 0),
            ("matched", "matched_certified", row["unseparated"]),
        )
        if row[status] in ("proved", "zero", "infeasible")
    }
    return sum(optima.values()), len(optima)


def worst_rows(rows: Sequence[Row]) -> list[Row]:
    """For each kind and method, the run with the largest proved ratio; the smallest graph among ties."""
    groups = by_method(settled(rows)).values()
    return [max(runs, key=lambda row: (row["ratio_low"], -row["n"], -row["edges"])) for runs in groups]
