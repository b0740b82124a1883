"""The level program of one part, with a step of the argument behind each row."""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise

from sepopt.certifying.refutation import Failure, Search, Spans
from sepopt.certifying.steps import Group, Step
from sepopt.checking.certificates import MOST_VECTORS
from sepopt.core.antichains import lightest_profiles
from sepopt.core.clock import Clock
from sepopt.core.design import ones
from sepopt.core.errors import VerificationError
from sepopt.core.problem import Edge, Problem, Rows
from sepopt.core.settings import Settings
from sepopt.core.vectors import capacity
from sepopt.exact.levels.checks.choice import WeightCheck, is_checkable
from sepopt.exact.levels.checks.cores import Core
from sepopt.exact.levels.clique_cuts import CliqueCuts
from sepopt.formulations.level import LevelModel
from sepopt.formulations.limits import allowance_grain, columns_that_suffice, one_way_needs
from sepopt.formulations.model import Model, Terms, Values, summed
from sepopt.graphs.cliques import Clique, useful_cliques
from sepopt.solvers.rounding_cuts import Cut, Floats

_SHRINK_STEPS = 300


class TooWide(Exception):
    """Rows would have to be sought among more vectors than the checker lists."""


def _are_few(m: int, spans: Spans) -> bool:
    high = max(high for _, high in spans.values())
    return high < 30 and sum(math.comb(m, k) for k in range(high + 1)) <= MOST_VECTORS


class Program(LevelModel):
    """Row i rests on `steps[i]`, and variable x is the checker's fact `facts[x]`.

    Node v of the part is node `names[v]` of a claim with `total` nodes. `contradiction` is set once a
    row without variables fails.
    """

    def __init__(self, problem: Problem, names: Sequence[int], total: int, clock: Clock) -> None:
        super().__init__(problem)
        self.names, self.total, self.clock, self.conflicts = names, total, clock, 1000
        self.model = Model(self.model.names, self.model.objective, self.model.offset)
        self.steps: list[Step] = []
        self.contradiction: Step | None = None
        self.facts: list[Group] = [(names[v], k) for v, heavy in enumerate(self.heavy) for k in heavy]
        self.facts += [((names[u] + 1) * total + names[v], 1) for u, v in problem.edges if self.missed]
        # Then any weights that keep the cliques have rows.
        self.units_suffice = problem.m >= columns_that_suffice(problem)
        self._add_first_rows()
        self.cuts = [CliqueCuts(self, clock, strong, trades=False) for strong in self.clique_kinds]
        largest = max(self.cuts[-1].cliques, key=len, default=[])
        if self.clique_kinds[-1] and len(largest) > capacity(problem.m, strong=True):
            self.add_crowding(largest, self.top, 1, strong=True)

    def _add_first_rows(self) -> None:
        problem = self.problem
        for heavy in self.heavy:
            self._add_order(heavy.values())
        if self.missed:
            grain = allowance_grain(problem)
            most = problem.allowance // grain
            worths = (min(worth // grain, most + 1) for worth in problem.importance)
            self._add(Step("allowance", [[grain]]), (), most, zip(self.missed, worths, strict=True))
        if problem.max_size is not None:
            counted = [(v, k) for v, span in enumerate(self.ranges) for k in range(1, span[-1] + 1)]
            step = Step("size", [[x for v, k in counted for x in (self.names[v], k)]])
            self._add(step, ((v, k, problem.m, 1) for v, k in counted), problem.m * problem.max_size)
        for u, v in one_way_needs(problem):
            if not self.ranges[u][0]:
                excuse = summed(self.excuses([(u, v)]), -1)
                self._add(Step("alone", [self._named((u, v))]), [(u, 0, 0, 1)], 0, excuse)

    def _named(self, nodes: Iterable[int]) -> list[int]:
        return [self.names[v] for v in nodes]

    def _add(
        self, step: Step, counted: Iterable[tuple[int, int, int, int]], most: int, others: Terms = ()
    ) -> None:
        self.at_most(counted, most, others)
        self._record(step)

    def _record(self, step: Step) -> None:
        """The step is the reason for the row that was just added, if the model took it."""
        model = self.model
        if len(model.high) > len(self.steps):
            step.size = sum(map(abs, model.coefficients[model.starts[-2] :])) + abs(model.high[-1] or 0)
            self.steps.append(step)
        elif model.contradictory and not self.contradiction:
            self.contradiction = step

    def _add_order(self, variables: Iterable[int]) -> None:
        for earlier, later in pairwise(variables):
            self._add(Step("order", [self.facts[earlier]]), (), 0, [(later, 1), (earlier, -1)])

    def add_capacity(self, clique: Clique, weight: int) -> None:
        super().add_capacity(clique, weight)
        self._record(Step("clique", [(1, weight, weight), self._named(clique)]))

    def add_crowding(self, clique: Clique, weight: int, t: int, strong: bool) -> None:
        super().add_crowding(clique, weight, t, strong)
        self._record(Step("clique", [(t, 0 if strong else weight, weight), self._named(clique)]))

    def add_profile_choice(self, clique: Clique) -> None:
        profiles = lightest_profiles(self.problem.m, len(clique))
        choice = Step("profiles", [[len(profiles[0])], self._named(clique), list(chain(*profiles))])
        places = [self.model.variable("place") for _ in profiles[1:]]
        self.facts += [(choice, i) for i in range(1, len(profiles))]
        self._add_order(places)
        for k, counts in enumerate(zip(*profiles, strict=True), 1):
            changes = ((x, a - b) for x, (a, b) in zip(places, pairwise(counts), strict=True))
            self._add(Step("profile", [(choice, k)]), ((v, 0, k, 1) for v in clique), counts[0], changes)

    def add_rounding(self, cut: Cut) -> None:
        cited = [self.steps[i] for i in cut.rows]

        def groups() -> list[Group]:
            factors: list[int | Step] = []
            for step, factor in zip(cited, cut.factors, strict=True):
                step.justify()
                factors += step, factor
            return [[cut.divisor], factors, [x for i in cut.flipped for x in self.facts[i]]]

        self._add(Step("round", search=groups), (), cut.high, cut.terms)

    def separate(self, point: Floats) -> bool:
        """Add rows of cliques that the point breaks, and say whether there were any."""
        return sum(cuts.separate(point) for cuts in self.cuts) > 0

    def realise(self, values: Values, insist: bool = True) -> Rows | None:
        """Add rows for the cores of a whole solution. Return rows of some design, if one was met."""
        problem, levels = self.problem, self.levels(values)
        excused = {edge for edge, x in zip(problem.edges, self.missed, strict=False) if values[x]}
        found = self._check.realise(levels, excused, self.conflicts)
        for core in found.cores:
            self._add_core(core)
        if not insist:
            return None
        if found.gave_up:
            self.conflicts *= 2
        if found.rows is not None and problem.admits(found.rows):
            return found.rows
        if problem.max_size is None or found.cores or found.gave_up:
            return None
        return self._fit_size_limit(levels, [edge for edge in problem.edges if edge not in excused])

    def overshoots(self, values: Values) -> bool:
        """Whether they break the allowance, which the model may hold in a coarser unit."""
        excuses = zip(self.problem.importance, self.missed, strict=False)
        return sum(worth * values[x] for worth, x in excuses) > self.problem.allowance

    def broken_by(self, values: Values) -> Step | None:
        for step, (variables, coefficients, _, most) in zip(self.steps, self.model.rows(), strict=True):
            if sum(c * values[x] for x, c in zip(variables, coefficients, strict=True)) > (most or 0):
                return step
        return None

    def rule_out_all(self, steps: int) -> bool:
        """Seek rows of any weights, and set `contradiction` if there are none. False if steps ran out."""
        problem, spans = self.problem, self._full_spans
        if problem.kind == "separating" and problem.max_size is None:
            # Without limits on their weights, all vectors are colours that can be swapped.
            spans = {v: (0, 0 if v in problem.forbidden else problem.m) for v in spans}
        if not _are_few(problem.m, spans):
            return True
        answer = self._search.ask(spans, list(spans), steps)
        if isinstance(answer, Failure):
            self.contradiction = Step("core", self._core_groups(spans, (), problem.edges, answer))
        return answer is not None

    @cached_property
    def _check(self) -> WeightCheck:
        if not is_checkable(self.problem, self.ranges):
            raise TooWide
        return WeightCheck(self.problem, self.ranges, self.cuts[-1].cliques, Settings(), self.clock)

    @cached_property
    def _full_spans(self) -> dict[int, tuple[int, int]]:
        return {v: (span[0], span[-1]) for v, span in enumerate(self.ranges)}

    @cached_property
    def _search(self) -> Search:
        return Search(self.problem, self.problem.edges, self.cuts[-1].cliques, self.clock)

    def _search_on(self, edges: Sequence[Edge]) -> Search:
        strong, near = self.neighbours(self.clique_kinds[-1]), [set[int]() for _ in self.names]
        for u, v in edges:
            if v in strong[u]:
                near[u].add(v)
                near[v].add(u)
        return Search(self.problem, edges, useful_cliques(near, self.clock.check), self.clock)

    def _ask(self, search: Search, spans: Spans, focus: Sequence[int], steps: float) -> Failure | Rows | None:
        if not _are_few(self.problem.m, spans):
            raise TooWide
        return search.ask(spans, focus, steps)

    def _add_core(self, core: Core, failure: Failure | None = None) -> None:
        """The search that justifies the row can wait until a bound rests on it."""
        step = Step("core", search=lambda: self._refute(core, failure))
        counted = ((v, low, high, 1) for v, low, high in core.nodes)
        self._add(step, counted, len(core.nodes) - 1, summed(self.excuses(core.edges), -1))

    def _refute(self, core: Core, answer: Failure | Rows | None) -> list[Group]:
        """A colouring's core lists all its nodes; any other may rest on nodes that have any weight."""
        listed = {v: (max(low, self.ranges[v][0]), high) for v, low, high in core.nodes}
        is_colouring = self.problem.kind == "separating" and not answer
        spans, edges = listed if is_colouring else self._full_spans | listed, core.edges
        if not self.missed:
            edges = [(u, v) for u, v in self.problem.edges if u in spans and v in spans]
        if not answer:
            search = self._search_on(edges) if self.missed or is_colouring else self._search
            answer = self._ask(search, spans, list(listed), math.inf)
        if not isinstance(answer, Failure):
            raise VerificationError("A cut of the search is invalid. Please report this input.")
        return self._core_groups(spans, {*listed, *chain(*core.edges)}, edges, answer)

    def _core_groups(
        self, spans: Spans, kept: Collection[int], edges: Sequence[Edge], failure: Failure
    ) -> list[Group]:
        nodes = {*kept, *ones(failure.nodes)}
        inside = [self.names[v] for edge in edges if nodes.issuperset(edge) for v in edge]
        ranges = [x for v in sorted(nodes) for x in (self.names[v], *spans[v])]
        return [ranges, inside, failure.entries(self.names)]

    def _fit_size_limit(self, levels: Sequence[int], edges: list[Edge]) -> Rows | None:
        """Rows no heavier than these within the size limit; else add a core, loosened cheapest first."""
        full, everyone = self._full_spans, range(self.problem.n)
        search = self._search_on(edges) if self.missed else self._search
        spans = {v: (full[v][0], levels[v]) for v in everyone}
        failure = self._ask(search, spans, everyone, math.inf)
        if not isinstance(failure, Failure):
            return failure
        for v in sorted(everyone, key=self.problem.weights.__getitem__):
            while spans[v] != full[v]:
                looser = spans | {v: (full[v][0], spans[v][1] + 1)}
                if failure.nodes >> v & 1:
                    if not isinstance(answer := self._ask(search, looser, everyone, _SHRINK_STEPS), Failure):
                        break
                    failure = answer
                spans = looser
        inside = [(u, v) for u, v in edges if self.missed and failure.nodes >> u & failure.nodes >> v & 1]
        self._add_core(Core([(v, *spans[v]) for v in everyone if spans[v] != full[v]], inside), failure)
        return None
