"""`solve` against independent truth, on seeded random problems. Any range of seeds can run by itself.

near-ties: 4 to 7 nodes, with large costs that differ by a few units, on every back end, against brute force.
programs: 8 to 25 nodes, against a plain program on CP-SAT that shares no code with sepopt.
"""

import argparse
import math
import random
import shutil
import sys
import tempfile
from collections import Counter
from decimal import Decimal
from pathlib import Path

import networkx as nx
from ortools.sat.python import cp_model

import sepopt
from sepopt.core.settings import TECHNIQUES
from sepopt.core.vectors import fewest_interventions
from sepopt.exact import portfolio
from sepopt.solvers import minimise

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.brute import brute_force, with_circles

LIMIT = 60
PLAIN_LIMIT = 3
# These settle most small problems before any search is reached.
SHORTCUTS = ["chordal", "complete", "obstacles", "quick-bound", "quick-design"]
INSTALLED = [
    f"pyomo:{name}" for name, program in (("cbc", "cbc"), ("glpk", "glpsol")) if shutil.which(program)
]
# How often each way is drawn: all searches, then levels, direct and classes alone, then whole programs.
WAYS = [
    ({}, 8),
    ({"disable": SHORTCUTS}, 6),
    ({"disable": [*SHORTCUTS, "direct", "classes"]}, 6),
    ({"disable": [*SHORTCUTS, "levels", "classes", "annealing", "stable-sets"]}, 6),
    ({"disable": [*SHORTCUTS, "levels", "direct", "annealing", "stable-sets"]}, 1),
    ({"disable": ["chordal-complete", "chordal-set", "chordal-tables"]}, 1),
    *(({"formulation": name}, 1) for name in ("vector", "level")),
    ({"solver": "highs"}, 3),
    *(({"solver": "highs", "formulation": name}, 1) for name in ("bit", "level")),
    *(({"solver": name}, 1) for name in ("cpsat", *INSTALLED)),
]


def marked(graph, rng):
    """A third of the graphs get circles. Returns the graph and whether the design must be strong."""
    kind = rng.choice(("separating", "strong", "mixed"))
    return with_circles(graph, rng.random()) if kind == "mixed" else graph, kind == "strong"


def draw_near_tie(seed):
    """A graph, m, whether it is strong, limits, and how to solve."""
    rng = random.Random(seed)
    n = rng.randint(4, 7)
    shape = nx.gnp_random_graph(n, rng.choice((0.4, 0.6, 0.8)), seed=seed)
    size, unit = 10 ** rng.choice((5, 6, 7, 7, 8, 8, 9, 12, 16)), rng.choice((1, 1, Decimal("0.01")))
    multiples = rng.choice(((1,), (1,), (1, 2), (0, 1, 2, 3)))
    costs = {v: rng.choice(multiples) * size + rng.randrange(6) for v in shape}
    unit = unit if size < 10**14 else 1  # A result gives other amounts as floats.
    nx.set_node_attributes(shape, {v: cost * unit for v, cost in costs.items()}, "cost")
    graph, strong = marked(shape, rng)
    m = rng.choice((2, 3, 3, 4, 4) if strong else (1, 2, 2, 3, 3))
    values = {
        "miss": rng.randint(1, 4),
        "forbid": [rng.randrange(n)],
        "max_size": rng.randint(1, 3),
        "importance": {edge: rng.choice((0, 1, 1, 3)) for edge in shape.edges},
        "budget": sum(rng.sample(list(costs.values()), rng.randint(1, n))) * unit,
    }
    limits = {name: values[name] for name in rng.sample(sorted(values), rng.choice((0, 1, 1, 2, 2, 3)))}
    how = rng.choices(*zip(*WAYS, strict=True))[0]
    if how.get("formulation") == "level":  # It cannot settle a size limit.
        limits.pop("max_size", None)
    return graph, m, strong, limits, how


def compare_near_tie(seed, **keywords):
    """How it ended: "same optimum", "both infeasible", "not proved" or "CONTRADICTION"; and the result."""
    graph, m, strong, limits, how = draw_near_tie(seed)
    result = sepopt.solve(graph, m, strong, time_limit=LIMIT, seed=seed, **limits, **how, **keywords)
    truth = brute_force(graph, m, strong, **limits)
    if result.status not in ("optimal", "infeasible"):
        return "not proved", result
    found = None
    if result.design is not None:
        found = sum(graph.nodes[v]["cost"] for held in result.design.interventions for v in held)
        if "budget" in limits:
            worth = limits.get("importance")
            found = sum(worth[tuple(sorted(e))] if worth else 1 for e in result.unseparated), found
    return (
        "CONTRADICTION" if found != truth else "both infeasible" if truth is None else "same optimum",
        result,
    )


def draw(seed):
    """A graph, m, the kind, limits, and techniques to switch off. Larger graphs are sparser."""
    rng = random.Random(seed)
    n = rng.randint(8, 25)
    family = rng.choice(("erdos-renyi", "erdos-renyi", "moral", "ancestral"))
    density = {"p": rng.uniform(2, 7) / n} if family == "erdos-renyi" else {"degree": rng.uniform(1.5, 3)}
    graph = nx.Graph(sepopt.generate(family, n, seed=seed, **density))
    costs = rng.choice(((1,), (0, 1, 1, 2), range(1, 10), range(1, 1000)))
    nx.set_node_attributes(graph, {v: rng.choice(costs) for v in graph}, "cost")
    clique, edges = max(map(len, nx.find_cliques(graph))), list(graph.edges)
    graph, strong = marked(graph, rng)
    fewest = fewest_interventions(clique, strong) + graph.is_directed()
    m = min(max(1, fewest + rng.choice((-1, 0, 0, 0, 0, 0, 1, 1))), 5 if strong else 4)
    values = {
        "miss": rng.randint(1, 3),
        "forbid": [rng.choice(list(graph))],
        "max_size": rng.randint(n // 4, n // 2),
        "importance": {edge: rng.choice((0, 1, 1, 3)) for edge in edges},
    }
    limits = {name: values[name] for name in rng.sample(sorted(values), rng.choice((0, 0, 0, 0, 1, 1, 2)))}
    return graph, m, strong, limits, [name for name in TECHNIQUES if seed % 4 == 0 and rng.random() < 0.2]


def plain(graph, m, strong, miss=0, forbid=(), max_size=None, importance=None):
    """Bounds (low, high) on the optimum, with infinity for no design."""
    model, vectors = cp_model.CpModel(), range(2**m)
    takes = {v: [model.new_bool_var("") for _ in vectors] for v in graph}
    for v, variables in takes.items():
        model.add_exactly_one(variables[:1] if v in forbid else variables)
        model.add_at_most_one(variables)
    lost = []
    for u, v in graph.to_undirected().edges:
        alone = [strong or graph[a][b].get("marks", "-")[0][0] == "o" for a, b in ((u, v), (v, u))]
        excuse = model.new_bool_var("")
        lost.append(excuse * (1 if importance is None else importance.get((u, v), importance.get((v, u)))))
        for s in vectors:
            clashing = [
                takes[v][t]
                for t in vectors
                if s == t or (alone[0] and s & t == s) or (alone[1] and s & t == t)
            ]
            model.add(takes[u][s] + sum(clashing) <= 1 + excuse)
    model.add(sum(lost) <= miss)
    for j in range(0 if max_size is None else m):
        model.add(sum(takes[v][s] for v in graph for s in vectors if s >> j & 1) <= max_size)
    model.minimize(
        sum(cost * s.bit_count() * takes[v][s] for v, cost in graph.nodes(data="cost") for s in vectors)
    )
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = PLAIN_LIMIT
    status = solver.solve(model)
    if status in (cp_model.INFEASIBLE, cp_model.UNKNOWN):
        return (math.inf if status == cp_model.INFEASIBLE else 0), math.inf
    return round(solver.best_objective_bound), round(solver.objective_value)


def compare(seed, **keywords):
    """The same for a larger problem, where either side may run out of time."""
    graph, m, strong, limits, off = draw(seed)
    result = sepopt.solve(graph, m, strong, time_limit=LIMIT, disable=off, **limits, **keywords)
    ours = [math.inf if value is None else value for value in (result.lower_bound, result.cost)]
    low, high = plain(graph, m, strong, **limits)
    if max(low, ours[0]) > min(high, ours[1]):
        return "CONTRADICTION", result
    if ours[0] < ours[1]:
        return "not proved", result
    if low < high:
        return "consistent, but the plain program ran out of time", result
    return "same optimum" if result.design else "both infeasible", result


PARTS = {"near-ties": (compare_near_tie, 20_000), "programs": (compare, 5400)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, help="default 20,000 near ties, or 5,400 programs")
    parser.add_argument("--certify", action="store_true", help="also write and check a certificate of each")
    args = parser.parse_args()
    # Starting Python for each of thousands of Pyomo models would take an hour.
    minimise.run_apart = minimise.run_here
    (check, count), endings, easy = PARTS[args.part], Counter(), portfolio._EASY
    with tempfile.TemporaryDirectory() as folder:
        keywords = {"certificate": Path(folder) / "proof.txt"} if args.certify else {}
        for seed in range(args.first, args.first + (args.count or count)):
            # Small problems end in the first search's first turn, unless the others join it at once.
            portfolio._EASY = easy * (seed % 2)
            try:
                ending, result = check(seed, **keywords)
                ending += ", not certified" * (args.certify and not result.certified)
            except Exception as error:
                ending = f"CONTRADICTION: {error!r}"
            endings[ending] += 1
            if "CONTRADICTION" in ending or "not " in ending:
                print(f"seed {seed}: {ending}", file=sys.stderr, flush=True)
    print("| ending | problems |\n|---|---|")
    print(*(f"| {ending} | {count} |" for ending, count in endings.most_common()), sep="\n")
    sys.exit(any("CONTRADICTION" in ending for ending in endings))


if __name__ == "__main__":
    main()
