"""Choices about how to solve, as opposed to what to solve."""

import math
import os
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from sepopt.core.amounts import whole_number
from sepopt.core.errors import InputError, did_you_mean, listing

FORMULATIONS = ("bit", "vector", "level", "stable-set")

# What the exact search can do without. docs/exact.md gives the reason for each.
TECHNIQUES = (
    "annealing",
    "backjumping",
    "chordal",
    "chordal-complete",
    "chordal-set",
    "chordal-tables",
    "chordal-top",
    "classes",
    "colouring",
    "complete",
    "components",
    "copies",
    "counting",
    "direct",
    "levels",
    "low-degree",
    "obstacles",
    "profile-cuts",
    "quick-bound",
    "quick-design",
    "repair",
    "rounding-cuts",
    "sat-first",
    "stable-sets",
    "symmetry",
    "tree",
    "twins",
    "weight-limits",
)
# Techniques that are gone. Switching one off is still accepted, and changes nothing.
RETIRED: tuple[str, ...] = ("solver-cuts",)


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    threads: int | None = None
    solver: str = "auto"
    formulation: str | None = None
    # Names of the exact search's techniques that are switched off.
    disable: frozenset[str] = frozenset()
    # The rest is for the paper's algorithms.
    epsilon: Fraction | None = None
    delta: float = 0.05
    trials: int | None = None
    mode: str = "auto"
    verify_peeling: bool = False
    # The most `Clock.effort` that the default searches may spend on one part.
    effort: float = math.inf

    def uses(self, technique: str) -> bool:
        return technique not in self.disable

    @property
    def cores(self) -> int:
        """`threads`, or else the cores that this process may use."""
        return self.threads or usable_cores()

    @property
    def names_a_program(self) -> bool:
        """Whether the user asked for one integer program in place of the default search."""
        return self.solver != "auto" or self.formulation is not None


def usable_cores() -> int:
    """The cores that this process may run on, or fewer if its container has a quota."""
    allowed = getattr(os, "sched_getaffinity", None)
    cores = len(allowed(0)) if allowed else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def check_search_settings(settings: Settings) -> None:
    """Refuse a seed, thread count, formulation or technique that does not exist."""
    whole_number(settings.seed, "The seed")
    if settings.threads is not None and whole_number(settings.threads, "The number of threads", 1) > 1024:
        raise InputError(f"The number of threads is {settings.threads}. Give at most 1024.")
    chosen = [] if settings.formulation is None else [settings.formulation]
    for noun, names, known in (
        ("formulation", chosen, FORMULATIONS),
        ("technique", settings.disable.difference(RETIRED), TECHNIQUES),
    ):
        for name in names:
            if name not in known:
                raise InputError(
                    f'There is no {noun} "{name}".{did_you_mean(name, known)} There are {listing(known, 20)}.'
                )
