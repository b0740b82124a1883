"""`verify_certificate`: run the checker, and compare the claim with the caller's own problem."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Unpack

from sepopt.api.arguments import terms_of
from sepopt.certifying.claims import Claim, describe
from sepopt.checking import certificates as checker
from sepopt.checking.designs import kind_of
from sepopt.core.amounts import Amount
from sepopt.core.errors import InputError, listing
from sepopt.core.shown import Shown
from sepopt.core.terms import Node, adjacent_pairs
from sepopt.io.reading import ReadingKeywords, graph_from

_LIMITS = ("importance", "allowance", "forbidden", "max_size", "budget")


@dataclass(frozen=True)
class CertificateVerdict(Shown):
    """The answer of `verify_certificate`. It is true if the certificate is accepted.

    Attributes:
        accepted: Whether the argument proves the claim, and the claim is about the given problem.
        message: What is proved; or the line and the rule that fail; or how the problems differ.
        claim: The fields of the first line, if the argument proves them.

    Examples:
        >>> import sepopt
        >>> _ = sepopt.solve([("a", "b")], 1, certificate="edge.proof")
        >>> verify_certificate("edge.proof").claim["bound"]
        1
    """

    _VIEW = "certificate"

    accepted: bool
    message: str
    claim: dict[str, Any] | None = field(default=None, repr=False)

    def __bool__(self) -> bool:
        return self.accepted


def verify_certificate(
    path: str | os.PathLike[str],
    graph: object = None,
    costs: object = None,
    *,
    m: int | None = None,
    strong: bool | None = None,
    epsilon: Amount | None = None,
    miss: Amount | None = None,
    forbid: Iterable[Node] | None = None,
    max_size: int | None = None,
    budget: Amount | None = None,
    importance: object = None,
    **reading: Unpack[ReadingKeywords],
) -> CertificateVerdict:
    """Check a certificate in whole numbers, with no solver. If it is accepted, its claim is true.

    With a graph, the claim must also have that graph's nodes, edges, circles and costs, and each
    limit that is given here; the message names its other limits. A file that is no certificate raises
    an `InputError`.

    Args:
        path: The certificate, gzipped if it ends in ".gz".
        graph: A file or an object, as for `read_graph`.
        costs: The cost of each node, as for `read_graph`.
        m: The number of experiments.
        strong: Whether the claim is about strongly separating designs.
        epsilon: The allowance, as ⌊epsilon × n²⌋ edges.
        miss: The allowance, as a number of edges or a share such as "5%".
        forbid: The nodes that no experiment may set.
        max_size: The most nodes in one experiment.
        budget: The most that a design may cost.
        importance: What each edge counts for, as for `solve`.
        **reading: The keywords of `read_graph`, such as `edges`.

    Examples:
        >>> import sepopt
        >>> triangle = [("a", "b"), ("b", "c"), ("a", "c")]
        >>> sepopt.solve(triangle, 2, certificate="triangle.proof").certified
        True
        >>> verify_certificate("triangle.proof", triangle, m=2).accepted
        True
        >>> verify_certificate("triangle.proof", triangle[:2]).message
        'The claim is about another problem: they differ in the edge a - c.'
    """
    limits = epsilon, miss, forbid, max_size, budget, importance
    if graph is not None:
        known = graph_from(graph, costs, **reading)
        terms = terms_of(known, *limits)
    elif reading or any(x is not None for x in (costs, m, strong, *limits)):
        raise InputError("Costs and limits are compared together with a graph. Give the graph too.")
    try:
        proved = checker.check(checker.read_lines(os.fspath(path)))
    except checker.Unreadable as error:
        raise InputError(f"{path}, {error}. Give a file that --certificate wrote.") from None
    except checker.Refused as error:
        return CertificateVerdict(False, str(error))
    claim = proved.fields
    if graph is not None:
        kind = claim["kind"]
        if "m" in claim or strong is not None:
            kind = kind_of(terms, kind == "strong" if strong is None else strong, adjacent_pairs(known))
        ours = describe(known, terms, kind, claim.get("m") if m is None else m)
        if "allowance" in ours or "budget" in ours:  # What they allow depends on the importances.
            ours.setdefault("importance", [1] * len(ours["edges"]))
        if difference := _difference(ours, claim, may_forbid_more=not forbid):
            message = f"The claim is about another problem: they differ in {difference}."
            return CertificateVerdict(False, message, claim)
        if unasked := [name for name in _LIMITS if name in claim and name not in ours]:
            message = f"{proved.summary} It has limits that were not given to compare: {listing(unasked)}."
            return CertificateVerdict(True, message, claim)
    return CertificateVerdict(True, proved.summary, claim)


def _difference(ours: Claim, theirs: Claim, may_forbid_more: bool) -> str | None:
    """The first field of `ours` that `theirs` does not share, whatever the order of their nodes."""
    name = str if len(set(map(str, ours["nodes"]))) == len(ours["nodes"]) else repr
    first, second = (
        _statements(claim, [_quoted(name(x)) for x in claim["nodes"]]) for claim in (ours, theirs)
    )
    if "budget" not in theirs:
        second.setdefault("allowance", {"allowance (0)"})
    if may_forbid_more:
        second["forbidden"] &= first["forbidden"]
    for key, stated in first.items():
        if key in ours and (odd := stated ^ second.get(key, set())):
            return min(odd & stated or odd)
    return "the number of nodes" if len(ours["nodes"]) != len(theirs["nodes"]) else None


def _statements(claim: Claim, names: list[str]) -> dict[str, set[str]]:
    edges = [" - ".join(sorted(names[v] for v in edge)) for edge in claim["edges"]]
    cost_unit, worth_unit = (Fraction(1, claim.get(key) or 1) for key in ("scale", "importance_scale"))
    costs = zip(names, claim["costs"], strict=True)
    worths = zip(edges, claim.get("importance", [1] * len(edges)), strict=True)
    units = {"m": 1, "max_size": 1, "allowance": worth_unit, "budget": cost_unit}
    return {
        "nodes": {f"the node {name}" for name in names},
        "edges": {f"the edge {edge}" for edge in edges},
        "costs": {f"the cost of {name} ({cost * cost_unit})" for name, cost in costs},
        "kind": {f"the kind ({claim['kind']})"},
        "alone": {f"the circle at {names[u]} towards {names[v]}" for u, v in claim.get("alone", ())},
        "importance": {f"the importance of {edge} ({worth * worth_unit})" for edge, worth in worths},
        "forbidden": {f"whether {names[v]} is forbidden" for v in claim.get("forbidden", ())},
    } | {key: {f"{key} ({claim[key] * unit})"} for key, unit in units.items() if key in claim}


def _quoted(name: str) -> str:
    return name if name.isalnum() else repr(name)
