"""The default search against a plain integer program, on seeded random problems of 8 to 25 nodes.

The plain program is written here and solved by CP-SAT, and shares no code with sepopt.
"""

import argparse
import random
import sys
from collections import Counter

import networkx as nx
from ortools.sat.python import cp_model

import sepopt
from sepopt.core.settings import TECHNIQUES
from sepopt.core.vectors import fewest_interventions

LIMIT = 10
PLAIN_LIMIT = 3


def draw(seed):
    """A graph, m, the kind, limits, and techniques to switch off. Larger graphs are sparser."""
    rng = random.Random(seed)
    n, strong = rng.randint(8, 25), rng.random() < 0.5
    family = rng.choice(("erdos-renyi", "erdos-renyi", "moral", "ancestral"))
    density = {"p": rng.uniform(2, 7) / n} if family == "erdos-renyi" else {"degree": rng.uniform(1.5, 3)}
    graph = nx.Graph(sepopt.generate(family, n, seed=seed, **density))
    costs = rng.choice(((1,), (0, 1, 1, 2), range(1, 10), range(1, 1000)))
    nx.set_node_attributes(graph, {v: rng.choice(costs) for v in graph}, "cost")
    clique = max(map(len, nx.find_cliques(graph)))
    fewest = fewest_interventions(clique, strong)
    m = min(max(1, fewest + rng.choice((-1, 0, 0, 0, 0, 0, 1, 1))), 5 if strong else 4)
    values = {
        "miss": rng.randint(1, 3),
        "forbid": [rng.choice(list(graph))],
        "max_size": rng.randint(n // 4, n // 2),
        "importance": {edge: rng.choice((0, 1, 1, 3)) for edge in graph.edges},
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
    for u, v in graph.edges:
        excuse = model.new_bool_var("")
        lost.append(excuse * (1 if importance is None else importance[u, v]))
        for s in vectors:
            clashing = [takes[v][t] for t in vectors if (s & t in (s, t) if strong else s == t)]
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
        return (float("inf") if status == cp_model.INFEASIBLE else 0), float("inf")
    return round(solver.best_objective_bound), round(solver.objective_value)


def compare(seed):
    """How the two ended: "same optimum", "both infeasible", who ran out of time, or "CONTRADICTION"."""
    graph, m, strong, limits, off = draw(seed)
    result = sepopt.solve(graph, m, strong, time_limit=LIMIT, disable=off, **limits)
    ours = [float("inf") if value is None else value for value in (result.lower_bound, result.cost)]
    low, high = plain(graph, m, strong, **limits)
    if max(low, ours[0]) > min(high, ours[1]):
        return "CONTRADICTION"
    if late := [name for name, (a, b) in (("plain", (low, high)), ("default", ours)) if a < b]:
        return f"consistent, but {' and '.join(late)} ran out of time"
    return "same optimum" if result.design else "both infeasible"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=5400)
    args = parser.parse_args()
    endings = Counter()
    for seed in range(args.first, args.first + args.count):
        ending = compare(seed)
        endings[ending] += 1
        if "CONTRADICTION" in ending or "default" in ending:
            print(f"seed {seed}: {ending}", file=sys.stderr, flush=True)
    print(
        "| ending | problems |\n|---|---|",
        *(f"| {e} | {count} |" for e, count in endings.most_common()),
        sep="\n",
    )
    sys.exit("CONTRADICTION" in endings)


if __name__ == "__main__":
    main()
