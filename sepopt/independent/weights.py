"""From the caller's weights to whole numbers. Plain ints and floats are read at once, not one by one."""

import math
import struct
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from operator import index
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sepopt.core.amounts import DECIMAL_DIGITS, Exact, exact, is_rounded, whole_multiples
from sepopt.core.errors import InputError, listing
from sepopt.core.problem import FLOAT_TOLERANCE
from sepopt.core.terms import Graph, costs_in_order, read_terms

# On fewer nodes, integers of any length are quick enough.
_LEAST_ROUNDED = 1000
_WORD_BITS = 61
# Up to this power, ten is exact as a float.
_MOST_PLACES = 22


@dataclass(frozen=True)
class Weights:
    """Node v weighs `multiples[v] × unit`, or a trace less if there is a `tolerance`.

    `add_up` is for the verifier: it sums some of the `given` weights without looking at the multiples.
    """

    given: list[Any]
    add_up: Callable[[Iterable[Any]], Exact]
    multiples: Sequence[int]
    unit: Fraction
    tolerance: Fraction = Fraction(0)


def read_weights(graph: Graph, may_round: bool) -> Weights:
    """The weights in the graph's order. With `may_round`, long floats are rounded up to fit a word."""
    given = costs_in_order(graph)
    return _integers(given) or _floats(given, may_round) or _one_by_one(graph)


def _one_by_one(graph: Graph) -> Weights:
    """This also words every fault."""
    terms = read_terms(graph)
    if terms.forbidden:
        nodes = listing(sorted(terms.forbidden, key=str), 5)
        raise InputError(f"The weight of {nodes} is infinite. Give every node a finite weight.")
    costs = list(terms.costs.values())
    return Weights(costs, sum, *whole_multiples(costs), FLOAT_TOLERANCE * terms.costs_are_rounded)


def _integers(given: list[Any]) -> Weights | None:
    try:
        whole = np.frombuffer(struct.pack(f"{len(given)}q", *given), np.int64)
    except (struct.error, TypeError):
        return None
    if whole.min(initial=0) < 0:
        return None
    return Weights(given, lambda some: sum(map(index, some)), *_lowest_terms(whole, 1))


def _floats(given: list[Any], may_round: bool) -> Weights | None:
    if not set(map(type, given)) <= {int, float, np.float64}:
        return None
    try:
        values = np.fromiter(given, float, len(given))
    except OverflowError:
        return None
    if not np.all((values == 0) | ((values > 1e-199) & (values < 1e199))):
        return None
    places = DECIMAL_DIGITS - 1 - math.floor(math.log10(values.max() or 1))
    if places >= 0:
        # No two short decimals are the same float, so one that gives the float is the one that it prints as.
        scale = 10 ** min(places, _MOST_PLACES)
        whole = np.rint(values * float(scale))
        if np.array_equal(whole / float(scale), values):
            return Weights(given, partial(_decimal_sum, scale), *_lowest_terms(whole.astype(np.int64), scale))
    if may_round and len(given) >= _LEAST_ROUNDED and any(is_rounded(x, exact(x, "A weight")) for x in given):
        return _rounded_up(given, values)
    return None


def _decimal_sum(scale: int, some: Iterable[float]) -> Fraction:
    return Fraction(sum(np.rint(np.fromiter(some, float) * float(scale)).astype(np.int64).tolist()), scale)


def _rounded_up(given: list[Any], values: NDArray[np.float64]) -> Weights:
    """A bound for these weights holds for the true ones. The verifier finds out if it is too loose."""
    shift = _WORD_BITS - math.frexp(values.sum())[1]
    # The next float is above the decimal that this one prints as.
    whole = np.ceil(np.ldexp(np.nextafter(values, np.inf), shift)).astype(np.int64)
    multiples = array("q", np.where(values > 0, np.maximum(whole, 1), 0).tobytes())
    unit = Fraction(2) ** -shift
    return Weights(given, lambda some: Fraction(math.fsum(some)), multiples, unit, FLOAT_TOLERANCE)


def _lowest_terms(whole: NDArray[np.int64], scale: int) -> tuple[Sequence[int], Fraction]:
    common = int(np.gcd.reduce(whole)) or 1
    return array("q", (whole // common).tobytes()), Fraction(common, scale)
