"""The class search's tree, depth first on a stack that can be copied and resumed. Compiled.

Some optimal design gives each vector in turn a *maximal* independent set of the nodes that are left,
and among the vectors of one weight gives the first the set that gains most.
"""

from typing import Any, NamedTuple

import numpy as np

from sepopt.core.compiled import helper, kernel
from sepopt.exact.classes import MOST_NODES
from sepopt.exact.classes.node_by_node import least_left_out, next_node, with_choices
from sepopt.exact.classes.node_sets import (
    Ints,
    both,
    either,
    load,
    must_take_one,
    only,
    pop,
    size,
    some,
    store,
    total,
    without,
)
from sepopt.exact.classes.prices import Graph, Rest, open_to, reprice

MOST_COLOURS = 10
# What an entry of the stack does next: start a class, grow it, branch on it, or colour node by node.
START, _GROW, _BRANCH, _COLOUR, FOUND = range(5)
ENTRY = np.dtype(
    [
        # The nodes without a class, and the cost of the others. `place` counts the vectors used.
        ("left", "i8", 2),
        *((name, "i8") for name in ("task", "paid", "place", "weight", "vectors")),
        # The place of the latest pricing, and the gain of the last class.
        *((name, "i8") for name in ("priced", "cap")),
        # A growing class, the nodes that may join it, and those that must end beside one of its own.
        # While colouring: the nodes left out, and those undecided.
        *((name, "i8", 2) for name in ("held", "free", "passed")),
        *((name, "i8") for name in ("gain", "needed", "count")),
    ]
)


class Tree(NamedTuple):
    """An entry has a row of `branches` and of `colours`; a place has a pricing and one of the `classes`."""

    stack: Any
    branches: Ints
    colours: Ints
    pricings: Any
    classes: Ints
    scratch: Ints


class Rules(NamedTuple):
    """Designs may cost `most`. At the place `divided`, only sets with the piece's `residue` are followed.

    With at most `few` to spend on nodes left out, colouring is quicker. It is -1 on dense graphs.
    `plans` are for the prices at the root, and at each later weight.
    """

    most: int
    few: int
    divided: int
    modulus: int
    residue: int
    plans: Ints


@helper
def _start(graph: Graph, tree: Tree, rules: Rules, top: int) -> tuple[int, int]:
    """Bound what is left, and choose how to go on. Each task returns the change of `top`, and its work."""
    entry = tree.stack[top]
    left = load(entry.left)
    if not entry.vectors:
        entry.weight += 1
        entry.vectors = graph.vectors[entry.weight] if entry.weight < len(graph.vectors) else 0
    least = entry.paid + entry.weight * total(graph.costs, left)
    if least > rules.most or (some(left) and not entry.vectors):
        return -1, 2
    if not some(left):
        entry.task = FOUND
        return 0, 2
    mixed = (left[0] * 0x5851F42D4C957F2D + left[1] * 0x14057B7EF767814F) >> 40
    if entry.place == rules.divided and mixed % rules.modulus != rules.residue:
        return -1, 2
    is_new, work = entry.vectors == graph.vectors[entry.weight], 2
    store(entry.held, without(left, left))
    store(entry.passed, without(left, left))
    store(entry.free, open_to(graph, left, entry.weight))
    may_colour = is_new and 1 < entry.vectors <= MOST_COLOURS and rules.few >= 0
    colours = may_colour and rules.most - least <= rules.few
    if is_new and not colours:
        pricing, plan = tree.pricings[entry.place], rules.plans[min(1, entry.place)]
        # The root keeps its prices from one pass to the next.
        if entry.priced != entry.place:
            rest, parent = Rest(left, entry.weight, entry.vectors), tree.pricings[entry.priced]
            work += reprice(graph, pricing, parent, rest, rules.most - entry.paid, plan, tree.scratch)
        gap = rules.most - entry.paid - pricing.bound
        entry.priced, entry.cap = entry.place, pricing.most[entry.weight]
        if gap < 0:
            return -1, work
        # Prices that explain little of the cost would let too many classes through.
        colours = may_colour and 6 * gap > rules.most - least
    if colours:
        entry.task, entry.paid, entry.count = _COLOUR, least, 0
        for c in range(entry.vectors):
            store(tree.colours[top, c], left)
        return 0, work
    pricing = tree.pricings[entry.priced]
    entry.task, entry.gain, entry.needed = _GROW, 0, entry.paid + total(pricing.prices, left)
    for k in range(entry.weight + 1, len(graph.vectors)):
        entry.needed -= graph.vectors[k] * pricing.most[k]
    return 0, work


@helper
def _grow(graph: Graph, tree: Tree, rules: Rules, top: int) -> tuple[int, int]:
    entry, listed = tree.stack[top], tree.branches[top]
    held, free, passed = load(entry.held), load(entry.free), load(entry.passed)
    # The classes of this weight must together gain enough, and this one gains most.
    enough = -((rules.most - entry.needed) // entry.vectors)
    if max(enough, entry.gain) > entry.cap or (entry.gain < enough and not some(free)):
        return -1, 2
    fewest = free
    rest = passed if entry.gain < enough else either(free, passed)
    while some(rest):
        v, rest = pop(rest)
        # A maximal set holds each node or a neighbour.
        near = both(free, either(only(v), load(graph.adjacent[v])))
        if not some(near):
            return -1, 3
        if size(near) < size(fewest):
            fewest = near
    if not some(free):
        store(tree.classes[entry.place], held)
        store(entry.left, without(load(entry.left), held))
        entry.task, entry.cap, entry.paid = (
            START,
            entry.gain,
            entry.paid + entry.weight * total(graph.costs, held),
        )
        entry.place, entry.vectors = entry.place + 1, entry.vectors - 1
        return 0, 4
    entry.task, entry.count = _BRANCH, MOST_NODES + 1
    if entry.gain < enough:
        gains, room = tree.pricings[entry.priced].gains[entry.weight], enough - 1 - entry.gain
        entry.count = must_take_one(graph.adjacent, gains, free, room, tree.scratch[1], listed)
    if size(fewest) < entry.count:
        entry.count = size(fewest)
        for i in range(entry.count):
            listed[i], fewest = pop(fewest)
    return 0, 10 + size(free)


@helper
def _branch(graph: Graph, tree: Tree, rules: Rules, top: int) -> tuple[int, int]:
    entry, child = tree.stack[top], tree.stack[top + 1]
    if not entry.count:
        return -1, 0
    entry.count -= 1
    v = tree.branches[top, entry.count]
    store(entry.free, without(load(entry.free), only(v)))
    tree.stack[top + 1] = entry
    store(entry.passed, either(load(entry.passed), only(v)))
    store(child.held, either(load(child.held), only(v)))
    store(child.free, without(load(child.free), load(graph.adjacent[v])))
    store(child.passed, without(load(child.passed), load(graph.adjacent[v])))
    child.task, child.gain = _GROW, child.gain + tree.pricings[entry.priced].gains[entry.weight, v]
    return 1, 1


@helper
def _colour(graph: Graph, tree: Tree, rules: Rules, top: int) -> tuple[int, int]:
    """`paid` has those left out at the next weight and the others at this; `count` is the colours used."""
    entry, spare = tree.stack[top], tree.scratch[1]
    colours = tree.colours[top, : entry.vectors]
    free = with_choices(colours, load(entry.free))[0]
    stuck = without(load(entry.free), free)
    out, entry.paid = either(load(entry.held), stuck), entry.paid + total(graph.costs, stuck)
    room = rules.most - entry.paid
    least, work = least_left_out(graph, colours, free, room, spare, tree.scratch[5:])
    if least > room:
        return -1, work
    if not some(free):
        for c in range(entry.vectors):
            store(tree.classes[entry.place + c], without(load(colours[c]), out))
        store(entry.left, out)
        entry.task, entry.paid = START, entry.paid - (entry.weight + 1) * total(graph.costs, out)
        entry.place, entry.vectors = entry.place + entry.vectors, 0
        return 0, work
    v, harmless = next_node(graph, colours, free, room - least, spare)
    store(entry.free, without(free, only(v)))
    store(entry.held, out)
    # The children go above the entry, which becomes the child that leaves v out, or else the last of them.
    stays, above = harmless < 0 and spare[v] <= room - least, top
    last = min(entry.vectors - 1, entry.count) if harmless < 0 else harmless
    offered = 0
    for c in range(max(0, harmless), last + 1):
        offered |= some(both(load(colours[c]), only(v))) << c
    while offered:
        c, rest = pop((offered, offered))
        offered = rest[0]
        above += 1
        place = above if offered or stays else top
        tree.stack[place] = entry
        tree.stack[place].count = max(entry.count, c + 1)
        for other in range(entry.vectors):
            lost = load(graph.adjacent[v]) if other == c else only(v)
            store(tree.colours[place, other], without(load(colours[other]), lost))
    if stays:
        store(entry.held, either(out, only(v)))
        entry.paid += graph.costs[v]
    return above - top - (not stays), work + 20


@kernel
def explore(graph: Graph, tree: Tree, rules: Rules, top: int, work: int) -> tuple[int, int]:
    """Go on until the stack is empty, its top is FOUND or the work is spent. Return top and work left."""
    while top >= 0 and work > 0 and tree.stack[top].task != FOUND:
        task = tree.stack[top].task
        if task == _BRANCH:
            change, spent = _branch(graph, tree, rules, top)
        elif task == _GROW:
            change, spent = _grow(graph, tree, rules, top)
        elif task == _COLOUR:
            change, spent = _colour(graph, tree, rules, top)
        else:
            change, spent = _start(graph, tree, rules, top)
        top, work = top + change, work - spent
    return top, work
