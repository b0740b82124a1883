"""The answer of `verify_certificate`: what is proved, and the design or set that it is about."""

from typing import TYPE_CHECKING

import networkx as nx

from sepopt.api.verify import CertificateVerdict
from sepopt.core.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def headline(verdict: CertificateVerdict) -> str:
    return f"{'Accepted' if verdict.accepted else 'REFUSED'}: {verdict.message}"


def table(verdict: CertificateVerdict) -> list[dict[str, object]]:
    claim = verdict.claim or {}
    if "members" in claim:
        return [{"member": claim["nodes"][v]} for v in claim["members"]]
    return [
        {"experiment": number, "intervene_on": [claim["nodes"][v] for v in members]}
        for number, members in enumerate(claim.get("interventions") or (), 1)
    ]


def figure(verdict: CertificateVerdict) -> "Figure":
    from sepopt.views.plan_picture import draw_members

    if (claim := verdict.claim) is None:
        raise InputError("A refused certificate has nothing to draw. Its message says why.")
    names = list(map(str, claim["nodes"]))
    graph = nx.empty_graph(names)
    graph.add_edges_from((names[u], names[v]) for u, v in claim["edges"])
    chosen = claim.get("members") or [v for members in claim.get("interventions") or () for v in members]
    return draw_members(graph, [names[v] for v in chosen], headline(verdict))
