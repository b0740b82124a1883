"""The paper's methods at scale: sampled `near-mis` on a dense graph, and `hyperfinite` on a grid.

Each time is CPU seconds for a whole `solve`, verification included, and is also given as a multiple
of one `check` of the same design. `greedy`, with exact sets, runs on the grid for comparison.
"""

import argparse
import random
import time

import networkx as nx

import sepopt

INTERVENTIONS = 15
TARGET_SECONDS = 10
COLUMNS = (
    "graph",
    "costs",
    "method",
    "ε",
    "cost",
    "edges left",
    "allowance",
    "seconds",
    "× check",
    "in 10 s",
)


def timed(call, *arguments, **keywords):
    started = time.process_time()
    answer = call(*arguments, **keywords)
    return answer, time.process_time() - started


def measure(graph, method, epsilon):
    result, seconds = timed(
        sepopt.solve, graph, INTERVENTIONS, method=method, epsilon=epsilon, mode="sampled"
    )
    allowance = result.promise.allowance
    verdict, checking = timed(sepopt.check, graph, result, miss=allowance)
    assert verdict.valid
    counts = [f"{count:,}" for count in (verdict.cost, len(verdict.unseparated), allowance)]
    in_time = "yes" if seconds <= TARGET_SECONDS else "no"
    return [*counts, f"{seconds:.1f}", f"{seconds / max(checking, 1e-3):.0f}", in_time]


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    dense = [("near-mis", epsilon) for epsilon in (0.01, 0.1)]
    grid = [*(("hyperfinite", epsilon) for epsilon in (0.01, 0.1, 0.5)), ("greedy", None)]
    print("|", " | ".join(COLUMNS), "|")
    print("|---" * len(COLUMNS) + "|")
    for name, graph, runs in (
        ("G(1000, 0.5)", nx.gnp_random_graph(1000, 0.5, seed=0), dense),
        ("100 × 100 grid", nx.grid_2d_graph(100, 100), grid),
    ):
        for most in (1, 100):
            rng = random.Random(0)
            nx.set_node_attributes(graph, {v: rng.randint(1, most) for v in graph}, "cost")
            for method, epsilon in runs:
                case = [name, f"1 to {most}" if most > 1 else "1", f"`{method}`", str(epsilon or "")]
                print("|", " | ".join(case + measure(graph, method, epsilon)), "|", flush=True)


if __name__ == "__main__":
    main()
