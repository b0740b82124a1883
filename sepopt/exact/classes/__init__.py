"""The class search: give each vector, lightest first, a whole independent set (docs/levels.md)."""

MOST_NODES, MOST_COLUMNS = 128, 8
