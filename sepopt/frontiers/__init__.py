"""The optimum against the number of experiments, or against what is left unseparated."""

from sepopt.frontiers.curve import Frontier
from sepopt.frontiers.tracing import frontier

__all__ = ["Frontier", "frontier"]
