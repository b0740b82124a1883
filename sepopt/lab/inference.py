"""From test results to ancestral relations.

With u in an experiment S and v outside it, v depends on u exactly when a directed path from u to v
avoids the rest of S: setting u cuts every edge into it, hidden causes included. So a dependence
proves ancestry, while an independence rules out only the paths that S leaves open.

Each rule here holds in every acyclic graph that agrees with the tests. The rules take polynomial
time, so a relation that only a search through cases would settle can be left unknown.
"""

from collections.abc import Collection, Sequence

import networkx as nx

from sepopt.core.design import ones
from sepopt.core.errors import listing
from sepopt.core.problem import Edge
from sepopt.core.terms import Node
from sepopt.lab.experiments import Probe

_EVERY_NODE = -1


def reach(arcs: Sequence[int], start: int, allowed: int = _EVERY_NODE) -> int:
    """The nodes of the mask `start`, and all that they lead to through `allowed` nodes."""
    seen = front = start
    while front:
        following = 0
        for v in ones(front):
            following |= arcs[v]
        front = following & allowed & ~seen
        seen |= front
    return seen


class Inference:
    """Everything that the probes imply. Node sets are bit masks.

    `neighbours` are the pairs in question, and `causal` those among them that are known to be direct
    edges. `complete` says that no true edge is missing; it is withdrawn if the tests refute it.
    The graph has `given` some ancestors, and `barred` some direct edges by an arrowhead.
    """

    def __init__(
        self,
        names: Sequence[Node],
        neighbours: Sequence[int],
        causal: Sequence[int],
        probes: Sequence[Probe],
        complete: bool,
        given: Collection[Edge],
        barred: Sequence[int],
    ) -> None:
        self.names, self.neighbours, self.causal, self.probes = names, neighbours, causal, probes
        self.complete, self.given, self.barred = complete, given, barred
        self.contradictions: list[str] = []
        self.notes: list[str] = []
        self.disputed = [0] * len(names)
        self.ancestry = nx.DiGraph()
        self.ancestry.add_nodes_from(range(len(names)))
        self._exclude_arcs()
        motionless = self._admit_test_results()
        self._close()
        self._explain(motionless)
        if complete:
            self._follow_paths()
        self.possible = self._possible_arcs()

    def is_ancestor(self, u: int, v: int) -> bool:
        return bool(self.below[u] >> v & 1)

    def may_be_ancestor(self, u: int, v: int) -> bool:
        """Whether some path from u to v is still possible without closing a cycle."""
        allowed = ~self.above[u] & ~self.below[v]
        return bool(reach(self.possible, 1 << u, allowed) >> v & 1)

    def _exclude_arcs(self) -> None:
        """An arc from a moved node would move its head too, if that is outside the experiment."""
        self.impossible = [0] * len(self.names)
        self.unseen = list(self.barred)
        for probe in self.probes:
            self.unseen[probe.cause] |= probe.unmoved
            for v in ones(probe.moved | 1 << probe.cause) if probe.unreached else ():
                self.impossible[v] |= probe.unreached

    def _admit_test_results(self) -> list[Edge]:
        """Dependences first: an independence can also come from effects that cancel.

        Returns the direct edges of which neither end moves the other.
        """
        motionless = []
        dependences = {(probe.cause, v) for probe in self.probes for v in ones(probe.moved)}
        refuted = {(u, v) for u, v in self.given if (v, u) in dependences}
        for u, v in sorted(refuted):
            self._dispute(u, v, "The graph has {0} -> {1}, but setting {1} moves {0}.")
            dependences -= {(u, v), (v, u)}
        self._admit(set(self.given) - refuted, "The graph has")
        # No experiment can block a direct edge, so one that cannot point this way points the other.
        reversals = {
            (v, u)
            for u, causal in enumerate(self.causal)
            for v in ones(causal & (self.impossible[u] | self.unseen[u]))
        }
        for u, v in sorted(reversals):
            if (v, u) in dependences:
                self._dispute(u, v, "{1} moves {0} in one experiment, but another rules that edge out.")
            elif u < v and (v, u) in reversals and (u, v) not in dependences:
                motionless.append((u, v))
        reversals = {
            (u, v) for u, v in reversals if (v, u) not in reversals and not self.disputed[u] >> v & 1
        }
        doubtful = self._could_have_cancelled(dependences | reversals) & reversals
        for claims in (dependences, reversals - doubtful, doubtful):
            self._admit(claims)
        return motionless

    def _explain(self, motionless: list[Edge]) -> None:
        """In noisy data a second path can cancel an edge's effect, and that path gives it its direction."""
        for pair in motionless:
            u, v = pair[::-1] if self.is_ancestor(*pair[::-1]) else pair
            if self.is_ancestor(u, v) and not self.impossible[u] >> v & 1:
                path = nx.shortest_path(self.ancestry, u, v)
                self.notes.append(
                    f"{self.names[u]} does not move {self.names[v]}: the edge is weak or absent, or another "
                    f"path cancels it. Its direction follows from {self._spelled(path)}."
                )
            else:
                self._dispute(*pair, "Neither of {0} and {1} moves the other, though they share an edge.")

    def _spelled(self, path: list[int]) -> str:
        return " -> ".join(str(self.names[v]) for v in path)

    def _could_have_cancelled(self, claims: set[Edge]) -> set[Edge]:
        """The reversals that rest on a node standing still although an open path seems to lead to it."""
        arcs = [0] * len(self.names)
        for u, v in claims:
            arcs[u] |= 1 << v
        return {
            (v, probe.cause)
            for probe in self.probes
            if probe.unmoved
            for v in ones(probe.unmoved & reach(arcs, probe.moved, ~probe.members))
        }

    def _admit(self, claims: set[Edge], origin: str = "The tests imply") -> None:
        """Accept the claims of ancestry that lie on no cycle, and report a cycle for the others."""
        new = sorted(claim for claim in claims if not self.ancestry.has_edge(*claim))
        self.ancestry.add_edges_from(new)
        tangles = [part for part in nx.strongly_connected_components(self.ancestry) if len(part) > 1]
        for tangle in sorted(tangles, key=min):
            refused = [(u, v) for u, v in new if u in tangle and v in tangle]
            tail, head = refused[0]
            cycle = [tail, *nx.shortest_path(self.ancestry, head, tail)]
            self.contradictions.append(f"{origin} a cycle: {self._spelled(cycle)}.")
            self.ancestry.remove_edges_from(refused)
            for u, v in refused:
                self._dispute(u, v)

    def _dispute(self, u: int, v: int, sentence: str | None = None) -> None:
        self.disputed[u] |= 1 << v
        self.disputed[v] |= 1 << u
        if sentence:
            self.contradictions.append(sentence.format(self.names[u], self.names[v]))

    def _close(self) -> None:
        """The transitive closure, which finds the paths that each single experiment blocks."""
        self.below, self.above = [0] * len(self.names), [0] * len(self.names)
        order = list(nx.topological_sort(self.ancestry))
        for v in order:
            for parent in self.ancestry.pred[v]:
                self.above[v] |= self.above[parent] | 1 << parent
        for v in reversed(order):
            for child in self.ancestry.succ[v]:
                self.below[v] |= self.below[child] | 1 << child

    def _possible_arcs(self) -> list[int]:
        """For each node, the nodes that it may have a direct edge to."""
        everything = (1 << len(self.names)) - 1
        # A known descendant that stood still in noisy data may be a child whose effects cancel.
        return [
            (self.neighbours[v] if self.complete else everything ^ 1 << v)
            & (self.disputed[v] | ~(self.impossible[v] | self.above[v] | self.unseen[v] & ~self.below[v]))
            for v in range(len(self.names))
        ]

    def _follow_paths(self) -> None:
        """Each dependence needs a path in the graph, and what all such paths share must be true."""
        tested, disputed, reported = self.ancestry.copy(), list(self.disputed), len(self.contradictions)
        while claims := self._unavoidable():
            self._admit(claims)
            if len(self.contradictions) > reported:
                break
            self._close()
        if len(self.contradictions) > reported:
            self.ancestry, self.disputed, self.complete = tested, disputed, False
            self._close()

    def _unavoidable(self) -> set[Edge]:
        """New claims: a node that every possible path to a moved node passes is its ancestor."""
        possible = self._possible_arcs()
        claims: set[Edge] = set()
        unexplained = []
        for probe in (probe for probe in self.probes if probe.moved):
            region = reach(possible, 1 << probe.cause, ~probe.members & ~probe.unreached)
            unexplained += [
                f"{self.names[probe.cause]} moves {self.names[v]} in experiment {probe.experiment}"
                for v in ones(probe.moved & ~region)
            ]
            if unexplained or not any(possible[v] & region & ~self.below[v] for v in ones(region)):
                continue
            paths = nx.DiGraph((u, v) for u in ones(region) for v in ones(possible[u] & region))
            last_shared = nx.immediate_dominators(paths, probe.cause)
            for v in ones(probe.moved):
                while v != probe.cause:
                    claims.add((last_shared[v], v))
                    v = last_shared[v]
        if unexplained:
            self.contradictions.append(
                f"No path in the graph explains why {listing(unexplained, 3)}. "
                "The graph lacks an edge or a test erred, so nothing is concluded from the lack of a path."
            )
            return set()
        return {(u, v) for u, v in claims if not self.is_ancestor(u, v) and not self.disputed[u] >> v & 1}
