"""What an expert knows about directions, and the marks that follow from it."""

from dataclasses import dataclass, field

from sepopt.core.marks import ARC, BACK, LINE, REVERSED, Node, Pair, mark_of


@dataclass
class Knowledge:
    """No arrow runs to an earlier tier, within a `closed` tier, or from a `near` tier past the next one.

    `required` and `forbidden` give each arrow with the place that states it.
    """

    name: str
    tiers: dict[Node, float] = field(default_factory=dict)
    closed: set[float] = field(default_factory=set)
    near: set[float] = field(default_factory=set)
    required: dict[Pair, str] = field(default_factory=dict)
    forbidden: dict[Pair, str] = field(default_factory=dict)

    def forbids(self, u: Node, v: Node) -> str | None:
        """What rules out u → v, if anything does."""
        if (u, v) in self.forbidden:
            return f"{self.forbidden[u, v]} forbids"
        if u not in self.tiers or v not in self.tiers:
            return None
        a, b = self.tiers[u], self.tiers[v]
        is_ruled_out = a > b or (a == b and a in self.closed) or (a in self.near and b > a + 1)
        return "the tiers forbid" if is_ruled_out else None

    def sharpen(self, u: Node, v: Node, mark: str) -> tuple[str, str | None]:
        """The edge's mark with what is known, and how the knowledge contradicts it, if it does."""
        for a, b, seen, arc in ((u, v, mark, ARC), (v, u, REVERSED[mark], BACK)):
            arrow, ban = f'"{a}" -> "{b}"', self.forbids(a, b)
            has = f'the graph has "{a}" {seen} "{b}"'
            if place := self.required.get((a, b)):
                if ban or (b, a) in self.required:
                    against = f"{ban} it" if ban else f"{self.required[b, a]} requires the reverse"
                    return mark, f"{place} requires {arrow}, but {against}"
                if seen[0] == "<" or (seen[2] == "-" and seen != LINE):
                    return mark, f"{place} requires {arrow}, but {has}"
                return arc, None
            if ban and seen[0] == "-" and seen != LINE:
                return mark, f"{ban} {arrow}, but {has}"
        forward, backward = self.forbids(u, v), self.forbids(v, u)
        if mark == LINE:
            if forward and backward:
                return mark, f'the graph joins "{u}" and "{v}", but both directions are forbidden'
            return BACK if forward else ARC if backward else LINE, None
        left, right = mark[0].replace("<", ">"), mark[2]
        return mark_of(">" if forward else left, ">" if backward else right), None
