"""How many arrows `recover` gets right and wrong, and what a frontier saves by sharing work.

laboratory: public data sets, given only the skeleton, beside GIES.
simulated: knockouts and shifts drawn by sempler, beside GIES.
exact: full and partial designs with the exact test, against networkx's transitive closure.
samples: values set at random, with five hidden causes, over many random models.
frontier: one call of `frontier`, against a separate `solve` for each of its points.

The first two need pandas, sempler and gies.
"""

import argparse
import random
import signal
import time
import warnings
from collections import Counter
from statistics import fmean
from unittest import mock

import networkx as nx
import numpy as np
from common import DATA, need_data, print_header, print_row

import sepopt

MOST_NODES = 100
LATENTS = 5
NODES, EDGES, SAMPLES = 20, 30, 1000
# The range of each node's own mean, and the intervention as sempler takes it: a mean and a variance.
TREATMENTS = {
    "knockout to 0": ((1, 3), "do_interventions", (0, 0)),
    "knockout to the usual mean": ((0, 0), "do_interventions", (0, 0)),
    "shift by 2": ((1, 3), "shift_interventions", (2, 0)),
}


def score(arcs, truth):
    """Right, wrong and undecided. A pair with an arc each way in the truth is left out."""
    one_way = {(u, v) for u, v in truth if (v, u) not in truth}
    right, wrong = (sum(arc[::step] in one_way for arc in arcs) for step in (1, -1))
    return np.array([right, wrong, len(one_way) - right - wrong])


def gies_arcs(skeleton, table, targets):
    """GIES (Hauser and Bühlmann 2012) from the package gies, made to obey the skeleton.

    The package centres each condition, which would hide every shift. Here a node has one mean.
    """
    import gies.main
    from gies.scores import GaussIntL0Pen

    nodes = list(skeleton)
    values = table[nodes].to_numpy(float)
    values = (values - values.mean(axis=0)) / values.std(axis=0)
    allowed = nx.to_numpy_array(skeleton, nodes)
    local = GaussIntL0Pen([values], [[]])
    family = {frozenset(row) & set(nodes) for row in targets}
    if len(family) > len(nodes):  # Each target is then treated apart from each other one.
        family = {frozenset(), *(frozenset([node]) for row in family for node in row)}
    local.interv = [[nodes.index(node) for node in row] for row in family]
    for k, node in enumerate(nodes):
        free = np.array([node not in row for row in targets])
        local.num_not_interv[k] = free.sum()
        local.part_sample_cov[k] = np.cov(values[free].T, bias=True) + 1e-9 * np.eye(len(nodes))
    insertions = gies.main.score_valid_insert_operators
    with mock.patch.object(
        gies.main,
        "score_valid_insert_operators",
        lambda x, y, *rest, **keywords: insertions(x, y, *rest, **keywords) if allowed[x, y] else [],
    ):
        found, _ = gies.main.fit(local)
    return [(nodes[i], nodes[j]) for i, j in zip(*np.nonzero(found), strict=True) if not found[j, i]]


def within(seconds, call, *arguments):
    """The call's answer, or None after so much CPU time."""

    def stop(*_):
        raise TimeoutError

    signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        return call(*arguments)
    except TimeoutError:
        return None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def laboratory(args):
    import pandas

    need_data()
    print_header(
        "data", "edges", "sepopt: right / wrong / undecided", "GIES", "arrows leave targets", "warned"
    )
    for folder in sorted((DATA / "lab").iterdir()):
        truth = set(pandas.read_csv(folder / "truth.csv").itertuples(index=False, name=None))
        skeleton, table = nx.Graph(sorted(truth)), pandas.read_csv(folder / "data.csv")
        design = pandas.read_csv(folder / "targets.csv", keep_default_na=False)
        of_condition = {name: set(text.split(";")) - {""} for name, text in design.to_numpy()}
        targeted = set().union(*of_condition.values())
        found = sepopt.recover(skeleton, folder / "targets.csv", folder / "data.csv")
        rival = within(args.limit, gies_arcs, skeleton, table, [of_condition[c] for c in table["condition"]])
        naive = [(u, v) for u, v in skeleton.to_directed().edges if u in targeted and v not in targeted]
        cells = [
            f"over {args.limit} s" if arcs is None else " / ".join(map(str, score(arcs, truth)))
            for arcs in (found.arcs, rival, naive)
        ]
        warned = any(note.startswith("Warning") for note in found.notes)
        print_row(folder.name, score([], truth).sum(), *cells, "yes" if warned else "no")


def world(seed, means):
    """A random DAG, and sempler's linear model of it with hidden causes of two nodes each."""
    with warnings.catch_warnings(action="ignore"):
        import sempler

    rng = np.random.default_rng(seed)
    order = rng.permutation(NODES).tolist()
    dag = nx.empty_graph(NODES, nx.DiGraph)
    dag.add_edges_from((order[min(e)], order[max(e)]) for e in nx.gnm_random_graph(NODES, EDGES, seed).edges)
    hidden = [(NODES + k, v) for k in range(LATENTS) for v in rng.choice(NODES, 2, replace=False)]
    weights = np.zeros((NODES + LATENTS,) * 2)
    for arc in (*dag.edges, *hidden):
        weights[arc] = rng.choice([-1, 1]) * rng.uniform(0.5, 1.5)
    np.random.seed(seed)  # sempler draws from numpy's global generator.
    return dag, sempler.LGANM(weights, rng.uniform(*means, len(weights)), rng.uniform(0.5, 1.5, len(weights)))


def drawn(model, rows, how, setting):
    """A table with a sample for each set of targets in `rows`."""
    import pandas

    counts = Counter(map(tuple, rows))
    values = [model.sample(count, **{how: dict.fromkeys(row, setting)}) for row, count in counts.items()]
    return pandas.DataFrame(np.vstack(values)[:, :NODES]).assign(targets=list(counts.elements()))


def simulated(args):
    print_header("treatment", "protocol", "sepopt: right", "wrong", "GIES: right", "wrong")
    for name, (means, how, setting) in TREATMENTS.items():
        totals = {"sample sheet": np.zeros((2, 3)), "all at once, against a control": np.zeros((2, 3))}
        for seed in range(args.seeds):
            dag, model = world(seed, means)
            skeleton = dag.to_undirected()
            plan = sepopt.solve(skeleton).design.interventions
            protocols = sepopt.samples(skeleton, plan, SAMPLES, seed).targets, [[], *plan] * SAMPLES
            for total, rows in zip(totals.values(), protocols, strict=True):
                table = drawn(model, rows, how, setting)
                total[0] += score(sepopt.recover(skeleton, plan, table).arcs, dag.edges)
                total[1] += score(gies_arcs(skeleton, table, table["targets"]), dag.edges)
        for protocol, total in totals.items():
            print_row(name, protocol, *(f"{count / (EDGES * args.seeds):.1%}" for count in total[:, :2].flat))


def network(name, variant=""):
    need_data()
    folder = DATA / "networks"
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
    need_data()
    for file in sorted((DATA / "networks").glob("*.costs.csv")):
        dag = network(name := file.name.split(".")[0])
        if len(dag) > MOST_NODES:
            continue
        rng, world, closure = random.Random(0), nx.DiGraph(dag), nx.transitive_closure_dag(dag)
        world.add_edges_from((("hidden", k), v) for k in range(LATENTS) for v in rng.sample(list(dag), 2))
        test, costs = sepopt.exact_test(world), dict(dag.nodes(data="cost"))
        cells, asserted, false = [], 0, 0
        for graph, strong in ((dag, False), (nx.moral_graph(dag), True), (closure, True)):
            plan = sepopt.solve(graph, strong=strong, costs=costs, method="fast")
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
        dag = network(name)
        closure, costs = nx.transitive_closure_dag(dag), dict(dag.nodes(data="cost"))
        for graph, strong in ((dag, False), (nx.moral_graph(dag), True)):
            plan = sepopt.solve(graph, strong=strong, costs=costs, time_limit=60)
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
        sepopt.frontier(network("alarm", ".moral"), "miss", points=4, method=method)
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
        graph = network(name, variant)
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
    tables = {part.__name__: part for part in (laboratory, simulated, exact, samples, frontier)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--only", choices=tables, help="print one table")
    parser.add_argument("--seeds", type=int, default=20, help="models, or partial designs, for each case")
    parser.add_argument("--limit", type=int, default=30, help="seconds for GIES on each public data set")
    args = parser.parse_args()
    for name in [args.only] if args.only else tables:
        tables[name](args)


if __name__ == "__main__":
    main()
