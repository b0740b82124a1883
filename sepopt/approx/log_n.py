"""The logarithmic approximation (section 3 and Lemma B.4)."""

from itertools import count
from math import comb

from sepopt.approx.catalogue import METHODS
from sepopt.approx.common import log, nodes_with_edges, report_too_few, rows_of
from sepopt.approx.vertex_cover import rounded_cover
from sepopt.core.clock import Clock
from sepopt.core.errors import counted
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.result import Promise
from sepopt.core.settings import Settings
from sepopt.core.vectors import of_weight


def design(problem: Problem, settings: Settings, clock: Clock, outcome: Incumbent) -> None:
    """Give each node of a cover its own vector of weight log n.

    Every design pays for a vertex cover at least once (Claim B.3), and a strong one pays for every
    node with an edge. Different vectors of one weight never contain each other.
    """
    weight = max(1, log(problem.n))
    outcome.promise = Promise(
        METHODS["log-n"].source,
        ratio=weight if problem.strong else 2 * weight,
        allowance=0,
        conditions=f"m ≥ 2 log n = {2 * weight}",
        conditions_met=problem.m >= 2 * weight,
    )
    cover = nodes_with_edges(problem) if problem.strong else rounded_cover(problem, clock)
    clock.check()
    needed = next(m for m in count() if comb(m, weight) >= len(cover))
    if problem.m < needed:
        why = f"it takes {counted(len(cover), 'vector')} of weight {weight}"
        report_too_few(outcome, problem.m, needed, why)
    else:
        outcome.rows = rows_of(problem, [[v] for v in cover], of_weight(problem.m, weight))
