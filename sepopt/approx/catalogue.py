"""The published methods by name: what each accepts and promises, and how to run it."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from sepopt.core.errors import InputError, did_you_mean, listing

if TYPE_CHECKING:
    from sepopt.core.clock import Clock
    from sepopt.core.incumbent import Incumbent
    from sepopt.core.problem import Problem
    from sepopt.core.settings import Settings
    from sepopt.independent.best import BestSet

PAPER = "Addanki, McGregor and Musco"
BOTH_KINDS = ("separating", "strong")
_SAMPLING = ("epsilon", "delta", "mode", "trials", "seed", "verify_peeling")


@dataclass(frozen=True)
class Method:
    """A method as `sepopt methods` lists it. `parameters` are keywords of `solve`."""

    name: str
    kinds: tuple[str, ...]
    parameters: tuple[str, ...]
    summary: str
    promise: str
    source: str

    @property
    def needs_epsilon(self) -> bool:
        return "epsilon" in self.parameters


def _by_name(*methods: Method) -> dict[str, Method]:
    return {method.name: method for method in methods}


METHODS = _by_name(
    Method(
        "log-n",
        BOTH_KINDS,
        (),
        "A vector of weight log n for each node of an LP-rounded vertex cover (strong: for each node).",
        "Every edge separated. Ratio 2 log n (strong: log n), for m ≥ 2 log n.",
        f"{PAPER}, section 3 and Lemma B.4",
    ),
    Method(
        "partition",
        BOTH_KINDS,
        ("epsilon",),
        "An LP-rounded vertex cover (strong: all nodes) split into 1/ε groups, one experiment each.",
        "At most εn² edges left. Ratio 2 (strong: 1), for m ≥ 1/ε.",
        f"{PAPER}, section 3 and appendix B.2",
    ),
    Method(
        "near-mis",
        BOTH_KINDS,
        _SAMPLING,
        "Peel nearly independent sets that are found by sampling.",
        "At most εn² edges left. Ratio 2 (strong: 4) + exp(−Ω(m)), for m > 2 log(1/ε).",
        f"{PAPER}, Algorithms 1 to 4",
    ),
    Method(
        "hyperfinite",
        BOTH_KINDS,
        ("epsilon", "verify_peeling"),
        "Peel nearly independent sets that are found by cutting the graph into small parts.",
        "At most εnΔ edges left. Ratio 2 (strong: 4) + exp(−Ω(m)), for m > 2 log max(1/ε, classes).",
        f"{PAPER}, Algorithm 5 and Propositions E.7 and E.8",
    ),
    Method(
        "greedy",
        BOTH_KINDS,
        ("verify_peeling",),
        "Peel exact maximum-cost independent sets.",
        "Every edge separated. Ratio 2 (strong: 4) + exp(−Ω(m)), for m > 2 log(classes).",
        f"Lindgren et al. 2018, as analysed by {PAPER}, appendices D and F",
    ),
    Method(
        "coloring",
        BOTH_KINDS,
        (),
        "One exact maximum-cost independent set, then a colouring of the rest.",
        "Every edge separated. No ratio.",
        "Lindgren et al. 2018, the baseline",
    ),
    Method(
        "ssmatrix",
        ("strong",),
        (),
        "Treat the graph as complete: unit vectors for the costliest nodes, marked vectors for the rest.",
        "Every edge separated. Ratio 2 on complete graphs, for large m.",
        "Addanki et al. 2020, reconstructed and not checked against that paper",
    ),
)

SET_METHODS = _by_name(
    Method(
        "near-mis",
        ("set",),
        _SAMPLING,
        "The best set of Algorithm 3, padded with costly nodes.",
        "At most εn² inner edges. Costs at least as much as any independent set (sampled mode may not).",
        f"{PAPER}, Algorithm 2 and Lemma C.7",
    ),
    Method(
        "hyperfinite",
        ("set",),
        ("epsilon", "verify_peeling"),
        "Exact independent sets of small parts, padded with costly nodes.",
        "At most εnΔ inner edges. Costs at least as much as any independent set.",
        f"{PAPER}, Algorithm 5 and Theorem E.6",
    ),
)


def run_method(name: str, problem: Problem, settings: Settings, clock: Clock, outcome: Incumbent) -> None:
    """Set `outcome.promise`, then its rows, or its reason and `working_m` if m is too small."""
    method = _look_up(name, METHODS, settings)
    if not problem.strong and "separating" not in method.kinds:
        raise InputError(f"The method {name} builds strong designs only. Add --strong, or pick another.")
    if problem.needs is not None:
        raise InputError(
            f"The method {name} cannot plan for the circles of a PAG, where edges differ in what they need. "
            "Use the method exact or fast, or add --strong to test every edge from both ends."
        )
    limits = {
        "forbidden nodes": bool(problem.forbidden),
        "a size limit": problem.max_size is not None,
        "a budget": problem.budget is not None,
        "importances": problem.importance_unit != 1 or max(problem.importance, default=1) != 1,
    }
    if refused := [limit for limit, given in limits.items() if given]:
        raise InputError(f"The method {name} cannot honour {listing(refused)}. Use the method exact or fast.")
    import_module(_module(name)).design(problem, settings, clock, outcome)


def run_set_method(name: str, problem: Problem, settings: Settings, clock: Clock, outcome: BestSet) -> None:
    """Set `outcome.promise`, then its members: a set that may hold the edges that the promise allows."""
    _look_up(name, SET_METHODS, settings)
    import_module(_module(name)).node_set(problem, settings, clock, outcome)
    if outcome.promise and outcome.promise.allowance >= len(problem.edges) > 0:
        outcome.notes.append(
            f"The allowance of {outcome.promise.allowance} excuses every edge ({len(problem.edges)}), "
            "so the set of all nodes would keep the promise too. Lower epsilon."
        )


def _look_up(name: str, methods: dict[str, Method], settings: Settings) -> Method:
    if name not in methods:
        raise InputError(f'There is no method "{name}".{did_you_mean(name, methods)} See `sepopt methods`.')
    if methods[name].needs_epsilon and settings.epsilon is None:
        raise InputError(
            f"The method {name} needs epsilon. Give one between 0 and 1, such as --epsilon 0.05."
        )
    return methods[name]


def _module(name: str) -> str:
    return f"sepopt.approx.{name.replace('-', '_')}"
