"""Each check of the checker is needed, and each theorem that it takes as given is true."""

import ast
import inspect
import random
from itertools import combinations, product

import pytest
from scipy.optimize import linprog

from sepopt.checking import certificates as checker
from sepopt.core.antichains import lightest_profiles
from tests.checking.support import is_true, lines_of


def claim(costs, edges=(), m=1, bound=None, **fields):
    nodes = list(range(len(costs)))
    start = {"format": 1, "kind": "separating", "m": m, "nodes": nodes, "costs": costs, "edges": list(edges)}
    return start | {"interventions": None, "bound": bound} | fields


def set_claim(members, bound, costs=(1, 1), edges=((0, 1),), kind="independent"):
    fields = claim(list(costs), edges, bound=bound, kind=kind, members=members)
    return {name: value for name, value in fields.items() if name not in ("m", "interventions")}


def edge(**fields):
    return claim([1, 1], [(0, 1)], **fields)


def complete(n, **fields):
    return claim([1] * n, combinations(range(n), 2), **fields)


def all_weigh_two(n):
    """By a profile which says that no row of a clique has weight 1."""
    orders = "".join(f"order {v} 1 / " for v in range(n))
    cited = " ".join(f"{4 + v} 1" for v in range(n))
    return f"profiles 1 ; {' '.join(map(str, range(n)))} ; 0 / profile -2 1 / {orders} end 1 ; 3 2 {cited}"


APART, TRIVIAL, BY_LINE_2 = claim([1, 1], bound=1), "end 1 ;", "end 1 ; 2 1"

# For each check, a false claim with an argument that nothing else stops.
FORGERIES = {
    "a node is listed twice": (APART, "clique 1 0 0 ; 0 0 / end 2 ; 2 1"),
    "the design has more than m interventions": (edge(m=0, interventions=[[0]], bound=0), TRIVIAL),
    "an intervention is too large": (edge(max_size=0, interventions=[[0]], bound=0), TRIVIAL),
    "an intervention holds a forbidden node": (edge(forbidden=[0], interventions=[[0]], bound=0), TRIVIAL),
    "the design misses more than its allowance": (edge(interventions=[[0, 1]], bound=0), TRIVIAL),
    "the design costs more than the budget": (edge(budget=0, interventions=[[0]], bound=0), TRIVIAL),
    "the set is not of its kind": (set_claim([0, 1], 2), TRIVIAL),
    "a multiplier is negative": (edge(), "clique 2 0 0 ; 0 / end 0 ; 2 -1"),
    "reductions come before all other steps": (
        claim([1, 1, 5], [(0, 1)], m=2, bound=7, kind="strong"),
        "limit 1 1 ; 0 / drop 1 / twins 0 2 / end 1 ;",
    ),
    "with an allowance, twins may differ in the edges that they miss": (
        claim([10, 1, 5], [(0, 1), (0, 2)], bound=6, importance=[2, 1], allowance=1),
        "twins 1 2 / clique 1 0 0 ; 0 1 / allowance 1 / round 2 ; 4 1 ; / end 1 ; 3 6 5 6",
    ),
    "the nodes are not twins": (
        claim([1, 9, 5], [(0, 1)], bound=6),
        "twins 0 2 / clique 1 0 0 ; 0 1 / end 1 ; 3 6",
    ),
    "missed_bound goes with a budget and a design": (edge(budget=5, missed_bound=1, bound=0), TRIVIAL),
    "a weight is negative": (
        edge(bound=2),
        "clique 1 0 0 ; 0 1 / limit -1 1 ; 0 1 / order 0 0 / order 1 0 / end 1 ; 2 2 4 1 5 1",
    ),
    "a row may be lighter than this": (edge(bound=2), "limit 1 1 ; 0 1 / end 1 ;"),
    "a row may have to be heavier than this": (edge(), "limit 0 0 ; 0 1 / clique 1 0 0 ; 0 1 / end 0 ; 3 1"),
    "no edge needs this node alone": (edge(bound=2), "alone 0 1 / alone 1 0 / end 1 ; 2 1 3 1"),
    "the unit is not positive": (claim([1], allowance=1), "allowance -1 / end 0 ; 2 1"),
    "there is no size limit": (edge(), "size 0 1 1 1 / clique 1 0 0 ; 0 1 / end 0 ; 2 1 3 1"),
    "a fact is not about a weight": (edge(max_size=1), "size 0 0 1 0 / end 0 ; 2 1"),
    "the nodes are not a clique": (APART, "clique 1 0 0 ; 0 1 / " + BY_LINE_2),
    "rows of different weights may be nested here": (complete(3, m=2), "clique 1 0 2 ; 0 1 2 / end 0 ; 2 1"),
    "this is no antichain": (complete(5, m=4, bound=10), all_weigh_two(5)),
    "a profile is left out": (complete(2, m=4, bound=4, kind="strong"), all_weigh_two(2)),
    "with an allowance, adjacent nodes may share a row": (
        edge(allowance=1, bound=1),
        "sets 0 1 / stable 0 ; 0 1 1 1 / end 1 ; 3 1",
    ),
    "this is no edge of the core": (APART, "core 0 0 0 1 0 0 ; 0 1 ; 0 0 / " + BY_LINE_2),
    "there is no size limit on these interventions": (
        edge(),
        "core 0 1 1 ; ; -1 1 / core 1 1 1 ; ; -1 1 / clique 1 0 0 ; 0 1 / end 0 ; 2 1 3 1 4 1",
    ),
    "the interventions have room": (edge(max_size=1), "core 0 0 1 ; ; -1 1 / end 0 ; 2 1"),
    "the crowd is not a clique": (APART, "core 0 0 0 1 0 0 ; ; -2 0 1 / " + BY_LINE_2),
    "the crowd has room": (edge(), "core 0 0 1 1 0 1 ; 0 1 ; -2 0 1 / end 0 ; 2 1"),
    "the branches leave out a vector": (edge(), "core 0 0 1 ; ; 0 0 / end 0 ; 2 1"),
    "the last lemma has open cases": (
        APART,
        "lemma 0 ; / split 0 1 / close 1 ; / lemma 1 ; 0 1 1 / close 1 ; / end 1 ; 5 1",
    ),
    "there is no target": (edge(), TRIVIAL),
    "the supposition's multiplier is negative": (claim([1], bound=5), "end -1 ;"),
    "the sum is no contradiction": (
        APART,
        "lemma 1 ; 0 1 1 / split 0 1 / close 1 ; / close 1 ; / " + BY_LINE_2,
    ),
}

# The checks that keep a file well-formed or quick, each with a file that only it names.
GUARDS = {
    "a list has a wrong length": (edge(importance=[]), ""),
    "a number is negative": (claim([-5], bound=0), "limit 0 0 ; 0 / end 1 ;"),
    "an edge does not have two ends": (claim([1, 1, 1], [(0, 1, 2)]), ""),
    "an edge is listed twice": (claim([1, 1], [(0, 1), (1, 0)]), ""),
    "a pair in alone is no edge": (claim([1, 1], kind="mixed", alone=[[0, 1]]), ""),
    "only the kind mixed has pairs in alone": (edge(alone=[[0, 1]]), ""),
    "there is no such node": (edge(), "clique 1 0 0 ; -1"),
    "m is too large": (edge(m=10**9), ""),
    "the design costs less than the bound": (edge(interventions=[[0]], bound=2), ""),
    "the complement is too large": (set_claim([], 0, [0] * 3001, (), "clique"), ""),
    "the set weighs more than the bound": (set_claim([0], 0), ""),
    "the step is repeated": (edge(), "order 0 1 / order 0 1"),
    "a cited line has no inequality": (edge(), "sets 0 / end 0 ; 2 1"),
    "this is no range of weights": (edge(), "clique 1 2 2 ; 0"),
    "a node has its limits already": (edge(), "limit 0 1 ; 0 / limit 0 1 ; 1 0"),
    "a number is out of range": (edge(m=4, kind="strong"), "profiles 2 ; 0 1 ; 2 2"),
    "there is no such profile": (edge(), "profile -1 1"),
    "there are too many nodes": (claim([0] * 3001), f"sets {' '.join(map(str, range(3001)))}"),
    "there are too many sets": (
        claim([1] * 20, [(v, v + 10) for v in range(10)]),
        f"sets {' '.join(map(str, range(20)))}",
    ),
    "there are too many profiles": (
        complete(40, m=100, kind="strong"),
        f"profiles 9 ; {' '.join(map(str, range(40)))} ;",
    ),
    "the sets of a node are not listed": (edge(), "sets 0 / stable 0 ; 1 1"),
    "a price is out of range": (edge(), f"sets 0 1 / stable 0 ; 0 {2**63} 1 {2**63}"),
    "there are too many vectors": (edge(m=60), "core 0 0 30 ; ; 0 0"),
    "the search leaves a case open": (edge(), "core 0 0 0 ; ; 0 1 0"),
    "the log goes on after the search": (edge(), "core 0 0 0 1 0 0 ; 0 1 ; 0 0 0"),
    "the divisor is not positive": (edge(), "round 0 ; ;"),
    "no case leaves this fact open": (edge(), "lemma 1 ; / split 0 1 / split 0 1"),
    "no case is open": (edge(), "close 1 ;"),
    "the argument stops before it reaches its goal": (edge(), "order 0 1"),
    "the file goes on after its last goal": (edge(bound=0), "end 1 ; / end 1 ;"),
}


CHERRY = {"costs": [1, 1, 1], "edges": [(0, 2), (1, 2)], "m": 2}
TWO_CHOICES = "core 0 1 1 1 1 1 2 1 1 ; 0 2 1 2 ; 0 1 1 1 1 2 2 0"
# Steps that would pass if one of a rule's conditions were forgotten.
NEAR_MISSES = {
    "a free vector under a size limit": (claim(**CHERRY, max_size=1), "limit 0 1 ; 2"),
    "sliding with one-way needs": (claim(**CHERRY, kind="mixed", alone=[[2, 0], [2, 1]]), "limit 0 1 ; 2"),
    "a needed one with an allowance": (edge(m=2, kind="strong", allowance=1), "limit 1 1 ; 0"),
    "an edge of no importance": (edge(importance=[0]), "clique 1 0 0 ; 0 1"),
    "twins with other needs": (claim(**CHERRY, kind="mixed", alone=[[0, 2]]), "twins 0 1"),
    "profiles with an allowance": (edge(m=4, kind="strong", allowance=1), "profiles 1 ; 0 1 ; 2"),
    "chains among rows that may be nested": (edge(), "core 0 0 1 1 0 1 ; 0 1 ; -2 0 1"),
    "colours with a circle": (edge(kind="mixed", alone=[[0, 1]]), "core 0 0 1 1 0 1 ; 0 1 ; 0 0"),
    "colours under a size limit": (edge(max_size=0), "core 0 0 1 ; ; 0 1 1 -1 1"),
    "colours that not all can take": (edge(), "core 0 0 1 1 0 0 ; 0 1 ; 0 0"),
    "a colour that is in use": (claim(**CHERRY), TWO_CHOICES),
    "columns that a choice tells apart": (claim(**CHERRY, kind="strong"), TWO_CHOICES),
}


@pytest.mark.parametrize("name", NEAR_MISSES)
def test_a_rule_is_refused_where_its_theorem_fails(name):
    fields, step = NEAR_MISSES[name]
    with pytest.raises(checker.Refused, match=f"^line 2, {step.split()[0]}: (?!its numbers)"):
        checker.check(lines_of(fields, step))


@pytest.mark.parametrize("message", FORGERIES)
def test_without_this_check_a_false_claim_passes(message, monkeypatch):
    assert not is_true(FORGERIES[message][0])
    lines, require = lines_of(*FORGERIES[message]), checker.require
    with pytest.raises(checker.Refused, match=rf"^line \d+, \w+: {message}$"):
        checker.check(lines)
    monkeypatch.setattr(checker, "require", lambda holds, said: require(holds or said == message, said))
    checker.check(lines)


@pytest.mark.parametrize("message", GUARDS)
def test_a_malformed_or_oversized_step_is_refused(message, monkeypatch):
    monkeypatch.setattr(checker, "MOST_STEPS", 1000)
    with pytest.raises(checker.Refused, match=rf"^line \d+, \w+: {message}$"):
        checker.check(lines_of(*GUARDS[message]))


def test_every_check_has_its_case():
    calls = (node for node in ast.walk(ast.parse(inspect.getsource(checker))) if isinstance(node, ast.Call))
    messages = [call.args[1].value for call in calls if getattr(call.func, "id", "") == "require"]
    assert sorted(messages) == sorted([*FORGERIES, *GUARDS])


def antichains(m):
    found = [()]
    for x in range(1 << m):
        found += [(*chosen, x) for chosen in found if all(x & y != y for y in chosen)]
    return found


@pytest.mark.parametrize("m", [4, 5])
def test_every_antichain_fits_a_profile_and_every_profile_is_met(m):
    most = {}
    for chosen in antichains(m):
        most[len(chosen)] = max(most.get(len(chosen), 0), sum(x.bit_count() <= 1 for x in chosen))
    for size in range(2, 12):
        assert checker.antichain_profiles(m, size, 1) == ([[most[size]]] if size in most else [])


@pytest.mark.parametrize(("m", "size"), [(6, 14), (7, 30), (8, 41), (9, 60), (132, 134)])
def test_the_searchs_profiles_are_the_checkers(m, size):
    theirs = lightest_profiles(m, size)
    ours = checker.antichain_profiles(m, size, len(theirs[0]))
    assert all(list(profile) in ours for profile in theirs)
    assert all(any(all(map(int.__le__, profile, other)) for other in theirs) for profile in ours)


def test_random_antichains_of_longer_vectors_fit_a_profile():
    rng = random.Random(0)
    for m in (6, 7, 8) * 40:
        chosen, liking = [], [rng.random() for _ in range(m + 1)]
        for x in sorted(range(1, 1 << m), key=lambda x: liking[x.bit_count()] + rng.random() * liking[0]):
            chosen += [x] * all(x & y not in (x, y) for y in chosen)
        counts = [sum(x.bit_count() <= k for x in chosen) for k in range(1, m // 2)]
        profiles = checker.antichain_profiles(m, len(chosen), len(counts))
        assert any(all(map(int.__le__, counts, profile)) for profile in profiles)


@pytest.mark.parametrize(("m", "weight"), [(4, 1), (4, 2), (5, 1), (5, 2), (5, 3), (6, 1)])
def test_the_shade_is_the_least_there_is(m, weight):
    level = [x for x in range(1 << m) if x.bit_count() == weight]
    for count in range(len(level) + 1):
        shades = (
            {x | 1 << j for x in some for j in range(m)} - set(some) for some in combinations(level, count)
        )
        assert checker.shade(m, weight, count) == min(map(len, shades))


def test_the_chains_are_as_many_as_the_widest_antichain():
    rng, vectors, every = random.Random(0), checker.lightest(4, 4), antichains(4)
    for domain in (rng.getrandbits(16) for _ in range(200)):
        inside = {x for i, x in enumerate(vectors) if domain >> i & 1}
        assert checker.widest(4, 4, domain) == max(len(some) for some in every if inside.issuperset(some))


def random_problem(rng):
    """A claim of 4 nodes, and each of its designs as (rows, missed edges)."""
    m, kind = rng.choice((1, 2, 2, 3)), rng.choice(("separating", "strong", "mixed"))
    edges = [pair for pair in combinations(range(4), 2) if rng.random() < 0.7]
    arcs = [list(arc) for u, v in edges for arc in ((u, v), (v, u))]
    alone = [arc for arc in arcs if kind == "strong" or (kind == "mixed" and rng.random() < 0.4)]
    limits = {"allowance": rng.randint(1, 2), "max_size": rng.randint(1, 2), "forbidden": [rng.randrange(4)]}
    fields = {name: value for name, value in limits.items() if rng.random() < 0.3}
    fields |= {"alone": alone} if kind == "mixed" else {}
    designs = []
    for rows in product(*(range(1 if [v] == fields.get("forbidden") else 1 << m) for v in range(4))):
        missed = {(u, v) for u, v in edges if rows[u] == rows[v]}
        missed |= {(min(u, v), max(u, v)) for u, v in alone if not rows[u] & ~rows[v]}
        if len(missed) <= fields.get("allowance", 0) and all(
            sum(row >> j & 1 for row in rows) <= fields.get("max_size", 4) for j in range(m)
        ):
            designs.append((rows, missed))
    return claim([rng.choice((0, 1, 2, 7)) for _ in range(4)], edges, m, kind=kind, **fields), designs


def argument_for(fields):
    read = checker.Claim(lines_of(fields, "")[0])
    return checker.Argument(read, read.goals[0][0], 0)


def takes(argument, line):
    try:
        argument.apply(argument.line + 1, line.split()[0], line)
    except (checker.Refused, ValueError, LookupError):
        return False
    return True


def random_step(rng, argument):
    m, nodes = argument.m, rng.sample(range(4), rng.randint(1, 4))
    spans = [(v, low := rng.randint(0, m), rng.choice((low, rng.randint(low, m)))) for v in nodes]
    edges = [(u, v) for u, v in combinations(nodes, 2) if v in argument.near[u]]

    def log(depth):
        if rng.random() < 0.3:
            return rng.choice(([-1, rng.randrange(1 << m)], [-len(nodes), *nodes]))
        tried = rng.sample(range(1 << m), rng.choice((0, 1, 1, 2)) * (depth < 2))
        return [rng.choice(nodes), len(tried), *tried, *(x for _ in tried for x in log(depth + 1))]

    cited = [
        (line, rng.randint(-3, 3)) for line in rng.sample(sorted(argument.known), min(3, len(argument.known)))
    ]
    facts = [(v, rng.randint(1, m)) for v in nodes]
    rule, *groups = rng.choice(
        [
            ("clique", [(rng.randint(-1, 3), *spans[0][1:])], [nodes]),
            ("alone", [nodes[:2]]),
            ("order", facts[:1]),
            ("allowance", [[rng.randint(1, 2)]]),
            ("size", facts),
            ("stable", [[rng.randint(0, m)]], [(v, rng.randint(0, 3)) for v in nodes]),
            *[("round", [[rng.randint(1, 5)]], cited, facts)] * 3,
            *[("core", spans, edges, [log(0)])] * 8,
        ]
    )
    return f"{rule} " + " ; ".join(" ".join(str(x) for part in group for x in part) for group in groups)


def test_whatever_a_rule_derives_holds_for_every_design():
    rng, taken = random.Random(0), []
    for _ in range(40):
        fields, designs = random_problem(rng)
        argument, true_facts = argument_for(fields), set()
        assert takes(argument, "sets 0 1 2 3")
        taken += [line.split()[0] for _ in range(150) if takes(argument, line := random_step(rng, argument))]
        for rows, missed in designs:
            weights = [(v, k + 1) for v, row in enumerate(rows) for k in range(row.bit_count())]
            true_facts.add(frozenset(weights + [((u + 1) * 4 + v, 1) for u, v in missed]))
        for (left, most), facts in product(argument.known.values(), true_facts):
            assert sum(a for fact, a in left.items() if fact in facts) <= most
    assert len(set(taken)) == 8 and min(map(taken.count, set(taken))) > 10


def test_the_tightest_weight_limits_keep_an_optimum():
    rng = random.Random(1)
    for _ in range(100):
        fields, designs = random_problem(rng)
        argument = argument_for(fields)
        for v in range(4):
            assert any(takes(argument, f"limit {low} {high} ; {v}") for high in range(4) for low in (1, 0))
        weights = {tuple(row.bit_count() for row in rows) for rows, _ in designs}
        kept = [w for w in weights if all(low <= w[v] <= high for v, (low, high) in argument.limits.items())]
        costs = [[sum(map(int.__mul__, w, fields["costs"])) for w in some] for some in (weights, kept)]
        assert min(costs[0], default=None) == min(costs[1], default=None)


def test_the_best_use_of_any_accepted_steps_proves_no_false_bound():
    """A linear program plays the forger: it adds up whatever was derived, odd numbers included."""
    rng, proved = random.Random(2), 0
    for _ in range(40):
        fields, designs = random_problem(rng)
        if not designs:
            continue
        optimum = min(
            sum(c * row.bit_count() for c, row in zip(fields["costs"], rows, strict=True))
            for rows, _ in designs
        )
        argument = argument_for(fields)
        lines = [f"{rule} {rng.randint(-1, 4)} {rng.randint(-1, 4)}" for rule in ("twins", "twins", "drop")]
        lines = lines[: rng.randrange(4)] + [
            f"limit {rng.randint(-2, 2)} {rng.randint(-1, 3)} ; {v % 4}" for v in range(12)
        ]
        lines += [f"order {v} {k}" for v, k in product(range(-1, 5), range(-2, 3))]
        for line in [*lines, "sets 0 1 2 3", *(random_step(rng, argument) for _ in range(60))]:
            takes(argument, line)
        facts = sorted(
            {fact for left, _ in argument.known.values() for fact in left} | {(v, 1) for v in range(4)}
        )
        cost, rest = argument.inequality(
            (((v, k), argument.costs[v]) for v, k in facts if 0 <= v < 4), argument.target
        )
        table = [[left.get(fact, 0) for fact in facts] for left, _ in argument.known.values()]
        sides = [most for _, most in argument.known.values()]
        least = linprog([cost.get(fact, 0) for fact in facts], table, sides, bounds=(0, 1)).fun - rest
        assert least <= optimum + 1e-6
        proved += least > 0
    assert proved > 10
