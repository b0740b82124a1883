"""SSMatrix: strongly separate every pair of nodes.

The paper only cites it (Addanki et al. 2020). This reconstruction agrees with what appendix D says
about it, and was not checked against the 2020 paper.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain, islice, repeat
from math import comb
from operator import mul

from sepopt.approx.catalogue import METHODS
from sepopt.approx.common import costliest, log, nodes_with_edges, record_steps, report_too_few, rows_of
from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.result import Promise
from sepopt.core.settings import Settings
from sepopt.core.vectors import fewest_interventions, lightest_first

FALLBACK = "No guess of SSMatrix fits this m, so the exact optimum for a complete graph took its place."


def design(problem: Problem, settings: Settings, clock: Clock, outcome: Incumbent) -> None:
    """Run SSMatrix on the nodes with an edge, as if they were all adjacent."""
    nodes = nodes_with_edges(problem)
    size, m = len(nodes), problem.m
    outcome.promise = Promise(
        METHODS["ssmatrix"].source,
        ratio=2,
        allowance=0,
        conditions="the nodes with an edge are all adjacent, and m is large enough to prove 2 for any costs",
        conditions_met=False,
    )
    needed = fewest_interventions(size, strong=True)
    if m < needed:
        report_too_few(outcome, m, needed, f"it treats {size} nodes as all adjacent")
        return
    vectors, fell_back = ssmatrix([problem.weights[v] for v in nodes], m, clock)
    outcome.promise = replace(
        outcome.promise,
        conditions_met=len(problem.edges) == comb(size, 2) and (fell_back or is_within_two(size, m, clock)),
    )
    record_assignment(outcome, size, m, fell_back)
    outcome.rows = rows_of(problem, [[v] for v in nodes], vectors)


def record_assignment(outcome: Incumbent, size: int, m: int, fell_back: bool) -> None:
    """Say which of the three ways gave the vectors. Only one of them measures SSMatrix."""
    assert outcome.promise
    if fell_back:
        outcome.promise = replace(outcome.promise, departures=(*outcome.promise.departures, FALLBACK))
    record_steps(outcome, ["unit vectors" if size <= m else "exact fallback" if fell_back else "SSMatrix"])


def ssmatrix(costs: Sequence[int], m: int, clock: Clock) -> tuple[list[int], bool]:
    """A vector for each cost, none inside another, and whether the exact optimum had to supply them.

    There must be at most C(m, ⌊m/2⌋) costs. Takes O(Nm) steps for N costs.
    """
    size = len(costs)
    if size <= m:  # The guess of a unit vector for everyone fits, and no guess is cheaper.
        return [1 << i for i in range(size)], False
    order = costliest(range(size), costs)
    falling = [costs[i] for i in order]
    price = {}
    for units in range(m + 1):
        clock.check()
        if weights := _guess_weights(size, m, units):
            price[units] = sum(map(mul, falling, weights))
    if price:
        best = min(price, key=price.__getitem__)
        vector_of = dict(zip(order, _guess_vectors(size, m, best), strict=False))
        return [vector_of[i] for i in range(size)], False

    from sepopt.core.complete import strong_rows

    vectors = strong_rows(costs, m)
    assert vectors is not None
    return vectors, True


def _guess_vectors(size: int, m: int, units: int) -> Iterator[int]:
    """Unit vectors on private columns, then the lightest non-zero vectors on the shared columns.

    Each of those also gets the marker column for its weight. Two of one weight differ on the shared
    columns, and two of different weights each have a marker that the other lacks.
    """
    yield from (1 << column for column in range(units))
    shared = m - units - log(size)
    for vector in islice(lightest_first(shared), 1, None):
        yield vector << units | 1 << units + shared + vector.bit_count() - 1


def _guess_weights(size: int, m: int, units: int) -> list[int] | None:
    """The weights of the first `size` of those vectors, or None if the columns or markers run out."""
    shared = max(0, m - units - log(size))
    marked = ((weight + 1, comb(shared, weight)) for weight in range(1, log(size) + 1))
    weights = _first_weights(size, units, marked)
    return weights if len(weights) == size else None


def _first_weights(size: int, units: int, supply: Iterator[tuple[int, int]]) -> list[int]:
    """`units` ones, then each (weight, how many) of the supply, cut off at `size` entries."""
    heavier = chain.from_iterable(repeat(weight, min(many, size)) for weight, many in supply)
    return list(islice(chain(repeat(1, units), heavier), size))


def is_within_two(size: int, m: int, clock: Clock) -> bool:
    """Whether SSMatrix provably costs at most twice the optimum on this complete graph, for any costs.

    An optimum has some number of unit vectors, and its other rows avoid their columns. On c columns
    at most C(c, k) of those rows weigh k ≤ c/2 or less (the LYM inequality), which bounds its
    weights from below. Costs fall along the rows, so it is enough that for each number of units
    some guess has every prefix sum of weights within twice that of the bound.
    """
    if m >= size:
        return True
    for units in range(m + 1):
        rest = m - units
        heavier = ((k, comb(rest, k) - comb(rest, k - 1)) for k in range(3, rest // 2 + 1))
        least = _first_weights(size, units, chain([(2, comb(rest, 2))], heavier))
        if len(least) < size:
            continue
        clock.check()
        guesses = filter(None, (_guess_weights(size, m, guess) for guess in range(units, -1, -1)))
        if not any(
            all(ours <= 2 * bound for ours, bound in zip(accumulate(weights), accumulate(least), strict=True))
            for weights in guesses
        ):
            return False
    return True
