"""What setting one node can reveal, and which parts it leaves open. Node sets are bit masks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

from sepopt.core.design import ones
from sepopt.core.problem import Edge
from sepopt.graphs.meek import implied_arcs

_MOST_REMEMBERED_BITS = 1 << 29


class OpenGraph:
    """A connected chordal graph whose DAGs have no collider, and hold the known `arcs`.

    All that experiments have taught about a part that is still open is which nodes it has: they share
    their parents outside it, and the arrows inside it follow from the known arcs among its own nodes.
    """

    def __init__(self, size: int, lines: Iterable[Edge], arcs: Iterable[Edge]) -> None:
        self.adjacent, self._parents, self._heads = [0] * size, [0] * size, 0
        for u, v in arcs:
            self._parents[v] |= 1 << u
            self._heads |= 1 << v
        for u, v in [*lines, *self._arcs((1 << size) - 1)]:
            self.adjacent[u] |= 1 << v
            self.adjacent[v] |= 1 << u
        self._below = lru_cache(min(50_000, _MOST_REMEMBERED_BITS // size**2 + 16))(self._descend)

    def has_arrows(self, nodes: int) -> bool:
        heads = nodes & self._heads
        return bool(heads) and any(self._parents[v] & nodes for v in ones(heads))

    def arrows(self, nodes: int) -> tuple[dict[int, int], list[Edge]]:
        """Each node's parents among `nodes` after Meek's rules, and the edges that stay open."""
        parents = {v: self._parents[v] & nodes for v in ones(nodes)}

        def lines() -> list[Edge]:
            pairs = ((u, v) for v in parents for u in ones(self.adjacent[v] & nodes & ~parents[v]))
            return [(u, v) for u, v in pairs if u < v and not parents[u] >> v & 1]

        for u, v in implied_arcs(self._arcs(nodes), lines()):
            parents[v] |= 1 << u  # type: ignore[index, operator]
        return parents, lines()

    def outcomes(self, nodes: int, v: int) -> Iterator[list[int]]:
        """For each answer that setting v can give in the part `nodes`, the parts that stay open.

        The answer is v's parents, a clique. Each side of the part beyond v's neighbours hangs on some of
        those, its gate. If they are all parents, it stays open along with them. If not, it descends from v.
        """
        adjacent, around = self.adjacent, self.adjacent[v] & nodes
        has_arrows = self.has_arrows(nodes)
        sides = []
        for side in components(adjacent, nodes ^ around ^ 1 << v, least=1):
            gate = sum(1 << u for u in ones(around) if adjacent[u] & side)
            sides.append((side, gate, self._below(gate, side)))
        for clique in self._parent_sets(v, around, self.arrows(nodes)[0] if has_arrows else defaultdict(int)):
            above, parts = clique, [*self._below(clique | 1 << v, around ^ clique)]
            for side, gate, below in sides:
                if gate & ~clique:
                    parts += below
                else:
                    above |= side
            if above & above - 1:
                parts.append(above)
            yield [piece for part in parts for piece in self._split(part)] if has_arrows else parts

    def pieces(self, nodes: int) -> list[int]:
        """The open parts of any set of nodes, if nothing is known of it but the arcs."""
        return [piece for part in components(self.adjacent, nodes) for piece in self._split(part)]

    def after(self, nodes: int, first: int, without: int) -> list[int]:
        """The open parts if `first` is the source, and the nodes `without` are set."""
        parts = self._descend(1 << first, nodes ^ 1 << first)
        return [piece for part in parts for piece in self.pieces(part & ~without)]

    def revealed(self, nodes: int, clique: int) -> list[int]:
        """The open parts if the source is in the clique, or in a side that otherwise has no open edge."""
        above, parts = clique, []
        for side in components(self.adjacent, nodes ^ clique, least=1):
            parts += (below := self._below(clique, side))
            above |= 0 if below else side
        return [*parts, above] if above & above - 1 else parts

    def hull(self, nodes: int, kept: int) -> int:
        """The least part of `nodes` that holds `kept` and can come first in a DAG, with any arrows."""
        adjacent, waiting = self.adjacent, nodes & ~kept
        while waiting:
            v = waiting.bit_length() - 1
            waiting ^= 1 << v
            around = adjacent[v] & nodes
            if all(around & ~adjacent[u] == 1 << u for u in ones(around)):
                nodes ^= 1 << v
                waiting |= around & ~kept
        return nodes

    def _arcs(self, nodes: int) -> list[Edge]:
        return [(u, v) for v in ones(nodes & self._heads) for u in ones(self._parents[v] & nodes)]

    def _parent_sets(self, v: int, around: int, parents: dict[int, int]) -> Iterator[int]:
        """Each clique of v's neighbours that closes no directed triangle at v (Fang and He 2020)."""
        children = sum(1 << u for u in ones(around) if parents[u] >> v & 1)
        stack = [(0, around & ~children, parents[v])]
        while stack:
            clique, free, owed = stack.pop()
            if owed & ~free:
                continue
            if not free:
                yield clique
                continue
            u = (owed or free).bit_length() - 1
            if not owed:
                stack.append((clique, free ^ 1 << u, 0))
            clique |= 1 << u
            stack.append((clique, free & self.adjacent[u], (owed | parents[u] & around) & ~clique))

    def _descend(self, placed: int, rest: int) -> list[int]:
        """The open parts of `rest` if the clique `placed` comes before it, known arcs aside."""
        adjacent, parts, layer = self.adjacent, [], 0
        for u in ones(placed):
            layer |= adjacent[u] & rest
        while layer:
            rest ^= layer
            reached, unread = 0, layer
            while unread:
                u = unread.bit_length() - 1
                unread ^= 1 << u
                reached |= adjacent[u]
            tangles = components(adjacent, layer & reached) if layer & reached else []
            for tangle in tangles:
                # A node with more parents points at its neighbours with fewer, or there is a collider.
                by_parents: dict[int, int] = defaultdict(int)
                for u in ones(tangle):
                    by_parents[adjacent[u] & placed] |= 1 << u
                if len(by_parents) == 1:
                    parts.append(tangle)
                    continue
                first = by_parents[max(by_parents, key=int.bit_count)]
                placed |= first
                parts += components(adjacent, first)
                tangles += components(adjacent, tangle ^ first)
            placed |= layer
            layer = reached & rest
        return parts

    def _split(self, nodes: int) -> list[int]:
        """What the known arcs leave open of a part."""
        if not self.has_arrows(nodes):
            return [nodes]
        undecided: dict[int, int] = defaultdict(int)
        for u, v in self.arrows(nodes)[1]:
            undecided[u] |= 1 << v
            undecided[v] |= 1 << u
        return components(undecided, nodes)


def components(adjacent: list[int] | dict[int, int], nodes: int, least: int = 2) -> list[int]:
    """The connected parts of `least` or more nodes."""
    found = []
    while nodes:
        part = waiting = 1 << nodes.bit_length() - 1
        nodes ^= part
        while waiting and nodes:
            u = waiting.bit_length() - 1
            new = adjacent[u] & nodes
            nodes ^= new
            part |= new
            waiting ^= new | 1 << u
        if part.bit_count() >= least:
            found.append(part)
    return found
