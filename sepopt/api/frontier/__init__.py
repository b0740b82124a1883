"""The optimum against the number of experiments, or against what is left unseparated."""

from sepopt.api.frontier.curve import Frontier
from sepopt.api.frontier.tracing import frontier

__all__ = ["Frontier", "frontier"]
