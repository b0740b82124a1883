"""The exact search on the reference problems, beside the textbook programs (docs/benchmarks.md).

Each part prints its table, and returns lines of (work, target, measured, whether it is met).
"""

import argparse
import random
import subprocess
import sys
from statistics import geometric_mean, mean

import networkx as nx
from common import ROOT, elapsed, peak_megabytes, print_header, print_row, references, warm_up
from textbook import bit_on_cpsat, vector_on_highs

import sepopt

LIMIT = 60
TEXTBOOK_LIMIT = 15


def solved(case, graph, **keywords):
    """The result and its seconds. A result that contradicts what is known ends the benchmark."""
    result, seconds = elapsed(sepopt.solve, graph, case.m, case.strong, time_limit=LIMIT, **keywords)
    too_low = result.cost is not None and result.cost < case.low
    if not keywords and (too_low or result.lower_bound > (case.high or result.lower_bound)):
        sys.exit(f"{case.label}: {shown(result)} contradicts the reference.")
    return result, seconds


def shown(result):
    return result.cost if result.status == "optimal" else f"{result.lower_bound} to {result.cost}"


def beside(result, seconds, rival, rival_seconds):
    """The rival's time and the ratio, as cells."""
    if rival is None:
        return "not proved", ""
    if not result.lower_bound <= rival <= result.cost:
        sys.exit(f"The baseline's optimum {rival} contradicts {shown(result)}.")
    return f"{rival_seconds:.2f}", f"{rival_seconds / seconds:.1f}"


def textbook(case, graph):
    """The second program gets only as long as the first one took."""
    optimum, seconds = elapsed(vector_on_highs, graph, case.m, case.strong, TEXTBOOK_LIMIT)
    other, other_seconds = elapsed(bit_on_cpsat, graph, case.m, case.strong, min(seconds, TEXTBOOK_LIMIT))
    return (other, other_seconds) if other is not None and other_seconds < seconds else (optimum, seconds)


def proved():
    print_header("problem", "tier", "nodes", "edges", "optimum", "seconds", "textbook, s", "ratio")
    ratios, times = [], {"base": [], "hard": []}
    for case in references("base", "hard"):
        graph = case.graph()
        result, seconds = solved(case, graph)
        rival, rival_seconds = textbook(case, graph)
        cells = beside(result, seconds, rival, rival_seconds)
        print_row(case.label, case.tier, result.nodes, result.edges, shown(result), f"{seconds:.3f}", *cells)
        ratios += [] if rival is None else [rival_seconds / seconds]
        times[case.tier].append(seconds if result.status == "optimal" else None)
    lines = [
        (
            f"the {len(ratios)} problems that the textbook proves",
            "10× in geometric mean, slower on none",
            f"{geometric_mean(ratios):.0f}×, at least {min(ratios):.1f}×",
            geometric_mean(ratios) >= 10 and min(ratios) >= 1,
        )
    ]
    for tier, most in (("base", 10), ("hard", LIMIT)):
        done = [seconds for seconds in times[tier] if seconds is not None]
        measured = f"{len(done)} proved, slowest {max(done):.1f} s"
        is_met = len(done) == len(times[tier]) and max(done) <= most
        lines.append(
            (f"the {len(times[tier])} {tier} problems", f"all proved, {most} s each", measured, is_met)
        )
    return lines


def unproved():
    print_header("problem", "nodes", "edges", "known before", "now", "seconds")
    cases, proofs, as_good = references("open"), 0, 0
    for case in cases:
        result, seconds = solved(case, case.graph())
        before = f"{case.low} to {case.high or 'no design'}"
        now = f"**{result.cost}**" if result.status == "optimal" else shown(result)
        print_row(case.label, result.nodes, result.edges, before, now, f"{seconds:.1f}")
        proofs += result.status == "optimal"
        has_design = result.cost is not None and result.cost <= (case.high or result.cost)
        as_good += has_design and result.lower_bound >= case.low
    target = "5 proved in 60 s each; no design or bound worse than known"
    measured = f"{proofs} proved; {as_good} at least as good at both ends"
    return [(f"the {len(cases)} open problems", target, measured, proofs >= 5 and as_good == len(cases))]


def partial():
    print_header("problem", "edges to miss", "optimum", "seconds", "`bit` on CP-SAT, s", "ratio")
    ratios, ours = [], 0
    for case in references("base"):
        if len(graph := case.graph()) <= 100:
            result, seconds = solved(case, graph, miss="5%")
            rival, rival_seconds = elapsed(bit_on_cpsat, graph, case.m, case.strong, LIMIT, result.allowance)
            cells = beside(result, seconds, rival, rival_seconds)
            print_row(case.label, result.allowance, shown(result), f"{seconds:.2f}", *cells)
            ratios += [] if rival is None else [rival_seconds / seconds]
            ours += result.status == "optimal"
    speed = geometric_mean(ratios) if ratios else float("inf")
    target = "10× `bit` on CP-SAT; twice as many proved"
    measured = f"{speed:.0f}×; {ours} proved against {len(ratios)}"
    return [("partial designs, `--miss 5%`", target, measured, speed >= 10 and ours >= 2 * len(ratios))]


def limits():
    print_header("graph", "m", "limit", "status", "cost", "seconds", "× without the limit")
    slowest, rng = 0, random.Random(0)
    networks = {case.path.stem: case for case in references("base")}
    runs = [
        (name, m, {"miss": share})
        for name in ("alarm.moral", "insurance.closure")
        for m in (3, 4)
        for share in ("5%", "20%")
    ]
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
        slowest = max(slowest, seconds)
    return [
        (
            f"{len(runs)} problems with an allowance or a limit",
            "proved, 30 s each",
            f"slowest {slowest:.1f} s",
            slowest <= 30,
        )
    ]


def fast():
    print_header("`fast` on", "above the optimum", "bound below it", "seconds", "× exact", "peak MB")
    excess, short, times, ratios = [], [], [], []
    for case in references("base"):
        result, seconds = solved(case, graph := case.graph(), method="fast")
        excess.append(result.cost / case.low - 1)
        short.append(1 - result.lower_bound / case.low)
        times.append(seconds)
        ratios.append(seconds / solved(case, graph)[1])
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
    measured = f"{mean(excess):.2%}; {seconds:.0f} s, {peak:.0f} MB"
    return [
        (
            "`fast`",
            "2% on the base tier; 100,000 nodes in 30 s, 1 GB",
            measured,
            mean(excess) <= 0.02 and seconds <= 30 and peak <= 1000,
        )
    ]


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
    return []


def startup():
    sachs = ROOT / "instances" / "sachs"
    solving = [sys.executable, "-m", "sepopt", "solve", f"{sachs}.csv", "--costs", f"{sachs}.costs.csv"]
    importing = [sys.executable, "-c", "import networkx, highspy"]
    pairs = [
        [elapsed(subprocess.run, c, capture_output=True, check=True)[1] for c in (solving, importing)]
        for _ in range(3)
    ]
    ours, floor = map(min, zip(*pairs, strict=True))
    measured = f"{ours / floor:.2f}× ({ours:.2f} s)"
    return [("a whole process on Sachs", "2× `import networkx, highspy`", measured, ours <= 2 * floor)]


PARTS = {part.__name__: part for part in (proved, unproved, partial, limits, fast, other_costs, startup)}


def print_targets(lines):
    print_header("work", "target", "measured", "met")
    for *cells, is_met in lines:
        print_row(*cells, "yes" if is_met else "**no**")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run one part; repeatable")
    parser.add_argument("--large", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.large:
        large()
        return
    warm_up()
    print_targets([line for name in args.only or PARTS for line in PARTS[name]()])


if __name__ == "__main__":
    main()
