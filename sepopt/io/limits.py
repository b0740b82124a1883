"""The largest input that is read. docs/formats.md states these."""

from sepopt.core.errors import InputError

MOST_NODES = 1_000_000
MOST_EDGES = 10_000_000
# Room for a line for each node and each edge, and as many again.
MOST_LINES = 2 * (MOST_NODES + MOST_EDGES)
MOST_CELLS = 100_000_000
MOST_BYTES = 1 << 30
MOST_NESTING = 100


def check_limit(place: str, count: int, most: int, things: str) -> None:
    if count > most:
        raise InputError(f"{place}: more than {most:,} {things}, which is the limit. Give a smaller input.")
