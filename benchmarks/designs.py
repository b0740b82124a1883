"""The exact search on public and random problems (docs/benchmarks.md)."""

import argparse
import random
import subprocess
import sys
from statistics import geometric_mean, mean

import networkx as nx
from common import (
    DATA,
    ROOT,
    elapsed,
    need_data,
    peak_megabytes,
    print_header,
    print_row,
    references,
    shown,
    solved,
    warm_up,
)

import sepopt
from tests.pags import true_pag

LIMIT = 60


def public(tiers=("base", "hard", "open"), limit=LIMIT):
    """Each problem on every core; and on one thread too, where that may take 5 s or more."""
    print_header("problem", "nodes", "edges", "optimum", "best known", "seconds", "on one thread")
    cases, proofs, gains = references(*tiers), 0, []
    for case in cases:
        result, seconds = solved(case, limit)
        is_proved, alone = result.status == "optimal", ""
        if is_proved and seconds >= 2:
            single, single_seconds = solved(case, limit, threads=1)
            alone = f"{'> ' * (single.status != 'optimal')}{single_seconds:.1f}"
            gains += [single_seconds / seconds] if single_seconds >= 5 else []
        known = "" if is_proved else case.low if case.low == case.high else f"{case.low} to {case.high}"
        print_row(case.label, result.nodes, result.edges, shown(result), known, f"{seconds:.3g}", alone)
        proofs += is_proved
    print(f"\n{proofs} of {len(cases)} proved in {limit} s each. Peak memory: {peak_megabytes():.0f} MB.")
    if gains:
        print(f"Where a thread takes 5 s or more ({len(gains)}), the gain is {geometric_mean(gains):.2f}×.")


def listed_random():
    public(["random"], limit=30)


def generated():
    """Fresh draws at the fewest m. It needs no data."""
    print_header("graph", "kind", "m", "optimum", "seconds")
    for n, p, strong in [
        (45, 0.4, True),
        (55, 0.2, True),
        (65, 0.15, True),
        (70, 0.2, False),
        (90, 0.1, False),
    ]:
        graph = sepopt.generate("erdos-renyi", n, p=p, costs="uniform", max_cost=10, seed=1)
        result, seconds = elapsed(sepopt.solve, graph, strong=strong, time_limit=30)
        print_row(f"G({n}, {p})", result.kind, result.m, shown(result), f"{seconds:.2f}")


def pags():
    """What FCI returns, and the true PAG of each network with five hidden causes added."""
    need_data()
    print_header("PAG", "open edges", "m", "optimum", "seconds", "`--strong` on the same edges")
    graphs = {path.name: sepopt.read_graph(path) for path in sorted(DATA.glob("learned/[as]*.fci.txt"))}
    for costs in sorted(DATA.glob("networks/*.costs.csv")):
        name = costs.name.split(".")[0]
        if len(costs.read_text().splitlines()) <= 101:
            dag = sepopt.read_graph(costs.with_name(f"{name}.csv"), costs)
            rng, seen, hidden = random.Random(0), list(dag), range(5)
            dag.add_edges_from((cause, v) for cause in hidden for v in rng.sample(seen, 2))
            graphs[name] = true_pag(dag, hidden)
    for name, graph in graphs.items():
        result, seconds = elapsed(sepopt.solve, graph, edges="unoriented", time_limit=LIMIT)
        strong = sepopt.solve(graph, strong=True, edges="unoriented", time_limit=3)
        m = f"{result.m}{'' if result.m_is_least else ', perhaps fewer'}"
        print_row(name, result.edges, m, shown(result), f"{seconds:.2f}", f"{shown(strong)}, m = {strong.m}")


def partial():
    print_header("problem, with `--miss 5%`", "edges to miss", "optimum", "seconds")
    for case in references("base"):
        if len(case.graph()) <= 100:
            result, seconds = solved(case, miss="5%")
            print_row(case.label, result.allowance, shown(result), f"{seconds:.2f}")


def frontier():
    need_data()
    print_header("frontier over `miss`", "points", "seconds", "separate solves", "ratio")
    for name in ("hepar2", "alarm.moral"):
        graph = sepopt.read_graph(
            DATA / f"networks/{name}.csv", DATA / f"networks/{name.split('.')[0]}.costs.csv"
        )
        found, seconds = elapsed(sepopt.frontier, graph, "miss")
        apart = [sepopt.solve(graph, point.m, miss=point.allowance) for point in found.points]
        assert [result.cost for result in apart] == [point.cost for point in found.points]
        total = sum(result.seconds for result in apart)
        print_row(name, len(apart), f"{seconds:.2f}", f"{total:.2f}", f"{total / seconds:.1f}")


def limits():
    print_header("graph", "m", "limit", "status", "cost", "seconds", "× without the limit")
    rng, runs = random.Random(0), []
    networks = {case.path.stem: case for case in references("base")}
    for name in ("alarm.moral", "win95pts.moral"):
        graph = networks[name].graph()
        free = sepopt.solve(graph, 3)
        used = {v for members in free.design.interventions for v in members}
        tightest = next(k for k in range(len(graph)) if sepopt.solve(graph, 3, max_size=k).design)
        forbidden = nx.maximal_independent_set(graph.subgraph(sorted(used)), seed=0)[:3]
        importance = {edge: rng.randint(0, 5) for edge in graph.edges}
        each = [{"forbid": forbidden}, {"max_size": tightest}, {"importance": importance}]
        each += [{"importance": importance, "miss": "5%"}, {"budget": free.cost // 2}]
        runs += [(name, 3, limit) for limit in each]
    for name, m, limit in runs:
        graph = networks[name].graph()
        result, seconds = elapsed(sepopt.solve, graph, m, time_limit=LIMIT, **limit)
        _, free_seconds = elapsed(sepopt.solve, graph, m)
        words = {"forbid": "3 nodes", "importance": "0 to 5"}
        text = ", ".join(f"{key} {words.get(key, value)}" for key, value in limit.items())
        print_row(
            name,
            m,
            text,
            result.status.value,
            shown(result),
            f"{seconds:.2f}",
            f"{seconds / free_seconds:.1f}",
        )


def fast():
    print_header("`fast` on", "above the optimum", "bound below it", "seconds", "× exact", "peak MB")
    excess, short, times, ratios = [], [], [], []
    for case in references("base"):
        result, seconds = solved(case, method="fast")
        excess.append(result.cost / case.low - 1)
        short.append(1 - result.lower_bound / case.low)
        times.append(seconds)
        ratios.append(seconds / solved(case)[1])
    spread = f"{mean(excess):.2%}, at most {max(excess):.1%}"
    print_row(
        "the base problems, mean",
        spread,
        f"{mean(short):.1%}",
        f"{mean(times):.2f}",
        f"{geometric_mean(ratios):.0f}",
        "",
    )
    command = [sys.executable, __file__, "--large"]
    seconds, gap, peak = map(float, subprocess.run(command, capture_output=True, check=True).stdout.split())
    print_row(
        "100,000 nodes, 300,000 random edges, m = 3",
        "not known",
        f"{gap:.1%} below the design",
        f"{seconds:.1f}",
        "",
        f"{peak:.0f}",
    )


def large():
    graph, rng = nx.gnm_random_graph(100_000, 300_000, seed=0), random.Random(0)
    result = sepopt.solve(graph, 3, cost={v: rng.randint(1, 100) for v in graph}, method="fast")
    print(result.seconds, 1 - result.lower_bound / result.cost, peak_megabytes())


def other_costs():
    """The same graphs with costs that the search was never tuned on."""
    print_header("costs", "base and hard problems proved in 20 s", "median, s", "not proved")
    for name, draw in (("all 1", lambda rng: 1), ("1 to 1,000", lambda rng: rng.randint(1, 1000))):
        times, left = [], []
        for case in references("base", "hard"):
            graph, rng = case.graph(), random.Random(0)
            result = sepopt.solve(graph, case.m, case.strong, {v: draw(rng) for v in graph}, time_limit=20)
            times.append(result.seconds)
            left += [] if result.status == "optimal" else [f"{case.label} ({shown(result)})"]
        print_row(
            name,
            f"{len(times) - len(left)} of {len(times)}",
            f"{sorted(times)[len(times) // 2]:.2f}",
            "; ".join(left),
        )


def startup():
    sachs = ROOT / "instances" / "sachs"
    solving = [sys.executable, "-m", "sepopt", "solve", f"{sachs}.csv", "--costs", f"{sachs}.costs.csv"]
    importing = [sys.executable, "-c", "import networkx, highspy"]
    pairs = [
        [elapsed(subprocess.run, c, capture_output=True, check=True)[1] for c in (solving, importing)]
        for _ in range(3)
    ]
    ours, floor = map(min, zip(*pairs, strict=True))
    print(f"\nA whole process on Sachs takes {ours:.2f} s, {ours / floor:.1f}× `import networkx, highspy`.")


PARTS = {
    part.__name__: part
    for part in (
        generated,
        listed_random,
        public,
        pags,
        partial,
        frontier,
        limits,
        fast,
        other_costs,
        startup,
    )
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run one part; repeatable")
    parser.add_argument("--large", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.large:
        large()
        return
    warm_up()
    for name in args.only or PARTS:
        PARTS[name]()


if __name__ == "__main__":
    main()
