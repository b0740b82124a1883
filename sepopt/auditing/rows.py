"""One row for each run: the method's answer beside the optima."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from sepopt.auditing.evidence import Cell, Evidence, Known
from sepopt.auditing.instances import SETS, STRONG
from sepopt.auditing.store import Manifest
from sepopt.auditing.tasks import Record, optimum_key, recovery_key
from sepopt.core.amounts import Exact, plain
from sepopt.io.writing import csv_text

Row = dict[str, Any]

COLUMNS = (
    *("instance", "kind", "m", "method", "epsilon", "seed", "outcome", "cost", "unseparated"),
    *("optimum", "optimum_low", "optimum_high", "ratio_low", "ratio_high"),
    *("matched", "matched_low", "matched_high", "matched_ratio_low", "matched_ratio_high"),
    *("promise", "promised_ratio", "allowance", "conditions_met", "departures", "separated", "recovered"),
    *("family", "n", "edges", "cost_range", "seconds", "versions", "error", "key"),
    *("route", "trivial", "share", "certified", "matched_certified", "certificate", "matched_certificate"),
    "traceback",
)
STEP_SEPARATOR = "; "
BROKEN, CONTRADICTION, ABOVE = "broken", "contradiction", "above leading term"


def build_rows(manifest: Manifest, records: Mapping[str, Record]) -> tuple[list[Row], list[str]]:
    """The rows of the runs that have finished, in the order of the plan, and every contradiction."""
    instances = manifest["instances"]
    evidence = [Evidence(facts["whole_costs"]) for facts in instances]
    finished = [(run, records[run["key"]]) for run in manifest["runs"] if run["key"] in records]
    entered = set()
    for run, record in finished:
        number = run["instance"]
        evidence[number].add_answer(run["kind"], run["m"], record)
        for miss in (0, record.get("unseparated", 0) if run["matched"] else 0):
            key = optimum_key(instances[number]["digest"], run["kind"], run["m"], miss)
            if key in records and (number, key) not in entered:
                entered.add((number, key))
                evidence[number].add_optimum(Cell(run["kind"], run["m"], miss), records[key])
    rows = [
        _row(run, instances[run["instance"]], record, evidence[run["instance"]], records)
        for run, record in finished
    ]
    contradictions = [
        f"{facts['name']}: {found.message}"
        for facts, known in zip(instances, evidence, strict=True)
        for found in known.contradictions
    ]
    return rows, contradictions


def _row(
    run: Record, facts: Record, record: Record, evidence: Evidence, records: Mapping[str, Record]
) -> Row:
    kind, promise, left = run["kind"], record.get("promise") or {}, record.get("unseparated")
    cost = Fraction(record["cost"]) if "cost" in record else None
    full = evidence.optimum(Cell(kind, run["m"], 0))
    row: Row = dict.fromkeys(COLUMNS)
    row |= {name: run[name] for name in ("kind", "m", "method", "epsilon", "seed", "key")}
    row |= {name: facts[name] for name in ("family", "n", "edges", "cost_range")}
    row |= {name: record.get(name) for name in ("outcome", "unseparated", "seconds", "error", "traceback")}
    row |= {
        "instance": facts["name"],
        "cost": _number(cost),
        "optimum": full.status,
        "optimum_low": _number(full.low),
        "optimum_high": _number(full.high),
        "promise": _verdict(run, record, cost, full, evidence),
        "promised_ratio": promise.get("ratio"),
        "allowance": promise.get("allowance"),
        "conditions_met": promise.get("conditions_met"),
        "departures": " ".join(promise.get("departures", ())) or None,
        "route": STEP_SEPARATOR.join(promise.get("route", ())) or None,
        "share": run.get("share"),
        "versions": ", ".join(f"{name} {version}" for name, version in record.get("versions", {}).items()),
    }

    def certificate(prefix: str, miss: int) -> Row:
        optimum = records.get(optimum_key(facts["digest"], kind, run["m"], miss), {})
        return {prefix + name: optimum.get(name) for name in ("certified", "certificate")}

    row |= certificate("", 0) | {"trivial": _why_trivial(row, facts.get("max_degree"))}
    if cost is None or left is None:
        return row
    row["ratio_low"], row["ratio_high"] = ratio_interval(kind, cost, full)
    if run["matched"] or not left:
        matched = evidence.optimum(Cell(kind, run["m"], left))
        row |= certificate("matched_", left) | {"matched": matched.status}
        row["matched_low"], row["matched_high"] = _number(matched.low), _number(matched.high)
        row["matched_ratio_low"], row["matched_ratio_high"] = ratio_interval(kind, cost, matched)
    if kind != SETS:
        row["separated"] = facts["edges"] - left
    if run["recover"]:
        row["recovered"] = records.get(recovery_key(run["key"], facts["dag"]), {}).get("decided")
    return row


def _why_trivial(row: Row, max_degree: int | None) -> str | None:
    """Decided by the question alone, so that setting a run aside never depends on how well it did."""
    if row["edges"] <= (row["allowance"] or 0):
        return "every edge is excused"
    if row["optimum"] == "zero":
        return "the optimum is 0"
    # Then any first-fit colouring gives each node one intervention, and no full design costs less.
    if row["kind"] == STRONG and max_degree is not None and row["m"] > max_degree:
        return "m is above every degree"
    return None


def ratio_interval(kind: str, value: Exact, known: Known) -> tuple[float | None, float | None]:
    """Cost over optimum; for a node set, optimum over weight. So above 1 is always worse."""
    if known.status not in ("proved", "interval") or known.low is None:
        return None, None
    if kind == SETS:
        return _quotient(known.low, value), _quotient(known.high or 0, value)
    return 0.0 if known.high is None else _quotient(value, known.high), _quotient(value, known.low)


def _quotient(a: Exact, b: Exact) -> float:
    if not a:
        return 0.0
    return float(Fraction(a, b)) if a < b * 10**300 else math.inf


def _number(value: Exact | None) -> float | None:
    return None if value is None else plain(value)


def _verdict(run: Record, record: Record, cost: Exact | None, full: Known, evidence: Evidence) -> str | None:
    """Whether the run kept its method's promise."""
    promise = record.get("promise")
    if any(found.key == run["key"] for found in evidence.contradictions):
        return CONTRADICTION
    if record["outcome"] == "invalid" and not run["users"]:
        return BROKEN
    if cost is None:
        return None
    if promise and record["unseparated"] > promise["allowance"]:
        return BROKEN
    if not promise or promise["ratio"] is None:
        return "none"
    if not promise["conditions_met"]:
        return "conditions not met"
    if full.low is None:
        return "undecided"

    def exceeds(optimum: Exact | None, ratio: float) -> bool:
        limit = Fraction(repr(ratio)) * (1 + evidence.slack)
        if run["kind"] == SETS:
            return optimum is None or optimum > limit * cost
        return optimum is not None and cost > limit * optimum

    kindest, harshest = (full.low, full.high) if run["kind"] == SETS else (full.high, full.low)
    if exceeds(kindest, promise["ratio"]):
        # The hidden term is exp(−Ω(m)), which is below 1 whatever its constant.
        return ABOVE if promise["leading_term"] and not exceeds(kindest, promise["ratio"] + 1) else BROKEN
    return "undecided" if exceeds(harshest, promise["ratio"]) else "kept"


def to_csv(rows: list[Row]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def cell(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(tuple("=+-@")) else value

    return csv_text([COLUMNS, *([cell(row[name]) for name in COLUMNS] for row in rows)])
