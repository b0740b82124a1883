"""The paper's methods at scale: sampled `near-mis` on a dense graph, and `hyperfinite` on a grid.

Costs run from 1 to 100, and m is 15. Each time is CPU seconds for a whole `solve`, verification included.
"""

import argparse

from common import print_header, print_row, timed

import sepopt

INTERVENTIONS = 15


def measure(graph, method, epsilon):
    result, seconds = timed(
        lambda: sepopt.solve(graph, INTERVENTIONS, method=method, epsilon=epsilon, mode="sampled")
    )
    counts = result.cost, len(result.unseparated), result.promise.allowance
    return [*(f"{count:,}" for count in counts), f"{seconds:.1f}"]


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    dense = sepopt.generate("erdos-renyi", 1000, p=0.5, costs="uniform")
    grid = sepopt.generate("grid", 10_000, costs="uniform")
    print_header("graph", "method", "ε", "cost", "edges left", "allowance", "seconds")
    for name, graph, method, epsilons in (
        ("G(1000, 0.5)", dense, "near-mis", (0.01, 0.1)),
        ("100 × 100 grid", grid, "hyperfinite", (0.01, 0.1)),
        ("100 × 100 grid", grid, "greedy", (None,)),
    ):
        for epsilon in epsilons:
            print_row(name, f"`{method}`", epsilon or "", *measure(graph, method, epsilon))


if __name__ == "__main__":
    main()
