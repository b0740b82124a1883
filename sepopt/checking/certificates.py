"""Check a sepopt certificate:  python -I -S checker.py FILE  (exit 0 accepted, 1 refused, 2 unreadable).

A design gives each node a row: the set of interventions that hold it. A row's weight is its size.
Line 1 is the claim, in JSON. Its design is checked by the definitions, and its bound becomes a goal:
no design that misses at most some allowance costs less than some target. Suppose that one does, and
take the cheapest, and of those one with the least total weight. The other lines derive linear
inequalities about that design, until they contradict each other.

An inequality is over facts. The fact (x, k) is 1 if the variable x is at least k, and else 0:
    x = v                    the weight of node v
    x = (u + 1) * n + v      1 if the edge u < v is missed, else 0
    x = -L                   the place, from 0, of the first profile on line L that its clique fits
A line is a rule's name and groups of whole numbers, parted by ";". An inequality is cited by its
line number. Each rule is one method of Argument, and `require` is the only way to refuse.
"""

import gzip
import json
import re
import sys
import zlib
from array import array
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations
from math import comb, gcd
from typing import Any

Numbers = list[int]
Fact = tuple[int, int]
Terms = Iterable[tuple[Fact, int]]
Inequality = tuple[dict[Fact, int], int]  # The sum of coefficient * fact is at most the number.

# These limits keep each line quick, whatever it says.
LONGEST_LINE, MOST_STEPS, MOST_VECTORS, HEAVIEST, MOST_COMPLEMENTED = 2**27, 10**6, 5000, 64, 3000

# The fields of a claim, each with the depth of the lists that its whole numbers are in.
GRAPH = {"format": 0, "kind": None, "nodes": None, "costs": 1, "edges": 2, "bound": 0}
DESIGN, SET = GRAPH | {"m": 0, "interventions": 2}, GRAPH | {"members": 1}
OPTIONAL = {"scale": 0, "alone": 2, "importance": 1, "importance_scale": 0, "allowance": 0, "forbidden": 1}
OPTIONAL |= {"max_size": 0, "budget": 0, "missed_bound": 0}
KINDS = {"separating": DESIGN, "strong": DESIGN, "mixed": DESIGN, "independent": SET, "clique": SET}
# The rules, each with its number of groups.
RULES = {"drop": 1, "twins": 1, "limit": 2, "order": 1, "alone": 1, "allowance": 1, "size": 1, "clique": 2}
RULES |= {"profiles": 3, "profile": 1, "sets": 1, "stable": 2, "core": 3, "round": 3}
RULES |= {"lemma": 2, "split": 1, "close": 2, "end": 2}


class Refused(Exception):
    """The certificate does not prove its claim."""


class Unreadable(Exception):
    """The file is no certificate."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Refused(otherwise)


def tuples(numbers: Numbers, size: int) -> list[Any]:
    return list(zip(*(numbers[i::size] for i in range(size)), strict=True))


def ones(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


def is_whole(value: Any, depth: int) -> bool:
    return type(value) is list and all(is_whole(x, depth - 1) for x in value) if depth else type(value) is int


class Claim:
    """Line 1. Each of its `goals` is (allowance, target); the target None says that there is no design."""

    def __init__(self, line: str) -> None:
        self.fields = fields = read_fields(line)
        self.n, self.costs, self.edges = len(fields["nodes"]), fields["costs"], fields["edges"]
        importance = fields.get("importance", [1] * len(self.edges))
        require(len(self.costs) == self.n and len(importance) == len(self.edges), "a list has a wrong length")
        amounts = [*self.costs, *importance, *(x for x in fields.values() if type(x) is int)]
        require(min(amounts) >= 0, "a number is negative")
        require(all(len(self.nodes(edge)) == 2 for edge in self.edges), "an edge does not have two ends")
        self.worth = {(min(edge), max(edge)): x for edge, x in zip(self.edges, importance, strict=True)}
        require(len(self.worth) == len(self.edges), "an edge is listed twice")
        # For each (u, v) in `alone`, the edge is missed unless some intervention holds u and not v.
        self.alone = {tuple(pair) for pair in fields.get("alone", ())}
        require(all(tuple(sorted(pair)) in self.worth for pair in self.alone), "a pair in alone is no edge")
        require(fields["kind"] == "mixed" or not self.alone, "only the kind mixed has pairs in alone")
        if fields["kind"] == "strong":
            self.alone = {pair for u, v in self.worth for pair in ((u, v), (v, u))}
        self.forbidden, self.max_size = self.nodes(fields.get("forbidden", [])), fields.get("max_size")
        self.m: int = fields.get("m", self.n)
        self.goals: list[tuple[int, int | None]] = []
        self.per = f"/{fields['scale']}" if "scale" in fields else ""
        said = self.check_set() if "members" in fields else self.check_design()
        terms = [f"{len(fields[x])} {x}"[: -1 if len(fields[x]) == 1 else None] for x in ("nodes", "edges")]
        terms += [f'a list "{x}"' if OPTIONAL[x] else f"{x} {fields[x]}" for x in OPTIONAL if x in fields]
        about = ", ".join([fields["kind"], *terms])
        self.summary = f"{said} Problem: {about}."

    def nodes(self, numbers: Numbers) -> set[int]:
        require(all(0 <= v < self.n for v in numbers), "there is no such node")
        require(len(set(numbers)) == len(numbers), "a node is listed twice")
        return set(numbers)

    def check_design(self) -> str:
        design, bound, budget = self.fields["interventions"], self.fields["bound"], self.fields.get("budget")
        allowance = self.fields.get("allowance", 0 if budget is None else sum(self.worth.values()))
        require(self.m <= MOST_STEPS, "m is too large")
        least = self.fields.get("missed_bound", 0)
        require(not least or None not in (budget, design), "missed_bound goes with a budget and a design")
        if design is None:
            self.goals = [(allowance, budget + 1 if bound is None and budget is not None else bound)]
            ending = "exists" if bound is None else f"costs less than {bound}{self.per}"
            return f"No design with m = {self.m} {ending}."
        require(len(design) <= self.m, "the design has more than m interventions")
        rows: list[set[int]] = [set() for _ in self.costs]
        for j, members in enumerate(design):
            require(self.max_size is None or len(members) <= self.max_size, "an intervention is too large")
            require(not self.nodes(members) & self.forbidden, "an intervention holds a forbidden node")
            for v in members:
                rows[v].add(j)
        lost = {(min(u, v), max(u, v)) for u, v in self.alone if rows[u] <= rows[v]}
        missed = sum(x for (u, v), x in self.worth.items() if rows[u] == rows[v] or (u, v) in lost)
        cost = sum(each * len(row) for each, row in zip(self.costs, rows, strict=True))
        require(missed <= allowance, "the design misses more than its allowance")
        require(budget is None or cost <= budget, "the design costs more than the budget")
        require(bound is not None and bound <= cost, "the design costs less than the bound")
        paid, floor = f"costs {cost}{self.per}", f"costs less than {bound}{self.per}"
        if budget is None:
            self.goals = [(allowance, bound)]
            return f"The design {paid}, and none with m = {self.m} {floor}."
        self.goals = [(least - 1, budget + 1)] * (least > 0) + [(missed, bound)]
        return (
            f"The design misses {missed}, and none with m = {self.m} in the budget misses less than {least}. "
            f"It {paid}, and none that misses no more {floor}."
        )

    def check_set(self) -> str:
        """With m = n, zero rows on an independent set and different unit rows elsewhere are a design."""
        if self.fields["kind"] == "clique":
            require(self.n <= MOST_COMPLEMENTED, "the complement is too large")
            self.worth = {pair: 1 for pair in combinations(range(self.n), 2) if pair not in self.worth}
        members, bound = self.nodes(self.fields["members"] or []), self.fields["bound"]
        require(not any(u in members and v in members for u, v in self.worth), "the set is not of its kind")
        weight = sum(self.costs[v] for v in members)
        require(bound is not None and weight <= bound, "the set weighs more than the bound")
        self.goals = [(0, sum(self.costs) - bound)]
        return f"The set weighs {weight}{self.per}, and none weighs more than {bound}{self.per}."


def read_fields(line: str) -> dict[str, Any]:
    try:
        pairs = json.loads(line, object_pairs_hook=tuple) if line.lstrip()[:1] == "{" else ()
    except (ValueError, RecursionError):
        pairs = ()
    fields = dict(pairs)
    needed = KINDS.get(str(fields.get("kind")))
    if fields.get("format") != 1 or type(fields.get("nodes")) is not list or not needed:
        raise Unreadable("this is not a claim of format 1")
    known = needed | (OPTIONAL if needed is DESIGN else {"scale": 0})
    if len(fields) < len(pairs) or not needed.keys() <= fields.keys() <= known.keys():
        raise Unreadable("a field of the claim is missing, unknown or repeated")
    for name, value in fields.items():
        is_absent = value is None and name in ("interventions", "members", "bound")
        if (depth := known[name]) is not None and not is_absent and not is_whole(value, depth):
            raise Unreadable(f"the field {name} does not hold whole numbers in the right form")
    return fields


class Argument:
    """What has been derived towards one goal. A rule returns the inequality that it proves, if any."""

    def __init__(self, claim: Claim, allowance: int, target: int | None) -> None:
        self.claim, self.n, self.m, self.max_size = claim, claim.n, claim.m, claim.max_size
        self.may_miss, self.target, self.costs = allowance, target, list(claim.costs)
        self.near: list[dict[int, int]] = [{} for _ in self.costs]  # Neighbours, with each edge's importance.
        for (u, v), worth in claim.worth.items():
            if worth:
                self.near[u][v] = self.near[v][u] = worth
        self.is_strong = all((u, v) in claim.alone for u, near in enumerate(self.near) for v in near)
        self.line, self.may_reduce, self.is_over = 0, True, False
        self.known: dict[int, Inequality] = {}
        self.limits: dict[int, tuple[int, int]] = {}
        self.choices: dict[int, tuple[Numbers, list[Any]]] = {}
        self.lanes: dict[int, int] = {}
        self.used_once: Numbers = []
        self.seen: set[str] = set()
        self.opposite: Inequality | None = None  # Of the lemma that is being proved.
        self.case: dict[Fact, int] = {}

    def apply(self, line: int, rule: str, text: str) -> None:
        require(text not in self.seen and len(self.used_once) <= HEAVIEST + 1, "the step is repeated")
        if rule not in ("split", "stable", "close"):
            self.seen.add(text)
        self.line, self.may_reduce = line, self.may_reduce and rule in ("drop", "twins")
        groups = [list(map(int, group.split())) for group in text.removeprefix(rule).split(";")]
        if inequality := getattr(self, rule)(*groups):
            self.known[line] = inequality

    def inequality(self, terms: Terms, most: int) -> Inequality:
        """The facts that the limits decide move to the right-hand side."""
        left: dict[Fact, int] = {}
        for (x, k), coefficient in terms:
            low, high = self.limits.get(x, (0, k if x < 0 else self.m if x < self.n else self.may_miss > 0))
            if k <= low:
                most -= coefficient
            elif k <= high:
                left[x, k] = left.get((x, k), 0) + coefficient
        return left, most

    def total(self, cited: Iterable[tuple[int, int]], signed: bool = False) -> Inequality:
        """The sum of inequalities, each given as (line, multiplier)."""
        left: dict[Fact, int] = {}
        most = 0
        for line, times in cited:
            require(line in self.known, "a cited line has no inequality")
            require(signed or times >= 0, "a multiplier is negative")
            most += times * self.known[line][1]
            for fact, coefficient in self.known[line][0].items():
                left[fact] = left.get(fact, 0) + times * coefficient
        return left, most

    def within(self, v: int, low: int, high: int, times: int = 1) -> list[tuple[Fact, int]]:
        """The terms for `times` if the weight of v is from low to high, and else 0."""
        require(0 <= low <= high <= min(self.m, HEAVIEST), "this is no range of weights")
        return [((v, low), times), ((v, high + 1), -times)]

    def missed(self, pairs: Iterable[tuple[int, int]], times: int) -> list[tuple[Fact, int]]:
        return [(((min(pair) + 1) * self.n + max(pair), 1), times) for pair in pairs]

    def is_clique(self, nodes: Numbers) -> bool:
        return all(v in self.near[u] for u, v in combinations(self.claim.nodes(nodes), 2))

    def both_ways(self, nodes: Numbers) -> bool:
        return all({(u, v), (v, u)} <= self.claim.alone for u, v in combinations(nodes, 2))

    def least_weight(self, v: int) -> int:
        return not self.may_miss and any((v, u) in self.claim.alone for u in self.near[v])

    def remove(self, v: int) -> None:
        require(self.may_reduce, "reductions come before all other steps")
        for u in self.near[v]:
            del self.near[u][v]
        self.near[v], self.costs[v] = {}, 0

    def drop(self, nodes: Numbers) -> None:
        """Forget nodes. A design without them is still one, and is cheaper by at least their least cost."""
        saved = sum(self.costs[v] * self.least_weight(v) for v in self.claim.nodes(nodes))
        self.target = None if self.target is None else self.target - saved
        for v in nodes:
            self.remove(v)

    def twins(self, pairs: Numbers) -> None:
        """Nodes u, v with the same neighbours and needs can share the lighter row. So u pays for both."""
        require(not self.may_miss, "with an allowance, twins may differ in the edges that they miss")
        alone = self.claim.alone
        for pair in tuples(pairs, 2):
            self.claim.nodes(pair)
            first, second = ({(w, (v, w) in alone, (w, v) in alone) for w in self.near[v]} for v in pair)
            require(first == second, "the nodes are not twins")
            self.costs[pair[0]] += self.costs[pair[1]]
            self.remove(pair[1])

    def limit(self, weights: Numbers, nodes: Numbers) -> None:
        """These nodes weigh from low to high: a heavier row could be made lighter and lose no edge."""
        (low, high), m, alone = weights, self.m, self.claim.alone
        require(low >= 0, "a weight is negative")  # Else `end` would charge for facts that are always 1.
        for v in self.claim.nodes(nodes):
            needs = [((v, u) in alone, (u, v) in alone) for u in self.near[v]]
            most = min(m // 2 if self.is_strong else m, sum(ours or not theirs for ours, theirs in needs))
            if v in self.claim.forbidden or self.max_size == 0:
                most = 0
            elif self.max_size is None and not any(map(any, needs)):
                most = next(k for k in range(most + 1) if k == most or lighter(m, k) > len(needs))
            require(v not in self.limits, "a node has its limits already")
            require(low <= self.least_weight(v), "a row may be lighter than this")
            require(high >= most, "a row may have to be heavier than this")
            self.limits[v] = low, high

    def order(self, fact: Numbers) -> Inequality:
        """What is at least k + 1 is at least k."""
        x, k = fact
        return self.inequality([((x, k + 1), 1), ((x, k), -1)], 0)

    def alone(self, pair: Numbers) -> Inequality:
        """An edge that needs u without v is missed if u is in no intervention."""
        u, v = pair
        require(self.is_clique(pair) and (u, v) in self.claim.alone, "no edge needs this node alone")
        return self.inequality(self.within(u, 0, 0) + self.missed([(u, v)], -1), 0)

    def allowance(self, unit: Numbers) -> Inequality:
        """The missed edges keep the allowance, also when counted in a coarser unit and rounded down."""
        (grain,) = unit
        require(grain > 0, "the unit is not positive")
        most = self.may_miss // grain
        edges = [(u, v, x // grain) for u, near in enumerate(self.near) for v, x in near.items() if u < v]
        terms = [term for u, v, x in edges for term in self.missed([(u, v)], min(x, most + 1))]
        return self.inequality(terms, most)

    def size(self, facts: Numbers) -> Inequality:
        """The weights add up to at most m times the size limit."""
        require(self.max_size is not None, "there is no size limit")
        counted = [(fact, 1) for fact in set(tuples(facts, 2))]
        require(all(0 <= v < self.n and k > 0 for (v, k), _ in counted), "a fact is not about a weight")
        return self.inequality(counted, self.m * (self.max_size or 0))

    def clique(self, how: Numbers, nodes: Numbers) -> Inequality:
        """Put q nodes of a clique in r classes. If edges inside a class are missed, tq - rt(t + 1)/2 are.

        That is the sum of s(s - 1)/2 >= ts - t(t + 1)/2 over the class sizes s. The classes are the vectors
        of one weight, or the symmetric chains that hold the vectors up to a weight.
        """
        t, low, high = how
        require(self.is_clique(nodes), "the nodes are not a clique")
        require(low == high or self.both_ways(nodes), "rows of different weights may be nested here")
        terms = [term for v in nodes for term in self.within(v, low, high, t)]
        classes = comb(self.m, high if low == high else min(high, self.m // 2)) if nodes else 0
        excuses = self.missed(combinations(nodes, 2), -1) if self.may_miss else []
        return self.inequality(terms + excuses, classes * t * (t + 1) // 2)

    def profiles(self, depths: Numbers, nodes: Numbers, counts: Numbers) -> None:
        """The rows of a clique are an antichain. It fits a profile p if at most p[k - 1] weigh k or less."""
        (depth,) = depths
        require(not self.may_miss and self.is_clique(nodes) and self.both_ways(nodes), "this is no antichain")
        require(len(nodes) > 1 and 0 < depth < min(self.m // 2, HEAVIEST), "a number is out of range")
        listed = tuples(counts, depth)
        for profile in antichain_profiles(self.m, len(nodes), depth):
            fits = (all(map(int.__le__, profile, other)) for other in listed)
            require(any(fits), "a profile is left out")
        self.choices[-self.line] = nodes, listed

    def profile(self, which: Numbers) -> Inequality:
        """The clique of the variable x has no more rows of weight up to k than its profile says."""
        x, k = which
        require(x in self.choices and k > 0, "there is no such profile")
        nodes, listed = self.choices[x]
        changes = [((x, i), listed[i - 1][k - 1] - listed[i][k - 1]) for i in range(1, len(listed))]
        return self.inequality([t for v in nodes for t in self.within(v, 0, k)] + changes, listed[0][k - 1])

    def sets(self, nodes: Numbers) -> None:
        """List the maximal independent sets among these nodes (Bron and Kerbosch), for the rule `stable`."""
        require(len(self.claim.nodes(nodes)) <= MOST_COMPLEMENTED, "there are too many nodes")
        apart = [sum(1 << j for j, u in enumerate(nodes) if u != v and u not in self.near[v]) for v in nodes]
        found, stack = [], [(0, 2 ** len(nodes) - 1, 0)]
        for _ in range(MOST_STEPS):
            if not stack:
                break
            chosen, free, barred = stack.pop()
            found += [chosen] * (not free and not barred)
            pivot = max(
                (((apart[i] & free).bit_count(), apart[i]) for i in ones(free | barred)), default=(0, 0)
            )
            for i in ones(free & ~pivot[1]):
                stack.append((chosen | 1 << i, free & apart[i], barred & apart[i]))
                free, barred = free ^ 1 << i, barred | 1 << i
        require(not stack and len(found) * len(nodes) <= 50 * MOST_STEPS, "there are too many sets")
        # A node's number has 64 bits for each set, so that one sum of such numbers prices all the sets.
        lanes = (array("Q", [chosen >> i & 1 for chosen in found]) for i in range(len(nodes)))
        self.lanes = {v: int.from_bytes(bits, sys.byteorder) for v, bits in zip(nodes, lanes, strict=True)}
        self.width = 8 * len(found)

    def stable(self, weight: Numbers, prices: Numbers) -> Inequality:
        """The nodes of weight k are C(m, k) independent sets. This is forgotten after the next `close`."""
        (k,), priced = weight, tuples(prices, 2)
        require(not self.may_miss, "with an allowance, adjacent nodes may share a row")
        require(priced and all(v in self.lanes for v, _ in priced), "the sets of a node are not listed")
        require(min(prices) >= 0 and sum(prices[1::2]) < 2**64, "a price is out of range")
        terms = [term for v, price in priced for term in self.within(v, k, k, price)]
        worths = sum(price * self.lanes[v] for v, price in priced).to_bytes(self.width, sys.byteorder)
        self.used_once.append(self.line)
        return self.inequality(terms, comb(self.m, k) * max(array("Q", worths)))

    def core(self, ranges: Numbers, ends: Numbers, log: Numbers) -> Inequality:
        """No rows have these weights (v, low, high) and separate these edges, as the logged search shows."""
        spans, edges = tuples(ranges, 3), tuples(ends, 2)
        nodes = self.claim.nodes(ranges[::3])
        require(all({u, v} <= nodes and v in self.near[u] for u, v in edges), "this is no edge of the core")
        terms = [term for span in spans for term in self.within(*span)]
        replay(self, spans, edges, log)
        return self.inequality(terms + self.missed(edges, -1), len(spans) - 1)

    def round(self, divisor: Numbers, cited: Numbers, flips: Numbers) -> Inequality:
        """Mixed-integer rounding of a sum of equations: each cited line, with its whole slack added."""
        (d,), factors, flipped = divisor, tuples(cited, 2), set(tuples(flips, 2))
        require(d > 0, "the divisor is not positive")
        left, most = self.total(factors, signed=True)
        most -= sum(a for fact, a in left.items() if fact in flipped)  # For these, write 1 - fact.

        def rounded(a: int) -> int:
            return (d - most % d) * (a // d) + max(0, a % d - most % d)

        slacks, room = self.total([(line, rounded(factor)) for line, factor in factors], signed=True)
        left = {fact: -rounded(-a) if fact in flipped else rounded(a) for fact, a in left.items()}
        most = rounded(most) + sum(a for fact, a in left.items() if fact in flipped) - room
        left = {fact: a - slacks[fact] for fact, a in left.items() if a != slacks[fact]}
        common = gcd(*left.values()) or 1
        return {fact: a // common for fact, a in left.items()}, most // common

    def lemma(self, least: Numbers, triples: Numbers) -> None:
        """The sum of c * (x, k) is at least this. It is known once each case of its opposite is closed."""
        require(not self.opposite, "the last lemma has open cases")
        (bound,), terms = least, tuples(triples, 3)
        self.opposite = self.inequality((((x, k), c) for x, k, c in terms), bound - 1)
        self.lemma_line = self.line

    def split(self, fact: Numbers) -> None:
        """The current case becomes two: the fact is 0, and then it is 1."""
        x, k = fact
        require(self.opposite and (x, k) not in self.case, "no case leaves this fact open")
        self.case[x, k] = 0

    def close(self, times: Numbers, cited: Numbers) -> None:
        """A multiple of the lemma's opposite and the cited lines add up to something false in this case."""
        require(self.opposite, "no case is open")
        left, most = self.opposite or ({}, 0)
        self.contradict((left, most), times, self.total(tuples(cited, 2)), self.case)
        while self.used_once:
            del self.known[self.used_once.pop()]
        while self.case:
            fact, value = self.case.popitem()
            if value == 0:
                self.case[fact] = 1
                return
        self.known[self.lemma_line], self.opposite = ({fact: -a for fact, a in left.items()}, -most - 1), None

    def end(self, times: Numbers, cited: Numbers) -> None:
        """A multiple of "the cost is below the target" and the cited lines add up to something false."""
        require(self.target is not None or times == [0], "there is no target")
        total = self.total(tuples(cited, 2))
        paid = {(v, k) for v, k in total[0] if 0 <= v < self.n} | {(v, 1) for v in range(self.n)}
        cheap = self.inequality(((fact, self.costs[fact[0]]) for fact in paid), (self.target or 0) - 1)
        self.contradict(cheap, times, total, {})
        self.is_over = True

    def contradict(
        self, supposed: Inequality, times: Numbers, total: Inequality, case: dict[Fact, int]
    ) -> None:
        (multiplier,), (left, most) = times, total
        require(multiplier >= 0, "the supposition's multiplier is negative")
        for fact, coefficient in supposed[0].items():
            left[fact] = left.get(fact, 0) + multiplier * coefficient
        least = sum(a * case.get(fact, a < 0) for fact, a in left.items())
        require(least > most + multiplier * supposed[1], "the sum is no contradiction")


def replay(argument: Argument, spans: list[Any], edges: list[Any], log: Numbers) -> None:
    """Follow a search, depth first. A node's domain is the bit set of the vectors that it may still take.

    In the log, "v c" and c vectors branch on v. Its other vectors mirror those, or empty some domain.
    A case ends by -1 and a bit set of interventions that cannot hold their nodes, or by -c and c adjacent
    nodes with too few vectors among them.
    """
    m, max_size, alone, high = argument.m, argument.max_size, argument.claim.alone, max(s[2] for s in spans)
    require(lighter(m, high) <= MOST_VECTORS, "there are too many vectors")
    start = {v: 2 ** lighter(m, most) - 2 ** lighter(m, least - 1) for v, least, most in spans}
    near: dict[int, dict[int, tuple[bool, bool]]] = {v: {} for v in start}
    for u, v in edges + [edge[::-1] for edge in edges]:
        near[u][v] = (u, v) in alone, (v, u) in alone
    is_colouring = max_size is None and not any(any(near[u][v]) for u, v in edges)
    vectors, kinds, entries = lightest(m, high), set(start.values()), log[::-1]

    def given(domains: dict[int, int], v: int, i: int) -> dict[int, int]:
        (above, below), left = nested(m, high, i), domains | {v: 1 << i}
        for u, (ours, theirs) in near[v].items():
            left[u] &= ~(1 << i | above * ours | below * theirs)
        return left

    def orbits(domain: int, chosen: set[int]) -> dict[int, object]:
        if is_colouring:  # Two unused vectors can be swapped if the same nodes could take them at the start.
            return {i: i if i in chosen else tuple(kind >> i & 1 for kind in kinds) for i in ones(domain)}
        cells = [-1]  # So can interventions that no chosen vector tells apart.
        for i in chosen:
            cells = [part for cell in cells for part in (cell & vectors[i], cell & ~vectors[i]) if part]
        return {i: tuple((vectors[i] & cell).bit_count() for cell in cells) for i in ones(domain)}

    stack = [(start, set[int]())]
    while stack:
        require(entries, "the search leaves a case open")
        (domains, chosen), entry = stack.pop(), entries.pop()
        if entry == -1:
            columns = entries.pop()
            require(max_size is not None and columns >= 0, "there is no size limit on these interventions")
            load = sum(min((vectors[i] & columns).bit_count() for i in ones(d)) for d in domains.values())
            require(load > (max_size or 0) * columns.bit_count(), "the interventions have room")
        elif entry < 0:
            crowd = [entries.pop() for _ in range(-entry)]
            needs, union = {near[u].get(v) for u, v in combinations(crowd, 2)}, 0
            require(None not in needs, "the crowd is not a clique")
            for v in crowd:
                union |= domains[v]
            room = widest(m, high, union) if needs == {(True, True)} else union.bit_count()
            require(room < len(crowd), "the crowd has room")
        else:
            tried, orbit = [entries.pop() for _ in range(entries.pop())], orbits(domains[entry], chosen)
            covered = {orbit[i] for i in tried}
            for i in (i for i in orbit if orbit[i] not in covered):
                require(not all(given(domains, entry, i).values()), "the branches leave out a vector")
                covered.add(orbit[i])
            stack += [(given(domains, entry, i), chosen | {i}) for i in reversed(tried)]
    require(not entries, "the log goes on after the search")


def lighter(m: int, weight: int) -> int:
    """How many vectors have at most this weight."""
    return sum(comb(m, k) for k in range(weight + 1))


@lru_cache(64)
def lightest(m: int, high: int) -> Numbers:
    return [sum(1 << j for j in columns) for k in range(high + 1) for columns in combinations(range(m), k)]


@lru_cache(2**14)
def nested(m: int, high: int, i: int) -> tuple[int, int]:
    """The vectors that properly contain vector i, and those that it properly contains."""
    x, others = lightest(m, high)[i], [(j, y) for j, y in enumerate(lightest(m, high)) if j != i]
    return sum(1 << j for j, y in others if x & y == x), sum(1 << j for j, y in others if x & y == y)


@lru_cache(2**16)
def widest(m: int, high: int, domain: int) -> int:
    """How many chains cover these vectors: each match of a vector with one above it saves a chain."""
    under: dict[int, int] = {}

    def match(i: int, seen: set[int]) -> bool:
        for j in sorted(ones(nested(m, high, i)[0] & domain), key=under.__contains__):
            if j not in seen:
                seen.add(j)
                if j not in under or match(under[j], seen):
                    under[j] = i
                    return True
        return False

    return sum(not match(i, set()) for i in ones(domain))


def shade(m: int, weight: int, count: int) -> int:
    """The fewest vectors of weight + 1 above `count` of this weight: Kruskal-Katona, for complements."""
    found, top = 0, m
    for zeros in range(m - weight, 0, -1):
        while count and comb(top, zeros) > count:
            top -= 1
        if count:
            found, count = found + comb(top, zeros - 1), count - comb(top, zeros)
    return found


@lru_cache(256)
def antichain_profiles(m: int, size: int, depth: int) -> list[Numbers]:
    """Enough profiles that every antichain of this size fits one. Its rows can slide down to weight m/2."""
    # Each state has the counts so far, and the fewest vectors of that weight that are at or above them.
    states: list[tuple[Numbers, int]] = [([0], 0)]
    found, steps = [], 0
    while states:
        counts, taken = states.pop()
        weight = len(counts)
        taken = shade(m, weight - 1, taken)
        for more in range(min(size - counts[-1], comb(m, weight) - taken), -1, -1):
            room, above = counts[-1] + more, taken + more
            for heavier in range(weight + 1, m // 2 + 1):
                require((steps := steps + m) <= 50 * MOST_STEPS, "there are too many profiles")
                above = shade(m, heavier - 1, above)
                if (room := room + comb(m, heavier) - above) >= size:
                    break
            if room >= size and weight == depth:
                found.append([*counts[1:], counts[-1] + more])
                break
            if room >= size:
                states.append(([*counts, counts[-1] + more], taken + more))
    return found


def check(lines: Iterable[str]) -> Claim:
    """Return the claim if the lines prove it. Else raise Refused or Unreadable, naming line and rule."""
    number, rule, lines = 1, "claim", iter(lines)
    try:
        claim = Claim(next(lines, ""))
        for goal in claim.goals:
            argument = Argument(claim, *goal)
            while not argument.is_over:
                number, rule = number + 1, "end"
                line = next(lines, None)
                require(line is not None, "the argument stops before it reaches its goal")
                step = re.fullmatch(r"([a-z]+)([-0-9 ;]*)\r?\n?", line or "")
                if not step or RULES.get(step[1]) != step[2].count(";") + 1:
                    rule = "step"
                    raise Unreadable("this is not a rule with its groups of whole numbers")
                rule = step[1]
                argument.apply(number, rule, step[0])
        number += 1
        require(next(lines, None) is None, "the file goes on after its last goal")
    except (Refused, Unreadable) as error:
        raise type(error)(f"line {number}, {rule}: {error}") from None
    except (ValueError, LookupError, OverflowError, RecursionError, MemoryError):
        raise Refused(f"line {number}, {rule}: its numbers do not fit the rule") from None
    return claim


def read_lines(path: str) -> Iterator[str]:
    try:
        with (gzip.open if path.lower().endswith(".gz") else open)(path, "rt", encoding="utf-8-sig") as file:
            while line := file.readline(LONGEST_LINE):
                if len(line) == LONGEST_LINE:
                    raise Unreadable("the line is too long")
                yield line
    except (OSError, EOFError, UnicodeError, zlib.error) as error:
        raise Unreadable(f"the file cannot be read ({getattr(error, 'strerror', None) or error})") from None


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python -I -S checker.py FILE", file=sys.stderr)
        return 2
    try:
        print("accepted:", check(read_lines(arguments[0])).summary)
    except (Refused, Unreadable) as error:
        print(f"{type(error).__name__.lower()}: {error}")
        return 1 if isinstance(error, Refused) else 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
