"""Certificates as lists of lines, and whether a claim is true, by brute force."""

import json
import math

import networkx as nx

from sepopt.checking import certificates as checker
from tests.brute import best_independent_weight, brute_force


def lines_of(claim, argument):
    """`argument` is a list of lines, or one text with "/" between them."""
    steps = argument.split("/") if isinstance(argument, str) else argument
    return [json.dumps(claim), *(step.strip() for step in steps if step)]


def read(path):
    first, *argument = path.read_text().splitlines()
    return json.loads(first), argument


def is_accepted(lines):
    try:
        checker.check(lines)
    except (checker.Refused, checker.Unreadable):
        return False
    return True


def is_true(claim):
    edges, bound, alone = list(map(tuple, claim["edges"])), claim["bound"], claim.get("alone", [])
    graph = nx.DiGraph()
    graph.add_nodes_from((v, {"cost": cost}) for v, cost in enumerate(claim["costs"]))
    for u, v in edges + [edge[::-1] for edge in edges]:
        graph.add_edge(u, v, marks=["o" if [u, v] in alone else "-"])
    if "members" in claim:
        plain = nx.create_empty_copy(graph).to_undirected()
        plain.add_edges_from((nx.non_edges if claim["kind"] == "clique" else nx.edges)(graph.to_undirected()))
        return not plain.subgraph(claim["members"]).edges and best_independent_weight(plain) <= bound

    importance = dict(zip(edges, claim.get("importance", [1] * len(edges)), strict=True))
    strong, design, budget = claim["kind"] == "strong", claim["interventions"], claim.get("budget", math.inf)
    forbid, max_size = claim.get("forbidden", ()), claim.get("max_size")
    allowance = claim.get("allowance", math.inf if "budget" in claim else 0)

    def cheapest(miss):
        cost = (
            None if miss < 0 else brute_force(graph, claim["m"], strong, miss, forbid, max_size, importance)
        )
        return math.inf if cost is None or cost > budget else cost

    misses_enough = cheapest(claim.get("missed_bound", 0) - 1) == math.inf
    if design is None:
        return misses_enough and cheapest(allowance) >= (math.inf if bound is None else bound)

    def is_missed(u, v):
        held = {
            end: any(end in each and other not in each for each in design) for end, other in ((u, v), (v, u))
        }
        needed = [a for a, b in ((u, v), (v, u)) if strong or [a, b] in alone]
        return not any(held.values()) or not all(held[end] for end in needed)

    missed = sum(worth for edge, worth in importance.items() if is_missed(*edge))
    return (
        len(design) <= claim["m"]
        and missed <= allowance
        and sum(claim["costs"][v] for each in design for v in each) <= budget
        and not any(
            set(each) & set(forbid) or (max_size is not None and len(each) > max_size) for each in design
        )
        and cheapest(missed if "budget" in claim else allowance) >= bound
        and misses_enough
    )
