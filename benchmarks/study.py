"""Print the tables of docs/study.md from a finished audit.

sepopt audit instances/suites/study.toml -o study --jobs 2
python benchmarks/study.py study --plot docs/pictures/study.svg
"""

import argparse
from pathlib import Path
from statistics import fmean

import sepopt
from sepopt.auditing.summary import by_method, figure, grouped, mean_interval, settled, summarise
from sepopt.views.audit_plots import draw_plots

WORST = Path(__file__).resolve().parents[1] / "instances" / "worst"


def print_table(title, header, lines):
    print(f"\n## {title}\n")
    for cells in (header, ["---"] * len(header), *lines):
        print("| " + " | ".join(map(str, cells)) + " |")


def mean(rows, column="ratio_low"):
    return "{:.3f} ± {:.3f}".format(*mean_interval(rows, column))


def compared(rows):
    """The runs on instances that every method was given, so that their means can stand side by side."""
    shared = {row["instance"] for row in rows if row["method"] == "hyperfinite"}
    return [row for row in rows if row["instance"] in shared]


def ratios(rows):
    lines = []
    for entry in summarise(compared(rows)):
        ends = dict.fromkeys(figure(entry[end], "g") for end in ("bound_low", "bound_high"))
        lines.append(
            [
                entry["kind"],
                f"`{entry['method']}`",
                " to ".join(ends),
                entry["settled"],
                f"{entry['mean']:.3f} ± {entry['margin']:.3f}",
                figure(entry["worst"]),
                figure(entry["matched_mean"]),
                figure(entry["matched_worst"]),
                f"{entry['no_design'] / entry['runs']:.0%}",
            ]
        )
    header = [
        "kind",
        "method",
        "bound",
        "runs",
        "mean",
        "worst",
        "matched mean",
        "matched worst",
        "no design",
    ]
    print_table("Ratios", header, lines)


def scarcity(rows):
    lines = []
    for (kind, method), runs in by_method(settled(compared(rows))).items():
        if method in ("greedy", "coloring"):
            ample = grouped(runs, lambda row: row["m"] >= 2 * (row["n"] - 1).bit_length())
            cells = [
                cell
                for group in (ample[False], ample[True])
                for cell in (mean(group), f"{fmean(row['ratio_low'] == 1 for row in group):.0%}")
            ]
            lines.append([kind, f"`{method}`", *cells])
    header = ["kind", "method", "m < 2 log n: mean", "optimal", "m ≥ 2 log n: mean", "optimal"]
    print_table("Few and many interventions", header, lines)


def covered(rows):
    lines = []
    for (kind, method), runs in by_method(settled(rows)).items():
        if runs := [row for row in runs if row["conditions_met"] and row["promised_ratio"]]:
            closest = max(runs, key=lambda row: row["ratio_low"] / row["promised_ratio"])
            reached = f"{closest['ratio_low']:.3f} of {closest['promised_ratio']:g}"
            left = fmean(row["unseparated"] / max(1, row["edges"]) for row in runs)
            lines.append([kind, f"`{method}`", len(runs), mean(runs), reached, f"{left:.1%}"])
    header = ["kind", "method", "runs", "mean", "closest to its bound", "edges left"]
    print_table("Where the theorems apply", header, lines)


def lindgren(rows):
    runs = [row for row in settled(rows) if row["family"] == "lindgren" and row["n"] == 500]
    lines = [
        [density, len({row["instance"] for row in group}), *(mean(own) for own in by_method(group).values())]
        for density, group in grouped(
            runs, lambda row: row["instance"].split("density=")[1].split()[0]
        ).items()
    ]
    print_table(
        "Lindgren's family", ["d", "graphs", *(f"`{method}`" for _, method in by_method(runs))], lines
    )


def recovery(rows):
    runs = [row for row in rows if row["recovered"] is not None and row["unseparated"]]
    lines = []
    for (family, epsilon), group in sorted(
        grouped(runs, lambda row: (row["family"], row["epsilon"])).items()
    ):
        shares = [fmean(row[name] / row["edges"] for row in group) for name in ("separated", "recovered")]
        gaps = [(row["recovered"] - row["separated"]) / row["edges"] for row in group]
        percentages = [f"{share:.1%}" for share in shares]
        extremes = f"{100 * min(gaps):+.0f} to {100 * max(gaps):+.0f}"
        lines.append([family, epsilon, len(group), *percentages, sum(gap < 0 for gap in gaps), extremes])
    header = ["H", "ε", "designs", "separated", "recovered", "recover fewer", "difference, in points"]
    print_table("Relations recovered", header, lines)


def hunted(rows):
    random_worst = {(entry["kind"], entry["method"]): entry["worst"] for entry in summarise(rows)}
    lines = []
    for suite in sorted(WORST.glob("*.toml"), key=lambda path: path.stem):
        (row,) = sepopt.audit(suite, matched=False)
        lines.append(
            [
                f"[{suite.stem}](../instances/worst/{suite.name})",
                row["m"],
                f"{row['n']}, {row['edges']}",
                f"{row['cost']} / {row['optimum_low']} = {row['ratio_low']:.3f}",
                figure(random_worst[row["kind"], row["method"]]),
                f"{row['promised_ratio']:g}",
                "hold" if row["conditions_met"] else "fail",
            ]
        )
    header = [
        "instance",
        "m",
        "nodes, edges",
        "cost / optimum",
        "worst in the study",
        "bound",
        "its conditions",
    ]
    print_table("The worst instances", header, lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", help="the output folder of the audit")
    parser.add_argument("--plot", type=Path, metavar="FILE.svg", help="also draw the first table")
    args = parser.parse_args()
    try:
        audit = sepopt.read_audit(args.folder)
    except sepopt.InputError as error:
        parser.error(str(error))
    print(*audit.alarms(), *audit.sentences(), sep="\n")
    for table in (ratios, scarcity, covered, lindgren, recovery, hunted):
        table(audit.rows)
    if args.plot:
        plots = {plot.name: plot for plot in draw_plots(compared(audit.rows), [])}
        args.plot.write_bytes(plots["ratios"].files["svg"])


if __name__ == "__main__":
    main()
