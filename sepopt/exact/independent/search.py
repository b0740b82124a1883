"""Which search runs when: the chordal route, reductions, and then one search for each component."""

from collections.abc import Generator, Iterable, Sequence

from sepopt.clock import Clock
from sepopt.exact.independent.annealing import Annealing
from sepopt.exact.independent.bitsets import fits_kernel, search_bitsets
from sepopt.exact.independent.bounds import Best, cover_bound, extended, greedy_set
from sepopt.exact.independent.chordal import along_order
from sepopt.exact.independent.reductions import RULES, ReducedGraph
from sepopt.graphs.chordal import elimination_order
from sepopt.outcome import SetOutcome
from sepopt.settings import Settings

TECHNIQUES = ("chordal", *RULES, "annealing", "bitsets", "compiled", "split")

# Up to this size Python finishes before numba has loaded.
SMALL = 64
_SPARSE_DEGREE = 6
_LARGEST_BITSET = 10_000

# A search that yields each search that it needs finished, so that depth costs no Python stack.
Task = Generator["Task", None, None]


def find_heaviest(
    neighbours: Sequence[set[int]],
    weights: Sequence[int],
    settings: Settings,
    clock: Clock,
    outcome: SetOutcome,
) -> None:
    """Find and prove a heaviest independent set, which is also maximal.

    If the clock stops it, `outcome` has the best set and bound that were reached, if any.
    """
    everything = range(len(weights))
    if settings.uses("chordal") and (order := elimination_order(neighbours)) is not None:
        outcome.members = extended(along_order(neighbours, weights, order), neighbours, everything)
        outcome.bound = sum(weights[v] for v in outcome.members)
        return

    graph = ReducedGraph(neighbours, weights, settings.disable, clock)
    start = graph.mark()
    graph.reduce()
    reduced = graph.mark()
    searcher = _Searcher(graph, settings, clock)
    parts = [(nodes, searcher.first_bounds(nodes)) for nodes in searcher.components(everything)]

    def publish() -> None:
        members = graph.lift((v for _, best in parts for v in best.members or ()), start, reduced)
        outcome.members = extended(members, neighbours, everything)
        outcome.bound = reduced.gain + sum(best.bound for _, best in parts)

    try:
        if any(len(nodes) > SMALL for nodes, _ in parts):
            publish()  # Compiling cannot be interrupted.
        # Every component gets a good set before any gets a proof, in case time runs out.
        annealings = [searcher.anneal(nodes, best) for nodes, best in parts]
        for (nodes, best), annealing in zip(parts, annealings, strict=True):
            _finish(searcher.connected(nodes, best, annealing))
            best.bound = best.weight
    finally:
        publish()


def _finish(task: Task) -> None:
    stack = [task]
    while stack:
        if (needed := next(stack[-1], None)) is None:
            stack.pop()
        else:
            stack.append(needed)


class _Searcher:
    """Branch and reduce, which hands components that are small or dense to the bit-set search."""

    def __init__(self, graph: ReducedGraph, settings: Settings, clock: Clock) -> None:
        self.graph, self.settings, self.clock = graph, settings, clock
        self.neighbours, self.weights = graph.neighbours, graph.weights

    def components(self, nodes: Iterable[int]) -> list[list[int]]:
        """The components of those nodes that are left, smallest first."""
        alive, seen, found = self.graph.alive, set[int](), []
        for first in nodes:
            if alive[first] and first not in seen:
                seen.add(first)
                component = [first]
                for v in component:
                    fresh = self.neighbours[v] - seen
                    seen |= fresh
                    component += fresh
                found.append(sorted(component))
        return sorted(found, key=len)

    def bound(self, nodes: list[int]) -> int:
        return cover_bound(self.neighbours, self.weights, nodes, self.clock)

    def first_bounds(self, nodes: list[int]) -> Best:
        best = Best(0, self.bound(nodes))
        best.offer(greedy_set(self.neighbours, self.weights, nodes), self.weights)
        return best

    def anneal(self, nodes: list[int], best: Best) -> Annealing | None:
        if len(nodes) <= SMALL or best.is_proved or {"annealing", "compiled"} & self.settings.disable:
            return None
        annealing = Annealing(self.neighbours, self.weights, nodes, best, self.settings.seed, self.clock)
        annealing.cool(3)
        return annealing

    def connected(self, nodes: list[int], best: Best, annealing: Annealing | None = None) -> Task:
        """Raise `best` to the optimum of a component, if that is heavier."""
        graph, neighbours, weights = self.graph, self.neighbours, self.weights
        if best.is_proved:
            return
        if self.settings.uses("bitsets") and self._suits_bitsets(nodes):
            compiled = len(nodes) > SMALL and self.settings.uses("compiled") and fits_kernel(weights, nodes)
            between_slices = annealing.advance if annealing else None
            search_bitsets(neighbours, weights, nodes, best, self.clock, compiled, between_slices)
            return
        v = max(nodes, key=lambda v: (len(neighbours[v]), weights[v]))
        for decide in (graph.remove, graph.take):
            start = graph.mark()
            decide(v)
            graph.reduce()
            reduced = graph.mark()
            gain = reduced.gain - start.gain
            rest = Best(best.weight - gain, best.bound - gain)
            yield self._scattered(nodes, rest)
            members = None if rest.members is None else graph.lift(rest.members, start, reduced)
            graph.restore(start)
            if members is not None:
                best.offer(sorted(members), weights)

    def _scattered(self, nodes: list[int], best: Best) -> Task:
        """The same for what is left of `nodes`, which may have fallen apart."""
        if best.is_proved:
            return
        parts = [(part, self.bound(part)) for part in self.components(nodes)]
        hoped = sum(bound for _, bound in parts)
        members: list[int] = []
        for part, bound in parts:
            # Even if the others reach their bounds, this part must beat what they leave.
            found = Best(best.weight - (hoped - bound), bound)
            yield self.connected(part, found)
            if found.members is None:
                return
            hoped -= bound - found.weight
            members += found.members
        best.offer(members, self.weights)

    def _suits_bitsets(self, nodes: Sequence[int]) -> bool:
        degrees = sum(len(self.neighbours[v]) for v in nodes)
        return len(nodes) <= SMALL or (
            len(nodes) <= _LARGEST_BITSET and degrees > _SPARSE_DEGREE * len(nodes)
        )
