"""Weighted reductions: local changes that shrink a graph and keep its optimum, up to a known gain.

The rules are those of Lamm, Schulz, Strash, Williger and Zhang (2019) and of Gellner, Lamm, Schulz,
Strash and Zaválnij (2021). Each has its reason beside it.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from sepopt.core.clock import Clock

RULES = ("neighbourhood", "simplicial", "fold", "domination", "twins")

# Folding copies the edges of one neighbour to the other, which pays only if they are few.
_MOST_COPIED_EDGES = 8

# (node, leader, blockers): add the node to a set that holds the leader, if any, and no blocker.
Step = tuple[int, int | None, Collection[int]]


class Mark(NamedTuple):
    changes: int
    steps: int
    gain: int


class ReducedGraph:
    """A graph that is changed in place, and can be put back.

    Its optimum plus `gain` is the optimum of the graph that it came from, among the sets that agree
    with the calls to `take` and `remove`. Nodes that are `alive` have positive weights once reduced.
    """

    def __init__(
        self, neighbours: Sequence[set[int]], weights: Sequence[int], disable: Collection[str], clock: Clock
    ) -> None:
        self.neighbours = list(map(set.copy, neighbours))
        self.weights = list(weights)
        self.alive = [True] * len(weights)
        self.gain = 0
        self._rules = frozenset(RULES).difference(disable)
        self._clock = clock
        self._steps: list[Step] = []
        # A removed node, or (node, its old weight, the neighbours that it gained).
        self._changes: list[int | tuple[int, int, Collection[int]]] = []
        self._touched = set(range(len(weights)))

    def remove(self, v: int) -> None:
        """Leave v out of the set. `neighbours[v]` keeps the neighbours that it had."""
        neighbours = self.neighbours
        for u in neighbours[v]:
            neighbours[u].remove(v)
        self._touched |= neighbours[v]
        self.alive[v] = False
        self._changes.append(v)

    def take(self, v: int) -> None:
        """Put v in the set."""
        self.gain += self.weights[v]
        self._steps.append((v, None, ()))
        self.remove(v)
        for u in self.neighbours[v]:
            self.remove(u)

    def mean_degree(self, nodes: Sequence[int]) -> float:
        return sum(len(self.neighbours[v]) for v in nodes) / len(nodes)

    def mark(self) -> Mark:
        return Mark(len(self._changes), len(self._steps), self.gain)

    def lift(self, members: Iterable[int], start: Mark, end: Mark) -> set[int]:
        """An independent set at `end` as one at `start`, heavier by at least the gain between them."""
        chosen = set(members)
        for v, leader, blockers in reversed(self._steps[start.steps : end.steps]):
            if (leader is None or leader in chosen) and chosen.isdisjoint(blockers):
                chosen.add(v)
        return chosen

    def restore(self, mark: Mark) -> None:
        """Undo every change since the mark."""
        while len(self._changes) > mark.changes:
            change = self._changes.pop()
            if isinstance(change, int):
                self.alive[change] = True
                for u in self.neighbours[change]:
                    self.neighbours[u].add(change)
            else:
                v, self.weights[v], gained = change
                for u in gained:
                    self.neighbours[u].remove(v)
                    self.neighbours[v].remove(u)
        del self._steps[mark.steps :]
        self.gain = mark.gain

    def reduce(self) -> None:
        """Apply the rules around what has changed, cheap ones first, until none applies."""
        alive, neighbours = self.alive, self.neighbours
        unsettled: set[int] = set()
        while self._touched:
            while self._touched:
                # Low degrees go first: they are cheap, and spare a hub from being read again and again.
                touched, self._touched = self._touched, set()
                self._clock.check()
                for v in touched:
                    if alive[v] and (len(neighbours[v]) > 2 or not self._settle(v)):
                        unsettled.add(v)
            touched, unsettled = unsettled, set()
            for v in touched:
                if alive[v] and not self._settle(v):
                    self._clock.check()
                    self._drop_dominated(v)
            self._merge_twins(touched)

    def _settle(self, v: int) -> bool:
        """Try the rules that remove v."""
        neighbours, weights, rules = self.neighbours, self.weights, self._rules
        around, weight = neighbours[v], weights[v]
        if weight <= 0:
            self.remove(v)
            return True
        spare = weight
        for u in around:
            spare -= weights[u]
            if spare < 0:
                break
        else:
            if "neighbourhood" in rules:
                # Any set can swap its neighbours of v for v, and lose nothing.
                self.take(v)
                return True
        others = len(around) - 1
        for u in around if others else ():
            if len(neighbours[u]) <= others or len(around & neighbours[u]) < others:
                return others == 1 and "fold" in rules and self._fold(v)
        if "simplicial" not in rules:
            return False
        # The neighbours form a clique, so a best set holds v or exactly one of them. Count the
        # weight of v now, and charge it to whichever neighbour takes its place.
        self.gain += weight
        self._steps.append((v, None, around))
        self.remove(v)
        for u in around:
            if weights[u] <= weight:
                self.remove(u)
            else:
                self._changes.append((u, weights[u], ()))
                weights[u] -= weight
        return True

    def _fold(self, v: int) -> bool:
        """Remove a node whose two neighbours are not adjacent.

        If v weighs at least as much as a neighbour, that one is worth having only along with the other.
        """
        neighbours, weights = self.neighbours, self.weights
        a, b = sorted(neighbours[v], key=lambda u: (weights[u], u))
        weight = weights[v]
        if weight >= weights[a] + weights[b]:
            return False  # The merged node would not have a positive weight, which other rules rely on.
        merges = weight >= weights[b]
        if merges and len(neighbours[a]) < len(neighbours[b]):
            a, b = b, a
        elif not merges and (weight < weights[a] or len(neighbours[b]) > _MOST_COPIED_EDGES):
            return False
        self.gain += weight
        self._steps += [(v, None, (a, b)), (b, a, ())]
        self.remove(v)
        if merges:
            # Each is worth having only with the other, so one node stands for "both in place of v".
            self.remove(b)
            self._change(a, weights[a] + weights[b] - weight, neighbours[b] - neighbours[a])
        else:
            # b pays for displacing v, and a is allowed only where b is.
            self._change(a, weights[a], neighbours[b] - neighbours[a])
            self._change(b, weights[b] - weight, ())
        return True

    def _drop_dominated(self, v: int) -> None:
        """Remove each neighbour u that v can replace.

        A set with u holds no neighbour of v but u and nodes not adjacent to u. If those weigh no
        more than v, it can swap them for v.
        """
        if "domination" not in self._rules:
            return
        weights, around = self.weights, self.neighbours[v]
        for u in list(around):
            spare, beside = weights[v], self.neighbours[u]
            if weights[u] <= spare:
                for x in around:
                    if x not in beside:
                        spare -= weights[x]
                        if spare < 0:
                            break
                else:
                    self.remove(u)

    def _merge_twins(self, nodes: Iterable[int]) -> None:
        """Nodes with the same neighbours are in a best set together or not at all."""
        if "twins" not in self._rules:
            return
        first: dict[int, int] = {}
        for v in nodes:
            if self.alive[v]:
                twin = first.setdefault(hash(frozenset(self.neighbours[v])), v)
                if twin != v and self.neighbours[twin] == self.neighbours[v]:
                    self._steps.append((v, twin, ()))
                    self.remove(v)
                    self._change(twin, self.weights[twin] + self.weights[v], ())

    def _change(self, v: int, weight: int, gained: Collection[int]) -> None:
        self._changes.append((v, self.weights[v], gained))
        self.weights[v] = weight
        self.neighbours[v].update(gained)
        for u in gained:
            self.neighbours[u].add(v)
        self._touched.add(v)
        self._touched.update(gained)
