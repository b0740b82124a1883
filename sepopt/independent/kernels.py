"""The compiled inner loops. Each call does about `work` elementary steps and can be resumed."""

import inspect
import math

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from sepopt.core.compiled import is_ready, kernel, lowest_one
from sepopt.independent import rules

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_HOTTEST, _COLDEST = 0.3, 0.02

for _, _function in inspect.getmembers(rules, inspect.isfunction):
    if _function.__module__ == rules.__name__:
        register_jitable(error_model="numpy", _nrt=False, forceinline=True)(_function)
# The process that compiles a kernel looks for it in its function's module.
rules.reduce.__module__ = rules.lift.__module__ = __name__
reduce, lift = kernel(rules.reduce), kernel(rules.lift)


def are_rules_ready() -> bool:
    if all(getattr(compiled, "signatures", None) for compiled in (reduce, lift)):
        return True
    state = rules.State._make(np.zeros(0, f"int{bits}") for bits in rules.BITS.values())
    return is_ready(lift, state, state.queued) and is_ready(reduce, state, 0, True)


@kernel
def branch(
    adjacent: Ints,
    weights: Ints,
    free: Ints,
    pending: Ints,
    path: Ints,
    totals: Ints,
    joiners: Ints,
    prices: Ints,
    depth: int,
    floor: int,
    work: int,
) -> tuple[int, bool]:
    """Go on with the search of `bitsets.search_in_python`, on rows of 64-bit words.

    At each depth, `free` has the candidates and `pending` those yet to be branched on. The search
    resumes by covering `free[depth]`. Returns the depth to resume at, which is -1 at the end, and
    whether `path[:depth]` is a set that cannot grow and weighs more than `floor`.
    """
    words = adjacent.shape[1]
    while work > 0:
        gap = floor - totals[depth]
        cliques = 0
        for i in range(words):
            left = free[depth, i]
            pending[depth, i] = 0
            may_join = joiners[i]
            while left:
                bit = lowest_one(left)
                left &= left - 1
                v = i * 64 + bit
                work -= 16 + cliques + words
                on_offer = 0
                for c in range(cliques):
                    on_offer += prices[c] & -(may_join[c] >> bit & 1)
                unpaid = weights[v]
                if gap < 0 or unpaid - on_offer > gap:
                    pending[depth, i] |= 1 << bit
                    continue
                c = 0
                while on_offer and unpaid:
                    if may_join[c] >> bit & 1:
                        if prices[c] > unpaid:
                            for j in range(i, words):
                                joiners[j, cliques] = joiners[j, c]
                            prices[cliques] = prices[c] - unpaid
                            prices[c] = unpaid
                            cliques += 1
                        for j in range(i, words):
                            joiners[j, c] &= adjacent[v, j]
                        unpaid -= prices[c]
                        on_offer -= prices[c]
                    c += 1
                if unpaid:
                    for j in range(i, words):
                        joiners[j, cliques] = adjacent[v, j]
                    prices[cliques] = unpaid
                    cliques += 1
                    gap -= unpaid

        i = 0
        while not pending[depth, i]:
            i += 1
            if i == words:
                i = 0
                depth -= 1
                if depth < 0:
                    return depth, False
        bit = lowest_one(pending[depth, i])
        v = i * 64 + bit
        can_grow = 0
        for j in range(words):
            free[depth + 1, j] = free[depth, j] & ~pending[depth, j] & ~adjacent[v, j]
            can_grow |= free[depth + 1, j]
        pending[depth, i] ^= 1 << bit
        path[depth] = v
        totals[depth + 1] = totals[depth] + weights[v]
        depth += 1
        work -= 16
        if not can_grow and totals[depth] > floor:
            return depth, True
    return depth, False


@kernel
def anneal(
    starts: Ints,
    targets: Ints,
    weights: Floats,
    inside: Ints,
    blocked: Floats,
    best: Ints,
    record: float,
    random: int,
    sweep: int,
    sweeps: int,
    work: int,
) -> tuple[float, int, int]:
    """Go on with one cooling of `sweeps` sweeps. A move puts a node in and its neighbours out.

    `blocked[v]` is the weight of the neighbours of v that are `inside`. A set that beats `record`
    is copied to `best`. Returns the new record, random state and sweep.
    """
    while sweep < sweeps and work > 0:
        temperature = _HOTTEST * math.exp(math.log(_COLDEST / _HOTTEST) * sweep / sweeps)
        total = 0.0
        for v in range(len(weights)):
            loss = blocked[v] - weights[v]
            if inside[v] or loss > 12 * temperature:
                continue
            random = (random * 1103515245 + 12345) & 0x7FFFFFFF
            if loss > 0 and random > math.exp(-loss / temperature) * 0x7FFFFFFF:
                continue
            inside[v] = 1
            work -= starts[v + 1] - starts[v]
            for i in range(starts[v], starts[v + 1]):
                u = targets[i]
                blocked[u] += weights[v]
                if inside[u]:
                    inside[u] = 0
                    for j in range(starts[u], starts[u + 1]):
                        blocked[targets[j]] -= weights[u]
        for v in range(len(weights)):
            total += weights[v] * inside[v]
        if total > record:
            record = total
            for v in range(len(weights)):
                best[v] = inside[v]
        work -= len(weights)
        sweep += 1
    return record, random, sweep
