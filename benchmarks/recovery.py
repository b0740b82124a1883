"""Recovery on published networks, and what a frontier saves by sharing work between its points.

exact: full and partial designs with the exact test, against networkx's transitive closure.
samples: arrows from simulated data with five hidden confounders, over many random models.
frontier: one call of `frontier`, against a separate `solve` for each of its points.
"""

import argparse
import random
import time
from pathlib import Path
from statistics import fmean

import networkx as nx
from common import DATA, print_header, print_row

import sepopt

MOST_NODES = 100
LATENTS = 5


def network(data, name, variant=""):
    folder = data / "networks"
    return sepopt.read_graph(folder / f"{name}{variant}.csv", folder / f"{name}.costs.csv")


def judged(found, closure):
    """How many assertions are right, and how many wrong."""
    right = sum(closure.has_edge(u, v) for u, v in found.arcs)
    right += sum(not closure.has_edge(u, v) and not closure.has_edge(v, u) for u, v in found.absent)
    return right, found.decided - right


def exact(args):
    print_header(
        "network", "nodes", "arrows", "moral pairs", "ancestral pairs", "partial designs: false of asserted"
    )
    for file in sorted((args.data / "networks").glob("*.costs.csv")):
        dag = network(args.data, name := file.name.split(".")[0])
        if len(dag) > MOST_NODES:
            continue
        rng, world, closure = random.Random(0), nx.DiGraph(dag), nx.transitive_closure_dag(dag)
        world.add_edges_from((("hidden", k), v) for k in range(LATENTS) for v in rng.sample(list(dag), 2))
        test, costs = sepopt.exact_test(world), dict(dag.nodes(data="cost"))
        cells, asserted, false = [], 0, 0
        for graph, strong in ((dag, False), (nx.moral_graph(dag), True), (closure, True)):
            plan = sepopt.solve(graph, strong=strong, cost=costs, method="fast")
            right, _ = judged(sepopt.recover(graph, plan, test=test), closure)
            cells.append(f"{right} of {graph.size()}")
            for _ in range(args.seeds):
                partial = [
                    [v for v in members if rng.random() < 0.7] for members in plan.design.interventions
                ]
                found = sepopt.recover(graph, partial, strong=strong, test=test)
                asserted, false = asserted + found.decided, false + judged(found, closure)[1]
        print_row(name, len(dag), *cells, f"{false} of {asserted}")


def samples(args):
    print_header(
        *("network", "kind", "samples", "right: mean", "right: worst", "wrong: mean", "wrong: worst"),
        "wrong with `--min-effect 0`: mean",
    )
    for name in ("sachs", "insurance"):
        dag = network(args.data, name)
        closure, costs = nx.transitive_closure_dag(dag), dict(dag.nodes(data="cost"))
        for graph, strong in ((dag, False), (nx.moral_graph(dag), True)):
            plan = sepopt.solve(graph, strong=strong, cost=costs, time_limit=60)
            for count in (200, 2000, 20_000):
                runs = []
                for seed in range(args.seeds):
                    data = sepopt.simulate(dag, plan, count, LATENTS, seed)
                    _, bold = judged(sepopt.recover(graph, plan, data, min_effect=0), closure)
                    runs.append([*judged(sepopt.recover(graph, plan, data), closure), bold])
                right, wrong, bold = zip(*runs, strict=True)
                counts = fmean(right), min(right), fmean(wrong), max(wrong), fmean(bold)
                print_row(name, plan.kind, f"{count:,}", *(f"{value / graph.size():.1%}" for value in counts))


def frontier(args):
    print_header(
        "graph", "kind", "over", "points", "proved", "exact searches", "seconds", "× separate solves"
    )
    for method in ("fast", "exact"):  # Loads the solvers.
        sepopt.frontier(network(args.data, "alarm", ".moral"), "miss", points=4, method=method)
    for name, variant, strong, over in (
        ("alarm", ".moral", False, "m"),
        ("alarm", ".moral", True, "m"),
        ("win95pts", ".moral", False, "m"),
        ("insurance", ".closure", False, "m"),
        ("insurance", ".closure", True, "m"),
        ("hepar2", ".closure", False, "m"),
        ("sachs", "", True, "miss"),
        ("alarm", "", False, "miss"),
    ):
        graph = network(args.data, name, variant)
        found = sepopt.frontier(graph, over, strong, time_limit=60)
        started = time.perf_counter()
        for point in found.points:
            alone = sepopt.solve(graph, point.m, strong, miss=point.allowance, time_limit=60)
            if alone.design and (alone.cost < point.lower_bound or point.cost < alone.lower_bound):
                raise SystemExit(f"{name}: the frontier and solve disagree at m = {point.m}.")
        ratio = found.seconds / (time.perf_counter() - started)
        proved = sum(point.status == "optimal" for point in found.points)
        counts = len(found.points), proved, found.searches
        print_row(name + variant, found.kind, over, *counts, f"{found.seconds:.2f}", f"{ratio:.2f}")


def main():
    tables = {"exact": exact, "samples": samples, "frontier": frontier}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--only", choices=tables, help="print one table")
    parser.add_argument("--seeds", type=int, default=50, help="models, or partial designs, for each case")
    args = parser.parse_args()
    if not (args.data / "networks").is_dir():
        parser.error(f"{args.data} holds no folder called networks. Give --data.")
    for name in [args.only] if args.only else tables:
        tables[name](args)


if __name__ == "__main__":
    main()
