"""From a result to a certificate on disk that the checker has accepted."""

import gzip
import json
import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import TypeVar

from sepopt.certifying.claims import Claim, describe, problem_of
from sepopt.certifying.goals import Goal
from sepopt.certifying.steps import Writer
from sepopt.checking import certificates as checker
from sepopt.checking.designs import kind_of
from sepopt.core.amounts import Number, plain
from sepopt.core.clock import Clock
from sepopt.core.errors import InputError, VerificationError
from sepopt.core.problem import FLOAT_TOLERANCE
from sepopt.core.result import Result, Status, Stop
from sepopt.core.terms import Graph, Terms, adjacent_pairs
from sepopt.independent.result import IndependentSetResult
from sepopt.io.atomic import write_atomically

FilePath = str | os.PathLike[str]
_Result = TypeVar("_Result", Result, IndependentSetResult)
# The proof's share of the time that the search leaves. Writing and checking it take the rest.
_PROOF_SHARE = 0.7
_SECONDS_AFTER_INTERRUPT = 3.0


def search_limit(time_limit: float | None) -> float | None:
    """The part of a call's time limit that the search gets when a certificate is to follow."""
    Clock(time_limit)  # It refuses a bad limit in the user's own terms.
    return time_limit and time_limit / 2


def certify(result: Result, graph: Graph, terms: Terms, path: FilePath, time_limit: float | None) -> Result:
    """Write and check a certificate of the result, within what is left of the call's `time_limit`."""
    run = _Run(result, time_limit)
    if result.promise and isinstance(result.allowance, int):
        terms = replace(terms, allowance=result.allowance)
    claim = describe(graph, terms, kind_of(terms, result.kind == "strong", adjacent_pairs(graph)), result.m)
    problem, scale = problem_of(claim, _tolerance(terms)), claim.get("scale", 1)
    rows = result.design.rows if result.design else None
    is_tight = result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    target = claim["budget"] + 1 if "budget" in claim else None
    if result.lower_bound is not None:
        target = _at_most(result.lower_bound, scale)
    goals = []
    if rows is not None:
        cost = problem.cost(rows)
        target = math.ceil(cost * (1 - problem.tolerance)) if is_tight else min(cost, target or 0)
        if "budget" in claim:
            least = missed = problem.missed(rows)
            if not is_tight:
                learnable = -_at_most(-(result.learnable or 0), claim.get("importance_scale", 1))
                least = min(missed, max(0, sum(problem.importance) - learnable))
            if least:
                goals = [Goal(problem.changed(allowance=least - 1), claim["budget"] + 1, None, is_tight)]
            problem, claim["missed_bound"] = problem.changed(allowance=missed), least
    goals.append(Goal(problem, target, rows, is_tight))
    run.prove(goals)

    writer, is_whole = Writer(), True
    if len(goals) > 1 and goals[0].write(writer) < goals[0].target:
        writer, is_whole, claim["missed_bound"] = Writer(), False, 0
    bound = min(goals[-1].target, goals[-1].write(writer))
    is_whole &= bound == goals[-1].target
    claim["interventions"] = None if rows is None else _columns(result)
    claim["bound"] = None if is_whole and result.lower_bound is None else bound
    is_accepted = run.finish(claim, writer, path)
    if is_whole and is_accepted:
        return run.report(result, True)
    proved = plain(Fraction(bound) / scale) if bound < math.inf else None
    if is_accepted and not is_tight and "budget" not in claim:
        note = f"The search proved the lower bound {result.lower_bound}. The certificate proves {proved}."
        return run.report(replace(result, lower_bound=proved), True, note)
    return run.report(result, False, run.excuse(is_accepted, f"the lower bound {proved}"))


def certify_set(
    result: IndependentSetResult,
    graph: Graph,
    terms: Terms,
    complement: bool,
    path: FilePath,
    time_limit: float | None,
) -> IndependentSetResult:
    """The same for an independent set: what it leaves out is the cost of a design with m = n."""
    run = _Run(result, time_limit)
    claim = describe(graph, terms, "clique" if complement else "independent")
    problem, scale = problem_of(claim, Fraction(0)), claim.get("scale", 1)
    if complement:
        if problem.n > checker.MOST_COMPLEMENTED:
            raise InputError(f"A certificate of a clique takes at most {checker.MOST_COMPLEMENTED:,} nodes.")
        apart = [(u, v) for u, v in combinations(range(problem.n), 2) if v not in problem.neighbours[u]]
        problem = replace(problem, edges=apart, importance=[1] * len(apart))
    inside = set() if result.inner_edges else set(result.members)
    rows = [int(node not in inside) for node in graph]
    total, is_tight = sum(problem.weights), result.status == Status.OPTIMAL
    weight = total - problem.cost(rows)
    most = math.floor(weight * (1 + _tolerance(terms))) if is_tight else -_at_most(-result.upper_bound, scale)
    if is_tight and most < total:
        problem = problem.changed(tolerance=Fraction(most - weight, total - weight))
    goal, writer = Goal(problem, total - most, rows, is_tight), Writer()
    run.prove([goal])
    bound = total - int(min(goal.target, goal.write(writer)))
    claim |= {"members": [v for v, row in enumerate(rows) if not row], "bound": bound}
    is_accepted, proved = run.finish(claim, writer, path), plain(Fraction(bound, scale))
    if is_accepted and bound == most:
        return run.report(result, True)
    if is_accepted and not is_tight:
        note = f"The search proved the upper bound {result.upper_bound}. The certificate proves {proved}."
        return run.report(replace(result, upper_bound=proved), True, note)
    return run.report(result, False, run.excuse(is_accepted, f"the upper bound {proved}"))


def _tolerance(terms: Terms) -> Fraction:
    return FLOAT_TOLERANCE * terms.costs_are_rounded


def _at_most(amount: Number, scale: int) -> int:
    """The whole number that a result gives as this amount, or a little less if a float cannot tell."""
    scaled = round(Fraction(str(amount)) * scale)
    return scaled if isinstance(amount, int) else scaled - (abs(scaled) >> 50)


def _columns(result: Result) -> list[list[int]]:
    assert result.design
    place = {node: v for v, node in enumerate(result.design.nodes)}
    return [[place[node] for node in members] for members in result.design.interventions]


class _Run:
    """The clock of the proof and of its check."""

    def __init__(self, result: Result | IndependentSetResult, time_limit: float | None) -> None:
        self.stop, self.started = result.stop, time.perf_counter() - result.seconds
        self.deadline = math.inf if time_limit is None else self.started + float(time_limit)

    def _run(self, work: Callable[[Clock], object], share: float) -> bool:
        """Whether the work finished within this share of the time that is left."""
        if self.stop == Stop.INTERRUPTED:
            self.deadline = min(self.deadline, time.perf_counter() + _SECONDS_AFTER_INTERRUPT)
        clock = Clock(max(0.0, share * (self.deadline - time.perf_counter())))
        clock.run(lambda: work(clock))
        if clock.stop != Stop.FINISHED and self.stop != Stop.INTERRUPTED:
            self.stop = clock.stop
        return clock.stop == Stop.FINISHED

    def prove(self, goals: Sequence[Goal]) -> None:
        def work(clock: Clock) -> None:
            for goal in goals:
                goal.prove(clock)

        self._run(work, _PROOF_SHARE)
        if any(goal.is_false for goal in goals):
            raise VerificationError(
                "The proof met a design that the search ruled out. Please report this input."
            )

    def finish(self, claim: Claim, writer: Writer, path: FilePath) -> bool:
        """Check the certificate and write it. Say whether there was time to accept it."""
        lines = [json.dumps(claim) + "\n", *writer.lines]

        def watched(clock: Clock) -> Iterator[str]:
            for line in lines:
                clock.check()
                yield line

        text = "".join(lines).encode()
        content = gzip.compress(text, 3, mtime=0) if os.fspath(path).lower().endswith(".gz") else text
        try:
            is_accepted = self._run(lambda clock: checker.check(watched(clock)), 1)
        except (checker.Refused, checker.Unreadable) as error:
            raise VerificationError(
                f"The checker refused the certificate: {error}. Please report this input."
            ) from None
        write_atomically(path, content)
        return is_accepted

    def excuse(self, is_accepted: bool, proved: str) -> str:
        cause = {Stop.TIME_LIMIT: "time ran out", Stop.INTERRUPTED: "the run was interrupted"}
        why = cause.get(self.stop, "the search for a proof cannot reach it")
        state = f"proves only {proved}" if is_accepted else "is unchecked; `sepopt verify` checks it"
        return f"The result is not certified: {why}. The certificate {state}."

    def report(self, result: _Result, certified: bool, *notes: str) -> _Result:
        seconds = time.perf_counter() - self.started
        return replace(
            result, certified=certified, stop=self.stop, seconds=seconds, notes=[*result.notes, *notes]
        )
