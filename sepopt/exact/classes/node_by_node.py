"""Colour the nodes with the vectors of one weight, node by node, leaving few out. For kernels alone.

`colours[c]` is the set of nodes that have or may still take colour c.
"""

from sepopt.core.compiled import helper
from sepopt.exact.classes.node_sets import (
    Ints,
    Nodes,
    both,
    either,
    load,
    only,
    pop,
    size,
    some,
    store,
    without,
)
from sepopt.exact.classes.prices import Graph


@helper
def with_choices(colours: Ints, nodes: Nodes) -> tuple[Nodes, Nodes, Nodes]:
    """The nodes that have at least one, two and three colours."""
    one = two = three = without(nodes, nodes)
    for c in range(len(colours)):
        offered = both(nodes, load(colours[c]))
        one, two, three = (
            either(one, offered),
            either(two, both(one, offered)),
            either(three, both(two, offered)),
        )
    return one, two, three


@helper
def _conflict(graph: Graph, colours: Ints, nodes: Nodes, forced: Nodes, trial: Ints) -> Nodes:
    """Give nodes their last colour until one has none. Return the nodes behind that, if it happens."""
    count, steps = len(colours), len(colours)
    for c in range(count):
        store(trial[c], both(nodes, load(colours[c])))
    done = later = core = without(nodes, nodes)
    while some(forced) and not some(core):
        v, forced = pop(forced)
        c, done = 0, either(done, only(v))
        while not some(both(load(trial[c]), only(v))):
            c += 1
        hit = both(load(trial[c]), load(graph.adjacent[v]))
        store(trial[c], without(load(trial[c]), hit))
        store(trial[steps], hit)
        trial[steps, 2], steps = v, steps + 1
        one, two, _ = with_choices(trial[:count], hit)
        core, later = without(hit, one), either(later, without(hit, two))
        if not some(forced):
            forced, later = without(later, done), core
    if some(core):
        core = only(pop(core)[0])
        for step in range(steps - 1, count - 1, -1):
            if some(both(core, load(trial[step]))):
                core = either(core, only(trial[step, 2]))
    return core


@helper
def least_left_out(
    graph: Graph, colours: Ints, nodes: Nodes, room: int, spare: Ints, trial: Ints
) -> tuple[int, int]:
    """Each conflict leaves a node out. Return that cost and the work; `spare` keeps the other costs."""
    for v in range(len(graph.costs)):
        spare[v] = graph.costs[v]
    one, two, _ = with_choices(colours, nodes)
    least, work = 0, 0
    while least <= room:
        forced = both(nodes, without(one, two))
        core, work = _conflict(graph, colours, nodes, forced, trial), work + 6 + size(forced)
        if not some(core):
            break
        rest, share = core, spare[pop(core)[0]]
        while some(rest):
            v, rest = pop(rest)
            share = min(share, spare[v])
        least += share
        while some(core):
            v, core = pop(core)
            spare[v] -= share
            if not spare[v]:
                nodes = without(nodes, only(v))
    return least, work


@helper
def next_node(graph: Graph, colours: Ints, nodes: Nodes, room: int, spare: Ints) -> tuple[int, int]:
    """The node to branch on, and a colour that it can take from nobody, or -1."""
    _, two, three = with_choices(colours, nodes)
    rest = without(nodes, two)
    candidates = without(rest, rest)
    while some(rest):
        v, rest = pop(rest)
        if spare[v] > room:
            candidates = either(candidates, only(v))
    if not some(candidates):
        candidates = without(nodes, three) if some(without(nodes, three)) else nodes
    best, record = -1, -1.0
    while some(candidates):
        v, candidates = pop(candidates)
        choices, pressure = 0, 0
        for c in range(len(colours)):
            if some(both(load(colours[c]), only(v))):
                rivals = both(both(nodes, load(colours[c])), load(graph.adjacent[v]))
                if not some(rivals):
                    return v, c
                choices, pressure = choices + 1, pressure + size(rivals) + size(without(rivals, three))
        score = pressure * float(graph.strides[v]) / (1 if choices == 1 else 2 * choices * choices)
        if score > record:
            best, record = v, score
    return best, -1
