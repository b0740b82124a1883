"""Reading graphs and costs, and writing plans."""

from sepopt.io.reading import read_graph, read_importance
from sepopt.io.writing import write_graph

__all__ = ["read_graph", "read_importance", "write_graph"]
