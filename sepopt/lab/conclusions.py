"""From what was inferred to the finished graph: each pair's relation, and where it comes from."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from sepopt.core.errors import counted
from sepopt.core.marks import ARC, BOTH, LINE, REVERSED, Marks, Pair, mark_of
from sepopt.graphs.extension import why_no_dag
from sepopt.graphs.meek import implied_arcs
from sepopt.lab.experiments import Evidence, Probe
from sepopt.lab.inference import Inference
from sepopt.lab.question import Question
from sepopt.lab.result import Recovery, Support


class Conclusions:
    """`why_untested` gives an open pair the reason "design" or "pending", or None if it was tested."""

    def __init__(
        self,
        asked: Question,
        inference: Inference,
        why_untested: Callable[[Pair], str | None],
        complete: bool,
    ) -> None:
        self.asked, self.inference = asked, inference
        self.found = Recovery(asked.kind, [], [], {}, inference.contradictions, [])
        self._of_cause: dict[int, list[Probe]] = {}
        for probe in inference.probes:
            self._of_cause.setdefault(probe.cause, []).append(probe)
        neighbours = asked.masks(asked.open)
        all_decisive = not any(
            neighbours[p.cause] & ~(p.members | p.moved | p.unmoved) for p in inference.probes
        )
        # A screen allows some false arrows, and any of them, or any feedback, would spoil a chain.
        is_screen = any(probe.is_screened for probe in inference.probes)
        for pair in asked.marks:
            u, v = (asked.place[node] for node in pair)
            if inference.disputed[u] >> v & 1:
                self._leave(pair, "contradiction")
            elif is_screen and self._rests_on_chain(pair):
                self._leave(pair, why_untested(pair) or "data")
            elif inference.is_ancestor(u, v) or inference.is_ancestor(v, u):
                self._orient(pair, pair if inference.is_ancestor(u, v) else (pair[1], pair[0]))
            elif pair in asked.settled or (pair in asked.maybe_absent and self._ends(pair) == (">", ">")):
                self._separate(pair)
            elif reason := why_untested(pair):
                self._leave(pair, reason)
            elif inference.complete != complete:
                self._leave(pair, "contradiction")
            elif self._is_entangled(u, v) or self._is_entangled(v, u):
                self._leave(pair, "together")
            else:
                self._leave(pair, "design" if pair in asked.maybe_absent and all_decisive else "data")

    def apply_meek(self) -> None:
        """Only if the arrows so far still fit a DAG with no other colliders than those that are drawn."""
        found, drawn = self.found, set(self.asked.drawn)
        lines = [pair for pair in found.why_unknown if pair not in drawn and pair[::-1] not in drawn]
        added = [arc for arc in found.arcs if arc not in drawn]
        if not lines:
            return
        if self.asked.maybe_absent or not self.inference.complete or found.contradictions:
            found.notes.append(
                "Meek's rules were not applied: they need a graph whose edges are all certain."
            )
        elif place := why_no_dag(self.asked.drawn, lines, added):
            found.contradictions.append(f"No DAG fits, as {place}. So Meek's rules were not applied.")
        else:
            for u, v in implied_arcs([*self.asked.drawn, *added], lines):
                pair = (u, v) if (u, v) in found.why_unknown else (v, u)
                del found.why_unknown[pair], found.marks[pair]
                found.arcs.append((u, v))
                found.support[u, v], found.marks[u, v] = Support("implied"), (ARC,)

    def note_ignored_arrows(self) -> None:
        drawn, unknown = self.asked.drawn, self.found.why_unknown
        is_partly_oriented = not self.asked.settled and 0 < len(drawn) < len(self.asked.marks)
        if is_partly_oriented and (count := sum(arc in unknown or arc[::-1] in unknown for arc in drawn)):
            self.found.notes.append(
                f"The graph has an arrow for {counted(count, 'unknown pair')}. To trust its arrows, pass "
                "--edges unoriented."
            )

    def _orient(self, pair: Pair, arc: Pair) -> None:
        asked, found = self.asked, self.found
        u, v = (asked.place[node] for node in arc)
        marks = asked.marks[pair] if arc == pair else tuple(REVERSED[mark] for mark in asked.marks[pair])
        if pair in asked.settled and ARC in marks:
            support = Support(asked.settled[pair])
        else:
            support = self._tested(u, v) or Support("given" if arc in asked.tails else "implied")
            if arc in asked.heads:
                found.notes.append(
                    f"Warning: {arc[0]} is an ancestor of {arc[1]}, although the graph has an arrowhead at "
                    f"{arc[0]}."
                )
        is_direct = asked.kind == "separating" and pair not in asked.maybe_absent and marks != (BOTH,)
        found.arcs.append(arc)
        found.support[arc] = replace(support, is_direct=is_direct)
        # Where arrows are direct edges, a given hidden cause does not become one.
        is_kept = pair in asked.settled and (ARC in marks or asked.kind == "separating")
        found.marks[arc] = marks if is_kept else (ARC,)

    def _separate(self, pair: Pair) -> None:
        self.found.absent.append(pair)
        self.found.support[pair] = Support(self.asked.settled.get(pair, "tested"), is_direct=False)
        # Only a pair that is known to be joined has a hidden cause. In a supergraph it may be no edge.
        is_joined = (
            self.asked.kind == "mixed" or pair in self.asked.settled or self.asked.kind == "separating"
        )
        is_joined = is_joined or any("o" in mark or mark == BOTH for mark in self.asked.marks[pair])
        self.found.marks[pair] = (BOTH,) * is_joined

    def _leave(self, pair: Pair, reason: str) -> None:
        self.found.why_unknown[pair] = reason
        marks: Marks = (LINE,)
        if pair in self.asked.maybe_absent or (
            pair in self.asked.settled and self.asked.kind != "separating"
        ):
            marks = ("o-o",) if reason == "contradiction" else (mark_of(*self._ends(pair)),)
        self.found.marks[pair] = marks

    def _ends(self, pair: Pair) -> tuple[str, str]:
        """An arrowhead at a node that is no ancestor of the other, and a circle at one that may be."""

        def end(arc: Pair) -> str:
            u, v = (self.asked.place[node] for node in arc)
            return "o" if arc not in self.asked.heads and self.inference.may_be_ancestor(u, v) else ">"

        return end(pair), end((pair[1], pair[0]))

    def _rests_on_chain(self, pair: Pair) -> bool:
        u, v = (self.asked.place[node] for node in pair)
        return bool(self.inference.causal[u] >> v & 1) and not (self._tested(u, v) or self._tested(v, u))

    def _is_entangled(self, u: int, v: int) -> bool:
        return any(
            p.entangled >> v & 1 and not (p.moved | p.unmoved) >> v & 1 for p in self._of_cause.get(u, ())
        )

    def _tested(self, u: int, v: int) -> Support | None:
        """The clearest test in which u moved v, or else in which v left u unmoved."""
        if moving := [probe for probe in self._of_cause.get(u, ()) if probe.moved >> v & 1]:
            return self._support(moving, v, True)
        is_causal = self.inference.causal[u] >> v & 1
        silent = [probe for probe in self._of_cause.get(v, ()) if probe.unmoved >> u & 1 and is_causal]
        return self._support(silent, u, False) if silent else None

    def _support(self, probes: Sequence[Probe], other: int, moved: bool) -> Support:
        def p_value(probe: Probe) -> float:
            evidence = probe.evidence.get(other, Evidence(0.0))
            # A test that gives one p-value takes for granted that silence is telling.
            return (
                evidence.p_value
                if moved
                else evidence.p_large or evidence.p_value * (evidence.effect is None)
            )

        best = min(probes, key=p_value)
        if other not in best.evidence:
            return Support("tested", True, best.experiment, moved)
        return Support("tested", True, best.experiment, moved, best.evidence[other].effect, p_value(best))
