"""Lindgren et al.'s chordal family (b = 10, d = 1, m = 5), beside the plain `level` model and `greedy`.

A time is the CPU time of a whole `solve`, verification included, after a warm-up. The plain model is
given its cliques for free.
"""

import argparse
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from math import comb

import networkx as nx
from common import peak_megabytes, print_header, print_row, timed

import sepopt
from sepopt.core.clock import Clock, Stopped
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.core.terms import read_terms
from sepopt.exact.chordal.search import solve_chordal
from sepopt.formulations.model import Model, summed
from sepopt.graphs.generators import generate, with_costs
from sepopt.solvers.minimise import minimise

M = 5
NODES = 10_000
PLAIN_LIMIT = 70
ABLATION_LIMIT = 20


def as_problem(graph, m):
    return Problem.from_graph(graph, read_terms(graph), m)


def proved(graph):
    result = sepopt.solve(graph, M)
    if result.status != "optimal":
        sys.exit(f"The default search ended {result.status}.")
    return result.cost


def by_plain_model(problem, cliques):
    """One level for each node, and at most C(m, k) nodes of level k in a clique. None if time runs out."""
    model = Model()
    has = [[model.variable(f"x_{v}_{k}", k * w) for k in range(M + 1)] for v, w in enumerate(problem.weights)]
    for levels in has:
        model.add(summed(levels), 1, 1)
    for clique in cliques:
        for k in range(M + 1):
            if len(clique) > comb(M, k):
                model.add(summed(has[v][k] for v in clique), high=comb(M, k))
    clock, bounds = Clock(PLAIN_LIMIT), []
    clock.run(lambda: bounds.append(minimise(model, Settings(solver="highs"), clock).bound))
    return float(bounds[0] * problem.unit) if bounds else None


def compare():
    print_header("costs", "optimum", "exact, s", "plain `level`, s", "ratio", "`greedy`, s", "`greedy` above")
    for costs in ("lomax", "uniform", "unit"):
        graph = generate("lindgren", NODES, costs=costs)
        optimum, seconds = timed(proved, graph)
        plain, plain_seconds = timed(by_plain_model, as_problem(graph, M), list(nx.find_cliques(graph)))
        if plain not in (None, optimum):
            sys.exit(f"The optima {optimum} and {plain} disagree.")
        greedy, greedy_seconds = timed(partial(sepopt.solve, graph, M, method="greedy"))
        over = "> " if plain is None else ""
        beside = f"{over}{plain_seconds:.1f}", f"{over}{plain_seconds / seconds:.0f}"
        excess = f"{greedy.cost / optimum - 1:.1%}"
        print_row(f"`{costs}`", optimum, f"{seconds:.2f}", *beside, f"{greedy_seconds:.2f}", excess)


def at_size(n):
    """The edges, the optimum, the seconds and the peak memory of this process in MB."""
    proved(generate("lindgren", 100, costs="lomax"))
    graph = generate("lindgren", n, costs="lomax")
    optimum, seconds = timed(proved, graph)
    return graph.number_of_edges(), optimum, seconds, peak_megabytes()


def scale():
    print_header("nodes", "edges", "optimum", "seconds", "× the first", "peak MB")
    times = []
    # A fork server's children start small, whatever this process holds.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1) as pool:
        for n in (NODES, 10 * NODES):
            edges, optimum, seconds, peak = pool.submit(at_size, n).result()
            times.append(seconds)
            print_row(
                f"{n:,}", f"{edges:,}", optimum, f"{seconds:.2f}", f"{seconds / times[0]:.1f}", f"{peak:.0f}"
            )


def is_settled(problem, disable):
    best = Incumbent(problem)
    try:
        solve_chordal(best, Settings(disable=frozenset(disable)), Clock(ABLATION_LIMIT))
    except Stopped:
        return False
    return best.is_settled


def ablate():
    family = partial(generate, "lindgren", 3000, costs="lomax")
    print_header("switched off", "graph", "m", "on, s", "off, s")
    for technique, name, graph, m in (
        ("chordal-set", "3,000 nodes, b = 20", family(window=20), 25),
        ("chordal-complete", "complete, 200 nodes", with_costs(nx.complete_graph(200), "lomax", 100, 0), 8),
        ("chordal-tables", "3,000 nodes, b = 10", family(), M),
        ("chordal-top", "3,000 nodes, b = 10", family(), M),
    ):
        runs = [timed(is_settled, as_problem(graph, m), disable) for disable in ((), [technique])]
        print_row(f"`{technique}`", name, m, *(f"{'' if done else '> '}{s:.2g}" for done, s in runs))


def main(argv=()):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ablation", action="store_true", help="switch each technique off instead")
    args = parser.parse_args(argv)
    sepopt.solve(generate("lindgren", 100, costs="lomax"), M, solver="highs", formulation="level")
    for part in [ablate] if args.ablation else [compare, scale]:
        part()


if __name__ == "__main__":
    main(sys.argv[1:])
