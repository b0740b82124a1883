"""Certificates beside a plain solve: their time, their size, and the time of the lone checker."""

import argparse
import csv
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from common import DATA, need_data, print_header, print_row, references, timed, warm_up

import sepopt
from sepopt.checking import certificates as checker

LIMIT = 120


def designs(tier):
    for reference in references(tier):
        if reference.low == reference.high:
            yield reference.label, partial(sepopt.solve, reference.graph(), reference.m, reference.strong)


def sets():
    need_data()
    for row in csv.DictReader((DATA / "reference-mwis.csv").read_text().splitlines()):
        if row["complement"] == "no":
            path = DATA / row["graph"]
            stem = path.name.split(".")[0] if path.suffix == ".csv" else path.stem
            graph = sepopt.read_graph(path, path.with_name(f"{stem}.costs.csv"))
            yield f"{path.stem}, independent set", partial(sepopt.max_weight_independent_set, graph)


def chordal():
    for costs in ("lomax", "uniform", "unit"):
        graph = sepopt.generate("lindgren", 10_000, costs=costs)
        yield f"chordal, 10,000 nodes, {costs}, m = 5", partial(sepopt.solve, graph, 5)


PARTS = {tier: partial(designs, tier) for tier in ("base", "hard", "open")} | {
    "sets": sets,
    "chordal": chordal,
}


def measure(label, run, path, limit):
    """Print a row. If it is certified, return how many times as long that takes, checking aside."""
    plain, alone = timed(lambda: run(time_limit=limit / 2))
    if plain.status != "optimal":
        return print_row(label, "not proved", "", "", "", "")
    result, both = timed(lambda: run(time_limit=limit, certificate=path))
    if not result.certified:
        return print_row(label, f"{alone:.3f}", "not certified", "", "", "")
    inside = timed(lambda: checker.check(checker.read_lines(str(path))))[1]
    started = time.perf_counter()
    subprocess.run([sys.executable, "-I", "-S", checker.__file__, path], check=True, capture_output=True)
    lone, ratio = time.perf_counter() - started, (both - inside) / alone
    print_row(
        label,
        f"{alone:.3f}",
        f"{both:.3f}",
        f"{ratio:.1f}",
        f"{path.stat().st_size / 1000:,.0f}",
        f"{lone:.2f}",
    )
    return ratio


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="one part; repeatable")
    parser.add_argument("--limit", type=float, default=LIMIT, help="seconds for each certified run")
    args = parser.parse_args()
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        for part in args.only or PARTS:
            print_header(part, "plain, s", "certified, s", "ratio without the check", "kB", "lone checker, s")
            ratios = [measure(label, run, Path(folder) / "proof", args.limit) for label, run in PARTS[part]()]
            found = [ratio for ratio in ratios if ratio]
            mean = (
                f"; {statistics.geometric_mean(found):.1f} times as long in geometric mean" if found else ""
            )
            print(f"\n{len(found)} of {len(ratios)} certified{mean}.")


if __name__ == "__main__":
    main()
