"""One goal of an argument: reduce the problem, bound each part, and add the bounds up."""

import math
from collections import defaultdict
from itertools import islice

from sepopt.certifying.cases import Part
from sepopt.certifying.steps import Writer
from sepopt.core.clock import Clock
from sepopt.core.problem import Problem, Rows
from sepopt.core.structure import components, peel_below

# Most parts end in their first turn, and so free their solver before the next needs one.
_STEPS_PER_TURN = 20


class Goal:
    """To prove: no design costs less than `target`; if that is None, that there is no design.

    `rows` are a design, whose cost on each part is as far as that part's bound can rise. If `is_tight`
    the target is believed to be within reach, and no effort goes into lower bounds along the way.
    """

    def __init__(
        self, problem: Problem, target: int | None, rows: Rows | None = None, is_tight: bool = True
    ) -> None:
        self.problem, self.rows, self.is_tight = problem, rows, is_tight
        self.target = math.inf if target is None else target
        self.dropped: list[int] = []
        self.twins: list[int] = []
        # Each part with the unit of its costs.
        self.parts: list[tuple[Part, int]] = []
        self._is_divided = False

    def prove(self, clock: Clock) -> None:
        if self.target <= 0:
            return
        self._divide(clock)
        self._is_divided = True
        bound = self._saved + sum(part.offset * unit for part, unit in self.parts)
        turns = []
        for part, unit in self.parts:
            if self.target < math.inf:
                part.ceiling = min(part.ceiling, part.offset - int(bound - self.target) // unit)
            turns.append((part.steps(), part, unit))
        while turns:
            going = []
            for steps, part, unit in turns:
                if bound >= self.target:
                    return
                before = part.proved[0]
                if len(list(islice(steps, _STEPS_PER_TURN))) == _STEPS_PER_TURN:
                    going.append((steps, part, unit))
                if part.proved[0] == part.impossible:
                    return
                bound += (part.proved[0] - before) * unit
            turns = going

    @property
    def is_false(self) -> bool:
        """Whether a design was met that costs less than the target."""
        costs = [(part.cheapest, unit) for part, unit in self.parts]
        return (
            self._is_divided
            and all(cost < math.inf for cost, _ in costs)
            and self._saved + sum(cost * unit for cost, unit in costs) < self.target
        )

    @property
    def _saved(self) -> int:
        return sum(self.problem.weights[v] for v in self.dropped)

    def _divide(self, clock: Clock) -> None:
        problem, near, costs = self.problem, self.problem.neighbours, list(self.problem.weights)
        weights = self.rows and [row.bit_count() for row in self.rows]
        left = {v for v in range(problem.n) if near[v]}
        if problem.strong and problem.is_plain and problem.m >= 2:
            # So few neighbours leave a unit vector free, and nothing is lost by forgetting the node.
            left, self.dropped = peel_below(
                dict(enumerate(near)), left, (problem.m - 1) // (problem.m // 2) + 1
            )
        groups = [sorted(left)] if left else []
        if not problem.allowance and problem.max_size is None:
            first: dict[object, int] = {}
            twins = []
            for v in sorted(left):
                needs = frozenset((u, problem.need(v, u)) for u in near[v] & left)
                if (u := first.setdefault((v in problem.forbidden, needs), v)) != v:
                    twins += [u, v]
                    costs[u] += costs[v]
                    if weights:
                        weights[u] = min(weights[u], weights[v])
            self.twins, groups = twins, components(near, sorted(first.values()))
        merged = problem.changed(weights=costs)
        for nodes in groups:
            clock.check()
            unit, piece = math.gcd(*(costs[v] for v in nodes)) or 1, merged.restricted_to(nodes)
            # The checker grants the weight limits of the whole problem's kind, whatever the part's is.
            needs_kept = {"needs": piece.edge_needs, "strong": False} if problem.needs else {}
            piece = piece.changed(weights=[costs[v] // unit for v in nodes], **needs_kept)
            part = Part(piece, nodes, problem.n, clock, self.is_tight)
            if weights:
                part.cheapest = cost = sum(costs[v] // unit * weights[v] for v in nodes)
                part.ceiling = min(part.ceiling, math.ceil(cost * (1 - problem.tolerance / 2)))
            self.parts.append((part, unit))

    def write(self, writer: Writer) -> float:
        """Write what is proved, and return its bound: infinite if there is no design."""
        if not self._is_divided:
            writer.end(1, [])
            return 0
        parts, bound, cited = self.parts, self._saved, []
        limits = defaultdict(list)
        for part, _ in parts:
            for v, span in zip(part.program.names, part.program.ranges, strict=True):
                # That unit vectors suffice is no theorem of the checker's, and no step relies on it.
                is_free = part.program.units_suffice and span[-1] == 1
                limits[span[0], self.problem.m if is_free else span[-1]].append(v)
        for rule, nodes in (("drop", self.dropped), ("twins", self.twins)):
            if nodes:
                writer.write(rule, nodes)
        for weights, nodes in limits.items():
            writer.write("limit", weights, nodes)
        for part, unit in parts:
            least, root = part.proved
            if least == part.impossible:
                writer.end(0, [part.write(writer, least, root), 1])
                return math.inf
            bound += least * unit
            if least > part.offset:
                cited += [part.write(writer, least, root), unit]
        writer.end(1, cited)
        return bound
