"""Independent sets: reference-mwis.csv and large sparse graphs, beside cliquer, HiGHS and KaMIS.

A time is the CPU time of a whole call on a graph in memory, after a warm-up. cliquer is a process
that reads a file. A peer that is not installed is left out. A ratio above 1 means that sepopt is faster.
"""

import argparse
import csv
import math
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean

import networkx as nx
from common import DATA, need_data, print_header, print_row, timed

import sepopt
from sepopt.core import compiler
from sepopt.graphs.generators import with_costs

LIMIT = 60
CLIQUER_LIMIT = 20
SHORTEST_COMPARED = 0.05
ABLATION_LIMIT = 10


def problems():
    """Each problem's name, graph, whether it asks for a clique, and the known range of its optimum."""
    need_data()
    with open(DATA / "reference-mwis.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        path = DATA / row["graph"]
        costs = path.with_name(f"{path.stem.removesuffix('.moral')}.costs.csv")
        graph = nx.Graph(sepopt.read_graph(path, costs if costs.exists() else None))
        yield path.stem, graph, row["complement"] == "yes", range(int(row["low"]), int(row["high"]) + 1)


def by_sepopt(graph, complement=False):
    found = sepopt.max_weight_independent_set(graph, complement=complement, time_limit=LIMIT)
    return found.weight if found.status == "optimal" else None


def is_network(graph):
    return nx.density(graph) < 0.05


def by_cliquer(path, limit):
    try:
        run = subprocess.run(["cliquer", "-q", "-q", path], capture_output=True, timeout=limit, check=True)
    except subprocess.TimeoutExpired:
        return None
    return int(re.search(rb"weight=(\d+)", run.stdout)[1])


def by_edge_model(graph):
    import highspy
    import numpy as np

    weights = np.array([cost for _, cost in graph.nodes(data="cost")], float)
    place = {v: i for i, v in enumerate(graph)}
    ends = np.array([place[v] for edge in graph.edges for v in edge], np.int32)
    n, rows, columns = len(weights), len(ends) // 2, np.arange(len(weights), dtype=np.int32)
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("threads", 1)):
        highs.setOptionValue(option, value)
    highs.addVars(n, np.zeros(n), np.ones(n))
    highs.changeColsCost(n, columns, -weights)
    highs.changeColsIntegrality(n, columns, np.ones(n, np.uint8))
    starts = np.arange(0, len(ends), 2, dtype=np.int32)
    highs.addRows(rows, np.full(rows, -np.inf), np.ones(rows), len(ends), starts, ends, np.ones(len(ends)))
    highs.run()
    return round(-highs.getObjectiveValue())


def kamis_on(graph):
    """A call that runs KaMIS's branch and reduce, on a graph already in its own form."""
    import chszlablib
    import numpy as np

    matrix = nx.to_scipy_sparse_array(graph, weight=None, format="csr")
    matrix.sort_indices()
    weights = np.array([cost for _, cost in graph.nodes(data="cost")])
    own = chszlablib.Graph.from_csr(matrix.indptr, matrix.indices, node_weights=weights)
    return lambda: chszlablib.IndependenceProblems.branch_reduce(own, time_limit=float(LIMIT)).weight


def write_dimacs(path, graph, complement):
    """The graph whose heaviest clique is the answer."""
    number = {v: i for i, v in enumerate(graph, 1)}
    edges = (graph if complement else nx.complement(graph)).edges
    lines = [f"p edge {len(graph)} {len(edges)}"]
    lines += [f"n {number[v]} {cost}" for v, cost in graph.nodes(data="cost")]
    lines += [f"e {number[u]} {number[v]}" for u, v in edges]
    path.write_text("\n".join(lines) + "\n")


def shown(optimum, seconds):
    return f"> {seconds:.0f}" if optimum is None else f"{seconds:.3g}"


def require_agreement(name, known, *optima):
    proved = set(optima) - {None}
    if len(proved) > 1 or not all(optimum in known for optimum in proved):
        sys.exit(f"{name}: the optima {sorted(proved)} disagree, or lie outside {known}.")


def networks():
    print_header("network", "nodes", "optimum", "sepopt, s", "edge model, s", "ratio", "KaMIS, s", "ratio")
    ratios = []
    for name, graph, _, known in (case for case in problems() if is_network(case[1])):
        ours, seconds = timed(by_sepopt, graph)
        edges, edge_seconds = timed(by_edge_model, graph)
        kamis, kamis_cells = None, ["", ""]
        if find_spec("chszlablib"):
            kamis, kamis_seconds = timed(kamis_on(graph))
            kamis_cells = [shown(kamis, kamis_seconds), f"{kamis_seconds / seconds:.2g}"]
        require_agreement(name, known, ours, edges, kamis)
        ratios.append(edge_seconds / seconds)
        times = shown(ours, seconds), shown(edges, edge_seconds), f"{ratios[-1]:.1f}"
        print_row(f"`{name}`", len(graph), ours, *times, *kamis_cells)
    print(f"\nAgainst the edge model: {geometric_mean(ratios):.1f}× in geometric mean.")


def guises(graph, folder):
    """The same problem as callers may hold it, each with the factor by which its weights are smaller."""
    yield graph, 1
    for factor in (100, 7):
        named = nx.relabel_nodes(graph, "n{}".format)
        nx.set_node_attributes(named, {v: cost / factor for v, cost in named.nodes(data="cost")}, "cost")
        yield named, factor
    write_dimacs(path := Path(folder) / "sparse.col", graph, complement=True)
    yield sepopt.read_graph(path), 1


def sparse():
    """KaMIS gets its own arrays and whole weights. It is timed again beside each call."""
    titles = "numbered", "named, decimals", "named, long floats", "from `read_graph`"
    print_header("100,000 nodes", "optimum", *(f"{title}: s, KaMIS s, ratio" for title in titles))
    n = 100_000
    for name, draw in (
        ("random, mean degree 2.5", lambda: nx.gnm_random_graph(n, 5 * n // 4, seed=0)),
        ("random, mean degree 3", lambda: nx.gnm_random_graph(n, 3 * n // 2, seed=0)),
        ("scale-free, mean degree 4", lambda: nx.barabasi_albert_graph(n, 2, seed=0)),
    ):
        optimum, cells = by_sepopt(graph := weighted(draw())), []
        peer = kamis_on(graph) if find_spec("chszlablib") else None
        with tempfile.TemporaryDirectory() as folder:
            for guise, factor in guises(graph, folder):
                ours, seconds = timed(by_sepopt, guise)
                kamis, theirs = timed(peer) if peer else (None, math.nan)
                require_agreement(name, [optimum], kamis, ours and round(ours * factor))
                cells.append(f"{shown(ours, seconds)}, {theirs:.3g}, {theirs / seconds:.2f}")
        print_row(name, optimum, *cells)


def dense():
    with tempfile.TemporaryDirectory() as folder:
        compare_dense([case for case in problems() if not is_network(case[1])], Path(folder), CLIQUER_LIMIT)


def compare_dense(cases, folder, limit):
    print_header("graph", "nodes", "optimum", "sepopt, s", "cliquer, s", "ratio")
    ratios = []
    for name, graph, complement, known in cases:
        ours, seconds = timed(by_sepopt, graph, complement)
        theirs, cells = None, ["", ""]
        if shutil.which("cliquer"):
            write_dimacs(folder / name, graph, complement)
            theirs, their_seconds = timed(by_cliquer, folder / name, limit)
            ratio = their_seconds / seconds
            cells = [shown(theirs, their_seconds), f"{'' if theirs else '> '}{ratio:.{2 * (ratio < 10)}f}"]
            if theirs and their_seconds >= SHORTEST_COMPARED:
                ratios.append(ratio)
        require_agreement(name, known, ours, theirs)
        print_row(f"`{name}`", len(graph), ours, shown(ours, seconds), *cells)
    if ratios:
        where = f"the {len(ratios)} where it takes {SHORTEST_COMPARED} to {limit:g} s"
        print(f"\nAgainst cliquer, on {where}: {geometric_mean(ratios):.1f}× in geometric mean.")


def weighted(graph):
    return with_costs(graph, "uniform", 200, 0)


def ablation_cases():
    """For each technique, a graph of the sort that it is for."""
    hubs = weighted(nx.bipartite.random_graph(20, 3000, 0.5, seed=0))
    nx.set_node_attributes(hubs, dict.fromkeys(range(20), 10**6), "cost")
    copies = nx.lexicographic_product(nx.gnp_random_graph(90, 0.1, seed=0), nx.empty_graph(4))
    rng = random.Random(0)
    lengths = {(start := rng.randrange(10**5), start + length): length for length in range(1, 5000, 2)}
    intervals = nx.interval_graph(list(lengths))
    nx.set_node_attributes(intervals, lengths, "cost")
    geometric = weighted(nx.random_geometric_graph(3000, 0.03, seed=0))
    yield "chordal", "2,500 intervals, weighing their lengths", intervals
    yield "neighbourhood", "20 heavy hubs, 3,000 others", hubs
    yield "simplicial", "geometric, 3,000 nodes", geometric
    yield "fold", "cubic, 130 nodes, unit weights", nx.random_regular_graph(3, 130, seed=0)
    yield "domination", "geometric, 3,000 nodes", geometric
    yield "twins", "G(90, 0.1), each node 4 times", weighted(copies)
    yield "program", "40 × 40 grid", weighted(nx.grid_2d_graph(40, 40))
    yield "annealing", "G(1000, 0.1)", weighted(nx.gnp_random_graph(1000, 0.1, seed=0))
    for technique in ("bitsets", "compiled"):
        yield technique, "G(150, 0.2)", weighted(nx.gnp_random_graph(150, 0.2, seed=0))
    yield "split", "clique in G(1500, 0.01)", weighted(nx.gnp_random_graph(1500, 0.01, seed=0))


def ablate():
    print_header("switched off", "graph", "on", "off")
    for technique, name, graph in ablation_cases():
        find = partial(
            sepopt.max_weight_independent_set,
            graph,
            complement=technique == "split",
            time_limit=ABLATION_LIMIT,
        )
        runs = [timed(partial(find, disable=disable)) for disable in ((), [technique])]
        cells = [
            f"{seconds:.2g} s" if found.status == "optimal" else f"not proved, weight {found.weight}"
            for found, seconds in runs
        ]
        print_row(f"`{technique}`", name, *cells)


PARTS = {"sparse": sparse, "networks": networks, "dense": dense, "ablation": ablate}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run one part; repeatable")
    chosen = parser.parse_args().only or PARTS
    by_sepopt(weighted(nx.gnp_random_graph(150, 0.2, seed=0)))
    by_sepopt(weighted(nx.cycle_graph(50_000)))
    while compiler.is_busy():  # Some kernels are done without until they are ready.
        time.sleep(0.1)
    for part in chosen:
        PARTS[part]()
