"""The optimum against the number of experiments, or against what is left unseparated."""

from sepopt.api.frontier.asking import frontier
from sepopt.api.frontier.curve import Frontier

__all__ = ["Frontier", "frontier"]
