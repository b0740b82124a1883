"""`sepopt next`: how far it proves, what rounds save, and its bounds on graphs that are too large."""

import argparse
from statistics import geometric_mean, median

import networkx as nx
from common import DATA, cpu_seconds, need_data, print_header, print_row

import sepopt
from sepopt.graphs.generators import lindgren, with_costs

LIMIT = 10
FAMILIES = {
    "random tree": lambda n, seed: nx.random_labeled_tree(n, seed=seed),
    "Lindgren, window 5": lambda n, seed: lindgren(n, 5, 1, seed),
    "Lindgren, window 10": lambda n, seed: lindgren(n, 10, 1, seed),
}
# For each family, the sizes and the number of seeds at each.
SIZES = {
    "random tree": {30: 20, 100: 5, 300: 3},
    "Lindgren, window 5": {30: 20, 60: 5, 100: 3},
    "Lindgren, window 10": {20: 5, 30: 3},
}
HEAVY_TAILED = ("pareto", "lomax")


def run(family, n, costs, seed):
    graph, started = with_costs(FAMILIES[family](n, seed), costs, 1000, seed), cpu_seconds()
    return sepopt.next_experiment(graph, time_limit=LIMIT), cpu_seconds() - started


def reach():
    """Half of the graphs have Pareto costs, and half Lomax costs."""
    print_header("family", "nodes", f"proved in {LIMIT} s", "median, s", "longest, s", "rounds / all at once")
    for family, sizes in SIZES.items():
        for n in sizes:
            runs = [run(family, n, costs, seed) for costs in HEAVY_TAILED for seed in range(sizes[n])]
            proved, seconds = sum(step.status == "optimal" for step, _ in runs), [took for _, took in runs]
            share = geometric_mean(step.worst_case / step.all_at_once for step, _ in runs)
            times = f"{median(seconds):.2g}", f"{max(seconds):.2g}"
            print_row(family, n, f"{proved} of {len(runs)}", *times, f"{share:.2f}")


def large():
    print_header("1,000 nodes", "costs", "lower bound", "worst case", "all at once", "seconds")
    for family in FAMILIES:
        for costs in ("pareto", "uniform"):
            step, _ = run(family, 1000, costs, 0)
            print_row(
                family, costs, step.lower_bound, step.worst_case, step.all_at_once, f"{step.seconds:.1f}"
            )


def networks():
    """The essential graphs of public networks."""
    need_data()
    print_header(
        "network", "open edges", "parts", "largest", "worst case", "all at once", "status", "seconds"
    )
    for name in (
        "sachs",
        "child",
        "insurance",
        "alarm",
        "barley",
        "hailfinder",
        "pathfinder",
        "link",
        "munin",
    ):
        paths = (DATA / "networks" / f"{name}{ending}" for ending in (".csv", ".costs.csv"))
        step = sepopt.next_experiment(*paths, edges="essential", time_limit=LIMIT)
        sizes = len(step.parts), max(len(part.nodes) for part in step.parts)
        costs = step.worst_case, step.all_at_once
        print_row(f"`{name}`", step.edges, *sizes, *costs, step.status, f"{step.seconds:.2f}")


PARTS = {"reach": reach, "large": large, "networks": networks}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run one part; repeatable")
    for part in parser.parse_args().only or PARTS:
        PARTS[part]()
