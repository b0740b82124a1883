"""What each technique of the design search is worth, and how the first runs go with an empty cache."""

import argparse
import json
import os
import subprocess
import sys
import tempfile

import networkx as nx
from common import DATA, elapsed, need_data, print_header, print_row, references, warm_up

import sepopt

LIMIT = 30
ON_REFERENCES = {
    "direct": "myciel5g, strong, m = 4",
    "classes": "R75_5g, m = 4",
    "backjumping": "barley.closure, strong, m = 6",
    "copies": "link.closure, strong, m = 6",
    "repair": "link.closure, strong, m = 6",
    "counting": "munin1.closure, strong, m = 6",
    "symmetry": "munin1.closure, strong, m = 6",
    "sat-first": "hepar2.moral, strong, m = 5",
    "levels": "andes.moral, strong, m = 5",
    "tree": "miles500, m = 5",
    "profile-cuts": "andes.closure, strong, m = 8",
    "low-degree": "ecoli, strong, m = 4",
    "twins": "ecoli, strong, m = 4",
    "weight-limits": "zeroin.i.1, strong, m = 8",
}


def cases():
    known = {case.label: case for case in references("base", "hard", "open")}
    for technique, label in [("annealing", "le450_15a, m = 5"), *ON_REFERENCES.items()]:
        yield technique, label, known[label].graph(), known[label].m, known[label].strong
    random_graph = sepopt.generate("erdos-renyi", 150, p=0.5)
    yield "chordal", "Lindgren's family, 5,000 nodes, m = 5", sepopt.generate("lindgren", 5000), 5, False
    yield "complete", "complete, 200 nodes, strong, m = 11", sepopt.generate("complete", 200), 11, True
    yield "obstacles", "G(150, 0.5), m = 3: infeasible", random_graph, 3, False
    yield (
        "colouring",
        "G(200, 0.05), m = 2: infeasible",
        sepopt.generate("erdos-renyi", 200, p=0.05),
        2,
        False,
    )
    copies = nx.disjoint_union_all(sepopt.generate("erdos-renyi", 30, p=0.3, seed=seed) for seed in range(12))
    yield "components", "twelve graphs G(30, 0.3), m = 3", copies, 3, False
    yield "quick-design", "grid of 10,000 nodes, strong, m = 2", sepopt.generate("grid", 10_000), 2, True
    yield "quick-bound", "grid of 10,000 nodes, strong, m = 2", sepopt.generate("grid", 10_000), 2, True


def techniques():
    warm_up()
    print_header("switched off", "problem", "on, s", "off, s")
    for technique, label, graph, m, strong in cases():
        runs = [
            elapsed(sepopt.solve, graph, m, strong, time_limit=LIMIT, disable=off)
            for off in ((), [technique])
        ]
        cells = (
            f"{seconds:.2g}"
            if result.stop == "finished"
            else f"> {LIMIT}: {result.lower_bound} to {result.cost or 'no design'}"
            for result, seconds in runs
        )
        print_row(f"`{technique}`", label, *cells)


def cold():
    need_data()
    graph = DATA / "dimacs" / "R50_5g"
    command = [sys.executable, "-m", "sepopt", "solve", f"{graph}.col", "--costs", f"{graph}.costs.csv"]
    command += ["-m", "4", "--time-limit", "3", "--json"]
    print_header("R50_5g, m = 4, from an empty cache", "status", "bound", "cost", "seconds")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        for number in (1, 2, 3):
            ran = subprocess.run(command, capture_output=True, env=os.environ | {"NUMBA_CACHE_DIR": cache})
            result = json.loads(ran.stdout)
            print_row(f"run {number}", *(result[key] for key in ("status", "lower_bound", "cost", "seconds")))


def main():
    # The compilers that `cold` starts outlive it, and would disturb any timing after it.
    parts = {"techniques": techniques, "cold": cold}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="run one part; repeatable")
    for name in parser.parse_args().only or parts:
        parts[name]()


if __name__ == "__main__":
    main()
