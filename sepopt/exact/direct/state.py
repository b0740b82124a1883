"""All that the compiled search reads and writes, as one record.

Vectors are numbered lightest first, and a set of them is the bits of one word. A record of fixed size
reaches a kernel as a single pointer, which compiles sooner and runs faster than many arrays do.
"""

from typing import Annotated, Any, cast, get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

NODES = 256
VECTORS = 64
COLUMNS = 62
EDGES = NODES * (NODES - 1) // 2
WORDS = NODES // 64
CLIQUES = 40
# The colouring test takes fewer colours than this, and at most this many columns.
COLOURS = 8
COLOURED_COLUMNS = 7
# A set of vectors is looked up in pieces of this many bits.
PIECE = 11
CACHE_BITS = 14

# Scaled costs sum to less than 2^COST_BITS, importances to less than 2^IMPORTANCE_BITS, and priced
# importances to at most 2^PRICE_BITS. So no sum in a kernel comes near 2^63.
COST_BITS = 54
IMPORTANCE_BITS = 30
PRICE_BITS = 60
ENDLESS = 1 << 55
# Amounts that lose bits in scaling are also kept whole, in digits of this many bits.
DIGIT_BITS = 32
DIGITS = 8

# A subproblem is a row of these, followed by its domains. BRANCHED is the one node whose domain is yet to
# be propagated, or -1 for all. IS_SIBLING says that it only lost one of its lightest vectors.
BOUND, BORDERS, PRICE, BRANCHED, IS_SIBLING, HEADER = range(6)

Ints = NDArray[np.int64]
Nodes = NDArray[np.uint8]
Floats = NDArray[np.float64]


class State:
    """The fields of the record. An array's annotation gives its shape."""

    # The vectors.
    m: int
    count: int
    pieces: int
    vector: Annotated[Ints, VECTORS]
    ones: Annotated[Ints, VECTORS]
    heavier: Annotated[Ints, VECTORS]
    supersets: Annotated[Ints, VECTORS]  # Empty unless the problem is strong.
    holding: Annotated[Ints, COLUMNS]
    # For each need and piece of a set at an edge's first end: what suits one of them at the second.
    partners: Annotated[Ints, 4, -(-VECTORS // PIECE), 1 << PIECE]

    # The graph. A firm edge is worth more than the allowance, and a soft one may be missed.
    n: int
    words: int
    weight: Annotated[Ints, NODES]
    adjacent: Annotated[Ints, NODES, WORDS]
    first_need: int
    last_need: int
    firm_count: Annotated[Ints, 4, NODES]
    firm: Annotated[Nodes, 4, NODES, NODES]
    has_firm: int
    clique_count: int
    clique_size: Annotated[Ints, CLIQUES]
    clique: Annotated[Nodes, CLIQUES, NODES]
    soft_count: int
    soft_ends: Annotated[Nodes, EDGES, 2]
    soft_need: Annotated[Nodes, EDGES, 2]  # As each end sees it.
    importance: Annotated[Ints, EDGES]

    # The limits. Only designs whose scaled cost is under `below` are wanted.
    below: int
    allowance: int
    top_price: int
    max_size: int
    cost_digits: int
    whole_weight: Annotated[Ints, DIGITS, NODES]
    most_cost: Annotated[Ints, DIGITS]
    importance_digits: int
    whole_importance: Annotated[Ints, DIGITS, EDGES]
    most_missed: Annotated[Ints, DIGITS]

    # The subproblems that wait, the one in hand, and the changes to it that can be undone.
    depth: int
    stack: Annotated[Ints, NODES + 2, HEADER + NODES]
    domain: Annotated[Ints, NODES]
    announced: Annotated[Ints, NODES]  # The domain that the neighbours know of, or 0.
    borders: int  # Bit j says that a choice has told column j from column j + 1.
    orbit: Annotated[Ints, VECTORS]
    top: int
    trail_node: Annotated[Nodes, NODES * (VECTORS + 1)]
    trail_domain: Annotated[Ints, NODES * (VECTORS + 1)]

    # A design in the subproblem costs at least `plain`, and at least `bound` plus the amounts by which
    # its vectors' charges exceed what their nodes have `paid`.
    inherited: int  # The bound of its parent.
    plain: int
    bound: int
    price: int
    excess: int  # The importance that `bound` counts as missed, less the allowance.
    spare: int  # The allowance, less the importance that is certain to be missed.
    misses: Annotated[Ints, NODES, VECTORS]
    fewest_misses: Annotated[Ints, NODES]
    charge: Annotated[Ints, NODES, VECTORS]
    paid: Annotated[Ints, NODES]
    cheapest: Annotated[Ints, NODES]
    rise: Annotated[Ints, NODES]

    # What guides the search, and never decides what is true.
    work: int
    conflicts: Annotated[Floats, NODES]
    bump: float
    appeal: Annotated[Floats, NODES]
    urgency: Annotated[Floats, NODES]
    clique_credit: int
    pull: Annotated[Floats, NODES]  # By the number of open neighbours.
    colour_credit: int
    is_thorough: int  # Settle the lightest vectors first, with every test.

    # For the colouring test.
    can_colour: int
    firmly_adjacent: Annotated[Ints, 64]
    avoiding: Annotated[Ints, 1 << COLOURED_COLUMNS]  # The vectors with no one in a set of columns.
    shut_out: Annotated[Ints, COLOURED_COLUMNS]
    confined: Annotated[Ints, 1 << COLOURED_COLUMNS]
    blocked: Annotated[Ints, COLOURS]
    colouring: Annotated[Ints, 64, 4]
    coloured: Annotated[Ints, 1 << CACHE_BITS, 3]

    # Room to work in.
    room: Annotated[Ints, NODES, NODES]
    linked: Annotated[Ints, NODES, WORDS]
    usable: Annotated[Ints, WORDS]
    candidates: Annotated[Ints, WORDS]
    members: Annotated[Nodes, NODES]
    rises: Annotated[Ints, NODES]
    load: Annotated[Ints, COLUMNS]
    lower: Annotated[Ints, VECTORS]
    upper: Annotated[Ints, VECTORS]
    came_from: Annotated[Ints, VECTORS]
    cached_set: Annotated[Ints, 1 << CACHE_BITS]
    cached_width: Annotated[Ints, 1 << CACHE_BITS]


def _field(name: str, hint: Any) -> tuple[Any, ...]:
    if hint in (int, float):
        return name, np.int64 if hint is int else np.float64
    array, *shape = get_args(hint)
    return name, np.uint8 if array == Nodes else np.int64 if array == Ints else np.float64, tuple(shape)


_RECORD = np.dtype([_field(*item) for item in get_type_hints(State, include_extras=True).items()], align=True)


def blank_state() -> State:
    """Zeros. Only the pages that a problem touches take up memory."""
    return cast(State, np.zeros(1, _RECORD).view(np.recarray)[0])
