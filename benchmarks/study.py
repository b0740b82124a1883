"""Run the study, and print every figure of docs/study.md and the README's table.

Results are stored in FOLDER as they arrive, so the command resumes, and each part has its report there.
"""

import argparse
import re
import runpy
import sys
from fractions import Fraction
from pathlib import Path
from statistics import fmean

import sepopt
from sepopt.auditing import summary
from sepopt.auditing.store import Store
from sepopt.auditing.suite import read_suite
from sepopt.auditing.summary import by_method, grouped, mean_interval, settled, steps_of
from sepopt.auditing.tasks import Optimum
from sepopt.views.audit_plots import as_svg, ratio_figure
from sepopt.views.audit_text import number, plus_minus

ROOT = Path(__file__).resolve().parents[1]
SUITES, PAGE = ROOT / "instances" / "suites" / "study", ROOT / "docs" / "study.md"
FAMILIES = runpy.run_path(str(ROOT / "instances" / "worst" / "families.py"))
PARTS = ("dense", "large", "sampled", "sparse", "lindgren", "recovery")
# The steps that set a method apart from `greedy`, and the part of the study that is made for them.
OWN_STEPS = {
    "near-mis": ("dense", ("costliest nodes", "degree budget", "padding")),
    "hyperfinite": ("large", ("padding", "cut")),
}
EXCUSED = Fraction(1, 10)


def table(header, lines):
    first, *rest = (f"| {' | '.join(map(str, cells))} |" for cells in (header, *lines))
    return "\n".join([first, "|---" * len(header) + "|", *rest])


def mean(rows, column="matched_ratio_low"):
    return plus_minus(*mean_interval(rows, column), ".2f")


def worst(rows, column="matched_ratio_low"):
    return number(max((row[column] for row in rows), default=None), ".2f")


def designs(rows, *methods):
    return [row for row in rows if row["outcome"] == "ok" and row["method"] in methods]


def against_greedy(rows, kind, method):
    runs = by_method(rows)
    return summary.compare(runs[kind, method], runs[kind, "greedy"])


def ratios(rows):
    lines = []
    for entry in summary.summarise(rows):
        kind, method = entry["kind"], entry["method"]
        pair = against_greedy(rows, kind, method)
        lines.append(
            [
                kind,
                f"`{method}`",
                plus_minus(entry["matched_mean"], entry["matched_margin"], ".2f"),
                f"{entry['without_design']:.0%}",
                number(entry["matched_worst"], ".2f"),
                "" if method == "greedy" else plus_minus(pair["difference"], pair["margin"], "+z.2f"),
                number(entry["edges_left"], ".0%"),
                number(entry["mean"], ".2f"),
                f"{entry['conditions_met']}/{entry['answered']}" if entry["bound_high"] else "",
            ]
        )
    header = ["kind", "method", "matched", "no design, if one exists", "worst"]
    header += ["minus `greedy`", "edges left", "full", "covered"]
    return table(header, lines)


def readme(parts):
    lines = []
    for part in ("dense", "large"):
        entries = grouped(summary.summarise(parts[part]), lambda entry: entry["method"])
        for method, own in entries.items():
            if part == "dense" or method != "coloring":
                cell = "{matched_mean:.2f} ({matched_worst:.2f}), {without_design:.0%}"
                cells = {entry["kind"]: cell.format(**entry) for entry in own}
                lines.append([part, f"`{method}`", cells.get("separating", ""), cells.get("strong", "")])
    caption = (
        "Cost over the proved optimum that leaves as many edges, as mean (worst), and the share of runs with "
        "no design. Means cover different runs: [the study](docs/study.md) compares them in pairs. It also "
        "shows that few strong designs reach SSMatrix, and where `partition` runs outside the paper's range."
    )
    return f"{caption}\n\n{table(('graphs', 'method', 'separating', 'strong'), lines)}"


def steps(parts):
    sentences = []
    for method, (part, own) in OWN_STEPS.items():
        runs = [row for row in parts[part] if row["method"] == method]
        acted = sum(not set(own).isdisjoint(steps_of(row)) for row in runs)
        each = ", ".join(f"*{step}* in {sum(step in steps_of(row) for row in runs)}" for step in own)
        sentences.append(
            f"- `{method}` used steps that `greedy` lacks in {acted} of {len(runs)} runs: {each}."
        )
    strong = [
        row for row in designs(parts["dense"], "greedy", "near-mis", "coloring") if row["kind"] == "strong"
    ]
    ways = []
    for way in ("unit vectors", "exact fallback", "SSMatrix"):
        taken = [row for row in strong if way in steps_of(row)]
        ways.append(f"*{way}* in {len(taken)} (matched {mean(settled(taken, matched=True))})")
    near = designs(strong, "near-mis")
    sentences.append(
        f"- The dense strong designs of the peeling methods took {', '.join(ways)}. `near-mis` reached "
        f"SSMatrix in {sum('SSMatrix' in steps_of(row) for row in near)} of its {len(near)}."
    )
    return "\n".join(sentences)


def conditions(parts):
    lines = []
    for part, method in (
        ("dense", "greedy"),
        ("dense", "near-mis"),
        ("large", "hyperfinite"),
        ("dense", "partition"),
    ):
        for (kind, _), runs in by_method(designs(parts[part], method)).items():
            sides = grouped(runs, summary.is_covered)
            cells = [
                cell
                for side in (sides.get(True, []), sides.get(False, []))
                for cell in (mean(settled(side, matched=True)), worst(settled(side), "ratio_low"))
            ]
            lines.append([kind, f"`{method}`", *cells])
    header = "kind", "method", "covered: matched", "worst full", "others: matched", "worst full"
    peeled = designs(parts["dense"] + parts["large"], "greedy", "near-mis", "hyperfinite")
    covered = list(filter(summary.is_covered, peeled))
    light = sum("unit vectors" in steps_of(row) for row in covered)
    return (
        f"{table(header, sorted(lines, key=lambda line: line[0]))}\n\n"
        f"Of the {len(covered)} covered designs of the peeling methods, {light} needed only unit vectors, "
        "where the full ratio cannot exceed 1. The bounds need larger m to be tested."
    )


def sampled(rows, sparse_rows):
    rows = settled(rows)
    sparse_rows = settled(by_method(sparse_rows)["separating", "near-mis"])
    spread = max(
        max(row["cost"] for row in own) / min(row["cost"] for row in own) - 1
        for own in grouped(rows, lambda row: row["instance"]).values()
    )
    return (
        f"Sampled, its full ratio was {mean(rows, 'ratio_low')} on planted graphs of {rows[0]['n']} nodes, "
        f"where five seeds moved the cost by up to {spread:.0%}. On the sparse graphs below it was "
        f"{mean(sparse_rows, 'ratio_low')}."
    )


def excused_optima(folder, rows):
    """For each instance and kind of the sparse part, the record of the optimum that leaves a tenth."""
    (group,) = read_suite(SUITES / "sparse.toml").groups
    instances = {instance.name: instance for instance in group.instances}
    store = Store(folder / "excused", {"title": "Optima only", "instances": [], "runs": []})
    found = {}
    for row in rows:
        where = instances[row["instance"]], row["kind"], row["m"], group.settings["time_limit"]
        task = Optimum(*where, miss=int(EXCUSED * row["edges"]), certify=True)
        if store.records.get(task.key, {}).get("outcome") != "optimal":
            store.add(task.perform())
        found[row["instance"], row["kind"]] = record = store.records[task.key]
        if record["outcome"] != "optimal":
            sys.exit(f"{row['instance']}: the optimum is not proved ({record.get('error', 'out of time')}).")
    return found


def sparse(rows, optima):
    lines = []
    for kind, own in grouped(rows, lambda row: row["kind"]).items():
        cells = []
        for runs in by_method(own).values():
            best = [(row, float(Fraction(optima[row["instance"], kind]["cost"]))) for row in runs]
            saved = [row | {"x": 100 - 100 * cost / row["optimum_low"]} for row, cost in best]
            paid = [row | {"x": row["cost"] / cost} for row, cost in best if row["outcome"] == "ok"]
            missing = f", {1 - len(paid) / len(runs):.0%} no design" * (len(paid) < len(runs))
            cells.append(f"{mean(paid, 'x')} ({worst(paid, 'x')}){missing}")
        lines.append([kind, f"{plus_minus(*mean_interval(saved, 'x'), '.0f')}%", *cells])
    methods = dict.fromkeys(f"`{row['method']}`" for row in rows)
    left = max(
        fmean(row["unseparated"] / row["edges"] for row in designs(rows, method))
        for method in ("near-mis", "hyperfinite", "partition")
    )
    own = sum(
        not set(OWN_STEPS["near-mis"][1]).isdisjoint(steps_of(row)) for row in designs(rows, "near-mis")
    )
    cuts = sum("cut" in steps_of(row) for row in designs(rows, "hyperfinite"))
    covered = sum(map(summary.is_covered, designs(rows, "partition")))
    header = "kind", "the optimum saves", *methods
    return (
        f"{table(header, lines)}\n\nHere ε is tiny. `near-mis` only samples, with steps of its own in {own} "
        f"runs; `hyperfinite` cuts in {cuts}; and `partition` is covered in {covered}. None left over "
        f"{left:.1%} of the edges on average."
    )


def decoy_ratio(m, strong, rounds, method):
    """Against a verified design, so the ratio to the optimum is at least this. ε is 1/2^⌈log rounds⌉."""
    graph, colours = FAMILIES["decoy_rounds"](m + (not strong), rounds)
    epsilon = Fraction(1, 1 << (rounds - 1).bit_length()) if method == "near-mis" else None
    result = sepopt.solve(graph, m, strong, method=method, epsilon=epsilon, verify_peeling=True)
    verdict = sepopt.check(graph, colours[:m], strong=strong)
    assert verdict.valid
    return len(graph), result.cost / verdict.cost, result.promise.conditions_met


def families():
    lines = []
    for strong, m, rounds in ((False, 4, 16), (False, 11, 24), (True, 9, 16), (True, 11, 32)):
        found = [decoy_ratio(m, strong, rounds, method) for method in ("greedy", "near-mis")]
        cells = [f"{ratio:.3f}{'' if met else ', not covered'}" for _, ratio, met in found]
        lines.append(["strong" if strong else "separating", m, rounds, found[0][0], *cells])
    return table(("kind", "m", "lines", "nodes", "`greedy`", "`near-mis`"), lines)


def lindgren(rows):
    greedy, coloring, theirs = (mean(settled(runs, matched=True)) for runs in by_method(rows).values())
    return f"Here `greedy` has {greedy}, and `coloring` {coloring}, or {theirs} with their node order."


def recovery(rows):
    partial = [row for row in rows if row["recovered"] is not None and row["unseparated"]]
    separated, recovered = (
        fmean(row[key] / row["edges"] for row in partial) for key in ("separated", "recovered")
    )
    lost = max((row["separated"] - row["recovered"]) / row["edges"] for row in partial)
    return (
        f"{len(partial)} partial strong designs, trivial ones included, separated {separated:.0%} of the "
        f"pairs and recovered {recovered:.0%}, but one recovered {100 * lost:.0f} points fewer than it "
        "separated."
    )


def counts(audits, optima):
    rows = [row | {"instance": (part, row["instance"])} for part, audit in audits.items() for row in audit]
    certified, proved = summary.certified_optima(rows)
    certified += sum(record["certified"] for record in optima.values())
    unproved = sum(not {row["optimum"], row["matched"]}.isdisjoint(("interval", "unknown")) for row in rows)
    return (
        f"The study has {len(rows):,} runs on {len({row['instance'] for row in rows})} graphs. "
        f"Of its {proved + len(optima):,} proved optima, {certified:,} have a checked "
        f"[certificate](certificates.md). {unproved or 'No'} runs lack a proved optimum, "
        f"{sum(bool(row['trivial']) for row in rows)} are trivial and set apart, and "
        f"{sum(len(audit.broken) for audit in audits.values()) or 'none'} broke a promise."
    )


def findings(parts):
    def entry(part, method):
        return summary.summarise(by_method(parts[part])["separating", method])[0]

    near, greedy, cut = entry("dense", "near-mis"), entry("dense", "greedy"), entry("large", "hyperfinite")
    by_epsilon = grouped(by_method(parts["dense"])["separating", "near-mis"], lambda row: row["epsilon"])
    each = " to ".join(
        f"{summary.summarise(runs)[0]['matched_mean']:.2f} (ε = {Fraction(epsilon)})"
        for epsilon, runs in sorted(by_epsilon.items())
    )
    return (
        "**The paper's algorithms make poor use of the edges that they leave.** Against the optimum that "
        f"leaves as many, separating `near-mis` pays {each} times as much on dense graphs, and `hyperfinite` "
        f"{cut['matched_mean']:.2f} on large grids and planar graphs. Against the optimum that leaves none, "
        f"as in the theorems, they pay {near['mean']:.2f} and {cut['mean']:.2f}. Plain `greedy`, which "
        f"leaves no edge, pays {greedy['matched_mean']:.2f} on the dense graphs."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="local processes")
    parser.add_argument("--write", action="store_true", help="also put the figures into both pages")
    args = parser.parse_args()
    audits = {}
    for part in PARTS:
        print(f"Running {part}", file=sys.stderr, flush=True)
        audits[part] = sepopt.audit(SUITES / f"{part}.toml", output=args.folder / part, jobs=args.jobs)
        if failed := [row for row in audits[part] if row["outcome"] not in ("ok", "no design")]:
            sys.exit(f"{part}: {failed[0]['method']} on {failed[0]['instance']}: {failed[0]['error']}")
    parts = {part: summary.nontrivial(audit.rows) for part, audit in audits.items()}
    optima = excused_optima(args.folder, parts["sparse"])
    blocks = {
        "findings": findings(parts),
        "counts": counts(audits, optima),
        "dense": ratios(parts["dense"]),
        "large": ratios(parts["large"]),
        "steps": steps(parts),
        "conditions": conditions(parts),
        "sampled": sampled(parts["sampled"], parts["sparse"]),
        "families": families(),
        "sparse": sparse(parts["sparse"], optima),
        "lindgren": lindgren(parts["lindgren"]),
        "recovery": recovery(audits["recovery"].rows),
        "headline": readme(parts),
    }
    for name, text in blocks.items():
        print(f"## {name}\n\n{text}\n")
    if args.write:
        pattern = re.compile(r"(<!-- (\w+) -->)(\s*).*?(\s*<!-- end -->)", re.DOTALL)
        for page in (PAGE, ROOT / "README.md"):
            text = page.read_text("utf-8")
            page.write_text(pattern.sub(lambda at: at[1] + at[3] + blocks[at[2]] + at[4], text), "utf-8")
        (PAGE.parent / "pictures" / "study.svg").write_bytes(
            as_svg(ratio_figure(parts["dense"], across=True))
        )


if __name__ == "__main__":
    main()
