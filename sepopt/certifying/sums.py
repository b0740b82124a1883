"""From floating-point duals to the whole multipliers with which the checker closes a case."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from sepopt.certifying.program import Program
from sepopt.certifying.steps import Step, Writer
from sepopt.solvers.linear import Relaxation, Relaxed
from sepopt.solvers.rounding_cuts import Floats

# The checker adds prices up in 64 bits.
_PRICE_BITS = 50
# A relaxation's value keeps a far wider margin than this against its own rounding.
_FINEST_BITS = 100


@dataclass
class ExactSum:
    """Nothing in a case costs less than `bound`: it breaks this step, or its facts alone cost that much."""

    bound: int
    broken: Step | None = None

    def write(self, writer: Writer, bound: int) -> None:
        writer.write("close", [int(not self.broken)], [self.broken, 1] if self.broken else [])


class DualSum:
    """The same by duals: on the program's steps, and as prices on the nodes of some weights."""

    def __init__(self, program: Program, relaxation: Relaxation, relaxed: Relaxed) -> None:
        self.bound, self._value, self._grain = relaxed.bound, Fraction(relaxed.value), relaxation.grain
        self._offset, self._names = program.model.offset, program.names
        own, duals = np.split(np.maximum(-relaxed.duals, 0), [relaxation.own_rows])
        used = np.flatnonzero(duals)
        self._steps, self._duals = [program.steps[i] for i in used.tolist()], duals[used]
        for step in self._steps:
            step.justify()
        weights: Sequence[int] = getattr(relaxation, "weights", ())
        table = own.reshape(len(weights), len(program.names) + 1)[:, :-1]
        self._prices: list[tuple[int, Floats]] = list(zip(weights, table, strict=True))

    def write(self, writer: Writer, bound: int) -> None:
        """Rounding to multiples of 2^-bits loses less than the sum has to spare over `bound` − 1."""
        spare = self._value - Fraction(bound - 1 - self._offset, self._grain)
        size = sum(step.size for step in self._steps) + len(self._prices) * len(self._names) + 1
        bits = min(math.ceil(2 * size / spare).bit_length(), _FINEST_BITS)
        shift = max(0, self._grain.bit_length() - 1 - bits)
        cited: list[int | Step] = []
        for step, dual in zip(self._steps, self._duals.tolist(), strict=True):
            if times := round(math.ldexp(dual, bits)):
                cited += step, times << shift
        for weight, prices in self._prices:
            coarser = max(0, math.frexp(prices.max())[1] + bits - _PRICE_BITS)
            whole = zip(self._names, np.ldexp(prices, bits - coarser).astype(np.int64).tolist(), strict=True)
            if priced := [x for v, price in whole if price for x in (v, price)]:
                writer.cite(Step("sets", [self._names]))
                cited += writer.write("stable", [weight], priced), 1 << coarser + shift
        writer.write("close", [(1 << bits + shift) // self._grain], cited)
