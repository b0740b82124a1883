"""The two questions that Algorithm 3 asks of a graph, answered quickly."""

from collections import deque
from collections.abc import Iterable, Sequence

from sepopt.core.clock import Clock

# A bit set costs about as much to intersect as a hashed set with one member for this many bits.
_BITS_PER_MEMBER = 300


class Adjacency:
    """A whole graph, shared by all the rounds of a call. If it is `dense`, it also keeps bit sets."""

    def __init__(self, neighbours: Sequence[set[int]]) -> None:
        self.neighbours, self.n = neighbours, len(neighbours)
        self.dense = self.n**2 <= sum(map(len, neighbours)) * _BITS_PER_MEMBER
        if self.dense:
            self._bits = [1 << v for v in range(self.n)]
            self._masks = [self._mask(adjacent) for adjacent in neighbours]

    def degrees_within(self, nodes: list[int]) -> list[int]:
        """The degree of each of `nodes` in the subgraph that they induce."""
        if self.dense:
            mask, masks = self._mask(nodes), self._masks
            return [(masks[v] & mask).bit_count() for v in nodes]
        inside = set(nodes)
        return [len(self.neighbours[v] & inside) for v in nodes]

    def has_few_independent_sets(self, nodes: list[int], most: int, clock: Clock) -> bool:
        """Whether `nodes` have at most `most` independent subsets, the empty one included."""
        count, pending = 1 + len(nodes), deque([set(nodes)])
        while pending and count <= most:
            clock.check()
            extensions = pending.popleft()
            while extensions and count <= most:
                adjacent = self.neighbours[extensions.pop()]
                pending.append(extensions - adjacent)
                count += len(pending[-1])
        return count <= most

    def _mask(self, nodes: Iterable[int]) -> int:
        return sum(map(self._bits.__getitem__, nodes))
