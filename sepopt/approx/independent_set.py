"""Algorithm 3: a costly set with few inner edges, from samples of cost buckets.

A guess U stands for the sample's share of an independent set, so only independent guesses are
tried. Each is tried with two collections of buckets: those that it meets, which is the collection
in the proof of Lemma C.6, and all of them.
"""

import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import filterfalse
from numbers import Real

from sepopt.approx.adjacency import Adjacency
from sepopt.approx.common import cost_of
from sepopt.core.amounts import whole_number
from sepopt.core.clock import Clock
from sepopt.core.errors import InputError
from sepopt.core.settings import Settings

MODES = ("auto", "exhaustive", "sampled")
DEFAULT_TRIALS = 100
# The mode "auto" is exhaustive up to this many guesses, as on any graph of 14 nodes.
_MOST_GUESSES = 1 << 14

# The buckets that U meets, and the nodes of all buckets that have no neighbour in U.
Guess = tuple[frozenset[int], list[int]]


@dataclass(frozen=True)
class Sampling:
    """How guesses are made. One source of randomness serves all the rounds of a call."""

    mode: str
    trials: int
    delta: Fraction
    rng: random.Random

    @classmethod
    def from_settings(cls, settings: Settings) -> "Sampling":
        if settings.mode not in MODES:
            raise InputError(f'There is no mode "{settings.mode}". Give auto, exhaustive or sampled.')
        if not (isinstance(settings.delta, Real) and 0 < float(settings.delta) < 1):
            raise InputError(f"delta is {settings.delta!r}. Give a number between 0 and 1, both excluded.")
        trials = DEFAULT_TRIALS if settings.trials is None else whole_number(settings.trials, "trials", 1)
        return cls(settings.mode, trials, Fraction(float(settings.delta)), random.Random(settings.seed))


class Search:
    """Algorithm 3 on the subgraph of `nodes`. Its thresholds keep the n of the whole graph."""

    def __init__(
        self,
        graph: Adjacency,
        nodes: list[int],
        weights: Sequence[int],
        gamma: Fraction,
        epsilon: Fraction,
        sampling: Sampling,
        clock: Clock,
    ) -> None:
        self.graph, self.neighbours, self.weights = graph, graph.neighbours, weights
        self.gamma, self.epsilon, self.sampling, self.clock = gamma, epsilon, sampling, clock
        # Free nodes add nothing to a set, and belong to no bucket.
        self.nodes = [v for v in nodes if weights[v]]
        self.bucket = cost_buckets(self.nodes, weights, gamma)
        self.k = max(1, len(set(self.bucket.values())))
        self.degree_limit = math.floor(epsilon * graph.n**2 / self.k)
        self.exhaustive = sampling.mode == "exhaustive" or (
            sampling.mode == "auto" and graph.has_few_independent_sets(self.nodes, _MOST_GUESSES, clock)
        )
        self._best = 0

    def first_reaching(self, rho: Fraction) -> list[int] | None:
        """The first Ẑ(U) that costs ρ(1 − 3γ) of the total (line 13), or None.

        It has at most εn² edges. In exhaustive mode there is one whenever an independent set costs
        ρ of the total (Lemma C.6).
        """
        target = rho * (1 - 3 * self.gamma) * cost_of(self.nodes, self.weights)
        found = (
            z for z in self.improving_sets(rho, self.sampling.delta) if cost_of(z, self.weights) >= target
        )
        return next(found, None) if self.nodes else []

    def improving_sets(self, rho: Fraction, delta: Fraction) -> Iterator[list[int]]:
        """Each Ẑ(U) that costs more than those before it (lines 5 to 12)."""
        self._best = 0
        for met, free in self._every_guess() if self.exhaustive else self._sampled_guesses(rho, delta):
            within_met = [v for v in free if self.bucket[v] in met]
            for z in [free] if len(within_met) == len(free) else [within_met, free]:  # line 7
                if self._is_promising(z):
                    filled = self.low_degree_fill(z)
                    if self._is_promising(filled):
                        self._best = cost_of(filled, self.weights)
                        yield sorted(filled)

    def low_degree_fill(self, z: list[int]) -> list[int]:
        """Ẑ: from each bucket, nodes by rising degree in Z until their degrees add up to εn²/k (8 to 12)."""
        spent: dict[int, int] = {}
        filled = []
        for degree, v in sorted(zip(self.graph.degrees_within(z), z, strict=True)):
            total = spent[self.bucket[v]] = spent.get(self.bucket[v], 0) + degree
            if total <= self.degree_limit:
                filled.append(v)
        return filled

    def _every_guess(self) -> Iterator[Guess]:
        """Every independent U. The sample is then the whole graph, and nothing is left to chance."""
        yield frozenset(), self.nodes
        pending = [(frozenset[int](), self.nodes, u) for u in reversed(self.nodes)]
        while pending:
            self.clock.check()
            met, free, u = pending.pop()
            met, free = met | {self.bucket[u]}, list(filterfalse(self.neighbours[u].__contains__, free))
            if self._is_promising(free):
                yield met, free
                pending += [(met, free, v) for v in reversed(free) if v > u]

    def _sampled_guesses(self, rho: Fraction, delta: Fraction) -> Iterator[Guess]:
        """Sample t nodes of each bucket (line 4). Each trial grows a random independent U among them."""
        rng = self.sampling.rng
        t = sample_size(self.k, rho, self.gamma, self.epsilon, delta)
        most_per_bucket = math.ceil(self.gamma * rho * t / 2)
        buckets: dict[int, list[int]] = {}
        for v in self.nodes:
            buckets.setdefault(self.bucket[v], []).append(v)
        sample = [v for members in buckets.values() for v in rng.sample(members, min(t, len(members)))]

        yield frozenset(), self.nodes
        for _ in range(self.sampling.trials):
            if not self._is_promising(self.nodes):
                return
            taken: Counter[int] = Counter()
            blocked: set[int] = set()
            free, unused = self.nodes, sample
            while unused and self._is_promising(free):
                self.clock.check()
                # U grows by half between looks at Z(U), so a large U takes few of them.
                drawn = rng.sample(unused, min(len(unused), 1 + taken.total() // 2))
                for u in drawn:
                    if u not in blocked and taken[self.bucket[u]] < most_per_bucket:
                        taken[self.bucket[u]] += 1
                        blocked |= self.neighbours[u]
                free = [v for v in free if v not in blocked]
                gone = set(drawn)
                unused = [v for v in unused if v not in blocked and v not in gone]
                yield frozenset(taken), free

    def _is_promising(self, nodes: list[int]) -> bool:
        """Whether a subset could improve. If none of Z(U) can, a larger U only shrinks it further."""
        return cost_of(nodes, self.weights) > self._best


def cost_buckets(nodes: list[int], weights: Sequence[int], gamma: Fraction) -> dict[int, int]:
    """Line 3: the i with (1 + γ)^i ≤ cost < (1 + γ)^(i + 1), in units of the smallest cost."""
    least = min((weights[v] for v in nodes), default=1)
    # A γ too small for a float is its own logarithm. The nudge keeps an exact power in its own bucket.
    step = Fraction(math.log1p(gamma)) or gamma
    index = {
        cost: math.floor(Fraction(math.log(cost) - math.log(least) + 1e-12) / step)
        for cost in {weights[v] for v in nodes}
    }
    return {v: index[weights[v]] for v in nodes}


def sample_size(k: int, rho: Fraction, gamma: Fraction, epsilon: Fraction, delta: Fraction) -> int:
    """t = 8k ln(4k / εδ) / εγρ. The constant is the one that the proof of Lemma C.4 uses."""
    logarithm = Fraction(math.log(math.ceil(4 * k / (epsilon * delta))))
    return math.ceil(8 * k * logarithm / (epsilon * gamma * rho))
