"""The `level` program: only each row's weight is chosen (docs/programs.md). In general it is a bound."""

from collections.abc import Iterable
from itertools import combinations, pairwise
from math import comb

from sepopt.core.antichains import lightest_profiles
from sepopt.core.clock import Clock
from sepopt.core.problem import BOTH_WAYS, Problem
from sepopt.core.structure import Neighbours
from sepopt.formulations.limits import add_allowance, one_way_needs, weight_ranges
from sepopt.formulations.model import Model, Terms, Values, summed
from sepopt.graphs.cliques import Clique, useful_cliques


class LevelModel:
    """`heavy[v][k]` is the variable that says "row v has at least k ones", where that is not fixed."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = model = Model()
        self.ranges = weight_ranges(problem)
        self.top = max((span[-1] for span in self.ranges), default=0)
        self.heavy: list[dict[int, int]] = []
        for v, span in enumerate(self.ranges):
            self.heavy.append(steps := {})
            model.offset += problem.weights[v] * span.start
            for k in span[1:]:
                steps[k] = x = model.variable(f"h_{v}_{k}", problem.weights[v])
                if k - 1 in steps:
                    model.add(((x - 1, 1), (x, -1)), low=0)
        self.missed = add_allowance(model, problem)
        if problem.max_size is not None:
            room = problem.m * problem.max_size - sum(span[0] for span in self.ranges)
            model.add(summed(x for steps in self.heavy for x in steps.values()), high=room)
        for u, v in one_way_needs(problem):
            if not self.ranges[u][0]:  # The zero row is in no experiment, and the full row in all.
                self.at_most([(u, 0, 0, 1)], 0, summed(self.excuses([(u, v)]), -1))
            if problem.needs:
                self.at_most([(v, problem.m, problem.m, 1)], 0, summed(self.excuses([(u, v)]), -1))

    @property
    def clique_kinds(self) -> list[bool]:
        """Which cliques bind: False for those whose rows must differ, True for those that need antichains."""
        return [False, True] if self.problem.needs else [self.problem.strong]

    def neighbours(self, strong: bool) -> Neighbours:
        problem = self.problem
        if not (strong and problem.needs):
            return problem.neighbours
        return [
            {u for u in near if problem.need(u, v) == BOTH_WAYS} for v, near in enumerate(problem.neighbours)
        ]

    def at_most(self, counted: Iterable[tuple[int, int, int, int]], most: int, others: Terms = ()) -> None:
        """Add Σ coefficient × [low ≤ weight of v ≤ high] + others ≤ most."""
        terms, ranges = dict(others), self.ranges
        for v, low, high, coefficient in counted:
            steps, lightest = self.heavy[v], ranges[v].start
            if low <= lightest:
                most -= coefficient
            elif (x := steps.get(low)) is not None:
                terms[x] = terms.get(x, 0) + coefficient
            if high < lightest:
                most += coefficient
            elif (x := steps.get(high + 1)) is not None:
                terms[x] = terms.get(x, 0) - coefficient
        if sum([coefficient for coefficient in terms.values() if coefficient > 0]) > most:
            self.model.add(terms.items(), high=most)

    def add_clique(self, clique: Clique, strong: bool) -> None:
        """Add what a clique implies for the weights of its nodes."""
        if self.missed:
            for k in range(self.top + 1):
                for t in range(1, (len(clique) - 1) // self.classes(k, strong) + 1):
                    self.add_crowding(clique, k, t, strong)
        elif strong:
            self.add_profile_choice(clique)
        else:
            for k in range(self.top + 1):
                self.add_capacity(clique, k)

    def add_capacity(self, clique: Clique, weight: int) -> None:
        """Separating: a clique holds each vector of this weight at most once."""
        if len(clique) > (vectors := comb(self.problem.m, weight)):
            self.at_most([(v, weight, weight, 1) for v in clique], vectors)

    def classes(self, weight: int, strong: bool) -> int:
        """The vectors of this weight; for the strong kind, the chains that hold all up to this weight."""
        return comb(self.problem.m, min(weight, self.problem.m // 2) if strong else weight)

    def add_crowding(self, clique: Clique, weight: int, t: int, strong: bool) -> None:
        """q nodes of a clique in r `classes` lose at least t·q − r·t(t + 1)/2 edges, for any whole t ≥ 0.

        That is the sum of s(s − 1)/2 ≥ t·s − t(t + 1)/2 over the classes, with s nodes in each.
        """
        slack = self.classes(weight, strong) * t * (t + 1) // 2
        if t * len(clique) > slack:
            counted = ((v, 0 if strong else weight, weight, t) for v in clique)
            self.at_most(counted, slack, summed(self.excuses(combinations(clique, 2)), -1))

    def excuses(self, edges: Iterable[tuple[int, int]]) -> list[int]:
        return [self.missed[self.problem.edge_index(u, v)] for u, v in edges] if self.missed else []

    def add_profile_choice(self, clique: Clique) -> None:
        """Strong: the weights of a clique fit one of the profiles that an antichain can have."""
        profiles = lightest_profiles(self.problem.m, len(clique))
        if not profiles:
            self.model.contradictory = True
            return
        # Step i says that the profile is the i-th or a later one. A branch on it halves the list.
        steps = [self.model.variable(f"p_{len(self.model.names)}") for _ in profiles[1:]]
        for earlier, later in pairwise(steps):
            self.model.add([(earlier, 1), (later, -1)], low=0)
        for k, counts in enumerate(zip(*profiles, strict=True), 1):
            changes = ((x, a - b) for x, (a, b) in zip(steps, pairwise(counts), strict=True))
            self.at_most(((v, 0, k, 1) for v in clique), counts[0], changes)

    def levels(self, values: Values) -> list[int]:
        """Each node's row weight in a solution."""
        return [
            span[0] + sum(values[x] for x in steps.values())
            for span, steps in zip(self.ranges, self.heavy, strict=True)
        ]


def build(problem: Problem, clock: Clock) -> LevelModel:
    """The program with the rows of all useful cliques."""
    levels = LevelModel(problem)
    for strong in levels.clique_kinds:
        neighbours = levels.neighbours(strong)
        cliques = useful_cliques(neighbours, clock.check)
        if levels.missed:
            edges = [[u, v] for u, v in problem.edges if v in neighbours[u]]
            cliques = edges + [clique for clique in cliques if len(clique) > 2]
        for clique in cliques:
            clock.check()
            levels.add_clique(clique, strong)
    return levels
