"""The exact search beside the best of six other solvers and models. Needs the `benchmarks` extra."""

import argparse
import json
import math
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean

from common import TIERS, print_header, print_row, references, shown, solved, warm_up
from peer_solvers import PEERS

from sepopt.core.clock import Clock
from sepopt.core.problem import Problem
from sepopt.core.terms import read_terms
from sepopt.formulations import vector
from sepopt.formulations.model import TooLarge


def as_json(case):
    graph = case.graph()
    problem = Problem.from_graph(graph, read_terms(graph), case.m, case.strong)
    model = vector.build(problem, Clock()).model
    rows = list(model.rows())
    assert all(set(coefficients) == {1} and high == 1 for _, coefficients, _, high in rows)
    return json.dumps(
        {
            "m": case.m,
            "strong": case.strong,
            "edges": problem.edges,
            "costs": [int(weight * problem.unit) for weight in problem.weights],
            "objective": [int(cost * problem.unit) for cost in model.objective],
            "exactly_one": [variables for variables, _, low, _ in rows if low],
            "at_most_one": [variables for variables, _, low, _ in rows if not low],
        }
    )


def best_peer(case, limit, names):
    """The name and seconds of the quickest to prove it. They run at once, as only CPU time counts."""
    try:
        text = as_json(case)
    except TooLarge:
        print(f"{case.label}: the model is too large to build, so no peer ran.", file=sys.stderr)
        return None, limit
    with ThreadPoolExecutor(len(names)) as pool:
        times = list(pool.map(lambda name: seconds_to_prove(case, text, name, limit), names))
    seconds, name = min(zip(times, names, strict=True))
    return (name, seconds) if seconds < limit else (None, limit)


def seconds_to_prove(case, text, name, limit):
    """CPU time over the cores that the peer can use; infinite without a proof."""
    cores = min(PEERS[name][1], os.cpu_count())
    command = [sys.executable, Path(__file__).with_name("peer_solvers.py"), name, str(limit * cores)]
    run = subprocess.run(command, input=text, capture_output=True, text=True)
    if run.returncode in (-signal.SIGKILL, -signal.SIGXCPU):
        return math.inf
    if run.returncode:
        sys.exit(f"{name} failed on {case.label}:\n{run.stderr}")
    optimum, seconds = json.loads(run.stdout.splitlines()[-1])
    if optimum is not None and not case.low <= optimum <= case.high:
        print(f"{name} claims {optimum} for {case.label}, against the reference.", file=sys.stderr)
        return math.inf
    return math.inf if optimum is None else seconds / cores


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tier", choices=TIERS, action="append", help="repeatable (default: all)")
    parser.add_argument("--peer", choices=PEERS, action="append", help="repeatable (default: all)")
    parser.add_argument("--limit", type=float, default=30, help="seconds for each side (default 30)")
    parser.add_argument("--lead", type=float, default=50, help="stop a peer at this many times our time (50)")
    args = parser.parse_args()
    warm_up()
    print_header("problem", "optimum", "seconds", "best peer", "its seconds", "ratio")
    ratios = []
    for case in references(*args.tier or TIERS):
        result, seconds = solved(case, limit=args.limit)
        is_proved = result.status == "optimal"
        limit = min(args.limit, max(1, args.lead * seconds)) if is_proved else args.limit
        winner, theirs = best_peer(case, limit, args.peer or PEERS)
        ratio = f"{'' if winner else '> '}{theirs / seconds:.1f}" if is_proved else "a loss" if winner else ""
        cells = (winner, f"{theirs:.2f}") if winner else ("none", f"> {theirs:.1f}")
        print_row(case.label, shown(result), f"{seconds:.3f}", *cells, ratio)
        ratios += [theirs / seconds] if is_proved and theirs >= 0.1 else []
    print(f"\nWhere the best peer needs 0.1 s or more ({len(ratios)} problems), sepopt is at least")
    print(f"{geometric_mean(ratios):.1f} times as fast in geometric mean.")


if __name__ == "__main__":
    main()
