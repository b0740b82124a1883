"""Find copies of known cores that a solution breaks. A copy is a core too, and needs no check.

If a map keeps every edge of a core, then rows for the images would be rows for the core. Real networks
repeat their patterns, so one core can stand for hundreds. Only for strong problems without an allowance,
where every edge has the same need and every node the same range of weights.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sepopt.core.clock import Clock
from sepopt.core.compiled import as_words, count_ones, helper, kernel, lowest_one
from sepopt.core.problem import Problem
from sepopt.exact.levels.checks.cores import Core
from sepopt.exact.levels.checks.network import Floats, Ints

# A core of up to `_PLACES` nodes is mapped into the `_NEARBY` nodes that are most like them.
_PLACES, _NEARBY = 40, 64
_STEPS, _STEPS_AT_WHOLE_POINTS = 300, 5000
_MOST_SLACK = 0.9
_PATTERN = np.dtype(
    [
        # For each of its places: the most ones, the linked places, and those that could swap with it.
        ("places", "i8"),
        *((name, "i8", _PLACES) for name in ("limit", "linked", "twins")),
        *((name, "i8", _NEARBY) for name in ("nearby", "adjacent")),
        # The latest map, as positions in `nearby`, and how often each place was left with none.
        ("image", "i8", _PLACES),
        ("failures", "f8", _PLACES),
        ("is_found", "i8"),
    ]
)


class Copies:
    def __init__(self, problem: Problem, top: int, clock: Clock) -> None:
        self.neighbours, self.top, self.clock = problem.neighbours, top, clock
        self._patterns, self._known = np.zeros(0, _PATTERN), 0

    def broken(self, cores: Sequence[dict[int, int]], heavier: Floats) -> list[Core]:
        """`cores` holds their `limits`, and only grows. `heavier[v, k]` is how much of v has over k ones."""
        if new := [self._pattern(limits) for limits in cores[self._known :] if len(limits) <= _PLACES]:
            self._patterns = np.concatenate([self._patterns, *new])
        self._known = len(cores)
        heavier = np.where(heavier < 1e-6, 0, heavier)
        steps = _STEPS if np.abs(heavier - heavier.round()).max() > 1e-6 else _STEPS_AT_WHOLE_POINTS
        room = np.zeros((_PLACES + 1, _PLACES + 1), np.int64), np.zeros(_PLACES + 1)
        self.clock.effort += 1e-4 + 3e-9 * _map_all(self._patterns, heavier, steps, *room)
        found = {}
        for pattern in self._patterns[self._patterns["is_found"] > 0]:
            images = pattern["nearby"][pattern["image"][: pattern["places"]]].tolist()
            # Of two places with one image, the lower limit counts.
            limits = dict(sorted(zip(images, pattern["limit"].tolist(), strict=False), reverse=True))
            nodes = [(v, 0, k) for v, k in limits.items() if k < self.top]
            found[tuple(nodes)] = Core(nodes, [], limits)
        return list(found.values())

    def _pattern(self, limits: dict[int, int]) -> Any:
        neighbours, places, limit = self.neighbours, list(limits), np.array(list(limits.values()))
        around = np.array(sorted(set(places).union(*(neighbours[v] for v in places))))
        touches = np.transpose([np.isin(around, list(neighbours[v])) for v in places])
        linked = touches[np.searchsorted(around, places)]
        # The share of a place's edges that a node lacks. Places that the cut names count for more.
        unlikeness = ((1 - touches) @ linked + 0.5) / (linked.sum(axis=0) + 0.5) + 0.1 * (limit == self.top)
        ranked = around[np.argsort(unlikeness.min(axis=1), kind="stable")[:_NEARBY]].tolist()
        nearby = list(dict.fromkeys(places + ranked))[:_NEARBY]
        closed = as_words(linked | np.eye(len(places), dtype=bool))[:, 0]
        pattern = np.zeros(1, _PATTERN)
        pattern["places"] = len(places)
        for name, values in {
            "limit": limit,
            "linked": as_words(linked)[:, 0],
            "twins": as_words((closed == closed[:, None]) & (limit == limit[:, None]))[:, 0],
            "nearby": np.array(nearby),
            "adjacent": as_words(np.array([[u in neighbours[v] for u in nearby] for v in nearby]))[:, 0],
        }.items():
            pattern[name][0, : len(values)] = values
        self.clock.effort += 1e-3 + 1e-7 * touches.size
        return pattern


@helper
def _next_place(pattern: Any, candidates: Ints, waiting: int) -> int:
    """One that has few candidates, many links still to keep, and a history of failure."""
    rest, place, least = waiting, 0, 1e9
    while rest:
        i, rest = lowest_one(rest), rest & rest - 1
        urgency = (1 + pattern.failures[i]) * (0.5 + count_ones(pattern.linked[i] & waiting))
        score = (count_ones(candidates[i]) - 0.9) / urgency
        if score < least:
            place, least = i, score
    return place


@helper
def _next_image(pattern: Any, heavier: Floats, place: int, candidates: int, most: float) -> tuple[int, float]:
    """The candidate with the least slack, or -1 if none has under `most`. The last image is tried first."""
    best, limit, last = -1, pattern.limit[place], pattern.image[place]
    if candidates >> last & 1 and not heavier[pattern.nearby[last], limit]:
        return last, 0.0
    while candidates and most > 0:
        u, candidates = lowest_one(candidates), candidates & candidates - 1
        if heavier[pattern.nearby[u], limit] < most:
            best, most = u, heavier[pattern.nearby[u], limit]
    return best, most


@helper
def _map(pattern: Any, heavier: Floats, steps: int, stack: Ints, slack: Floats) -> int:
    """Backtrack to a map whose cut has little slack, and return the work.

    A row of `stack` has each place's candidates, and last the place that is mapped at that depth.
    """
    for i in range(pattern.places):
        stack[0, i] = 0
        for u in range(_NEARBY):
            is_light = heavier[pattern.nearby[u], pattern.limit[i]] < _MOST_SLACK
            stack[0, i] |= (is_light and pattern.adjacent[u] != 0) << u
        pattern.failures[i] *= 0.8
    depth, waiting, is_new, work = 0, (1 << pattern.places) - 1, True, _NEARBY * pattern.places
    while steps > 0 and depth >= 0 and depth < pattern.places:
        row, steps, work = stack[depth], steps - 1, work + 10 + 4 * (pattern.places - depth)
        if is_new:
            row[-1] = _next_place(pattern, row, waiting)
            waiting ^= 1 << row[-1]
        place = row[-1]
        image, more = _next_image(pattern, heavier, place, row[place], _MOST_SLACK - slack[depth])
        is_new = image >= 0
        if not is_new:
            depth, waiting = depth - 1, waiting | 1 << place
            continue
        pattern.image[place], slack[depth + 1], rest = image, slack[depth] + more, waiting
        row[place] &= ~(1 << image)
        while rest:
            i, rest = lowest_one(rest), rest & rest - 1
            # If the image fails here, it would fail at a twin.
            row[i] &= ~((pattern.twins[place] >> i & 1) << image)
            stack[depth + 1, i] = row[i] & (pattern.adjacent[image] if pattern.linked[place] >> i & 1 else -1)
            if is_new and not stack[depth + 1, i]:
                is_new = False
                pattern.failures[i] += 1
                pattern.failures[place] += 1
        depth += is_new
    pattern.is_found = depth == pattern.places
    return work  # type: ignore[no-any-return]


@kernel
def _map_all(patterns: Any, heavier: Floats, steps: int, stack: Ints, slack: Floats) -> int:
    work = 0
    for i in range(len(patterns)):
        work += _map(patterns[i], heavier, steps, stack, slack)
    return work
