"""The ε-designs for m ≥ 1/ε (section 3 and appendix B.2)."""

import math
from collections import Counter

from sepopt.approx.catalogue import METHODS
from sepopt.approx.common import nodes_with_edges, record_steps, report_too_few, rows_of
from sepopt.approx.vertex_cover import rounded_cover
from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.result import Promise
from sepopt.core.settings import Settings
from sepopt.core.vectors import of_weight


def design(problem: Problem, settings: Settings, clock: Clock, outcome: Incumbent) -> None:
    """Split a cover into 1/ε groups, and give each group a unit vector."""
    assert settings.epsilon is not None
    most = math.ceil(1 / settings.epsilon)
    outcome.promise = Promise(
        METHODS["partition"].source,
        ratio=1 if problem.strong else 2,
        allowance=math.floor(settings.epsilon * problem.n**2),
        conditions=f"m ≥ 1/ε, so m ≥ {most}",
        conditions_met=problem.m >= most,
        departures=("Each node joins the group where it has the fewest neighbours, not a random one.",),
    )
    cover = nodes_with_edges(problem) if problem.strong else rounded_cover(problem, clock)
    groups = split(problem, cover, most, clock)
    if problem.m < len(groups):
        why = f"it fills {len(groups)} of its {most} groups, and each takes one"
        report_too_few(outcome, problem.m, len(groups), why)
    else:
        outcome.rows = rows_of(problem, groups, of_weight(problem.m, 1))
        record_steps(outcome, ["all groups" if len(groups) == most else "fewer groups"])


def split(problem: Problem, nodes: list[int], most: int, clock: Clock) -> list[list[int]]:
    """At most `most` groups that hold at most |E| / `most` edges, in linear time.

    Random groups meet that bound only on average. The emptiest group for a node holds at most a
    1 / `most` share of its earlier neighbours, so this placement always meets it.
    """
    groups: list[list[int]] = []
    group_of: dict[int, int] = {}
    for v in nodes:
        clock.check()
        met = Counter(group_of[u] for u in problem.neighbours[v] if u in group_of)
        group_of[v] = min(range(min(most, len(met) + 1)), key=met.__getitem__)
        if group_of[v] == len(groups):
            groups.append([])
        groups[group_of[v]].append(v)
    return groups
