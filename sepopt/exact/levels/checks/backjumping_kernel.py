"""Give nodes vectors from their lists that meet every edge's need, or show that none do. Compiled.

Forward checking that learns a nogood from each failure, with two things that a SAT solver lacks: it counts
the room in each clique, and a nogood rules out all its mirror images.
"""

from sepopt.core.compiled import helper, kernel, lowest_one
from sepopt.exact.levels.checks.crowding import crowded, widest_level
from sepopt.exact.levels.checks.network import Floats, Network, Palette
from sepopt.exact.levels.checks.nogoods import (
    Nogoods,
    apply_nogoods,
    first_cells,
    learn,
    refine,
    remove_images,
    watch_all,
)
from sepopt.exact.levels.checks.path import (
    CAUSE,
    DEPTH,
    EARLIER,
    LEFT_OUT,
    LOST,
    NODE,
    OPEN,
    REASONS,
    TOP,
    VISIT,
    WORK,
    Path,
    remove,
    undo,
)


@helper
def _stuck_nodes(path: Path, network: Network, palette: Palette, start: int) -> int:
    """How many nodes, put first in `crowd`, the trail from here left with too few vectors: the `union`."""
    starts, crowd, counters = network.clique_starts, path.crowd, path.counters
    for t in range(start, counters[TOP]):
        if not path.room[path.trail[t, NODE]]:
            crowd[0] = path.trail[t, NODE]
            for word in range(path.union.shape[1]):
                path.union[0, word] = 0
            return 1
    counters[VISIT] += 1
    for t in range(start, counters[TOP]):
        u = path.trail[t, NODE]
        for e in range(network.at_starts[u], network.at_starts[u + 1]):
            clique = network.cliques_at[e]
            # Cliques come largest first, and only one larger than u's room can crowd u.
            if starts[clique + 1] - starts[clique] <= path.room[u]:
                break
            if path.visited[clique] != counters[VISIT]:
                path.visited[clique], count = counters[VISIT], e - e  # A literal 0 would compile it twice.
                for i in range(starts[clique], starts[clique + 1]):
                    crowd[count] = network.members[i]
                    count += path.depth[network.members[i]] == OPEN
                counters[WORK] += 5 + 2 * count
                stuck = crowded(crowd, count, path.options, path.room, palette, path.union, path.scratch)
                if stuck:
                    return stuck
    return 0


@helper
def _explain(path: Path, network: Network, palette: Palette, stuck: int) -> None:
    """Few choices that took from the stuck nodes all that is not in the `union`, as the failure in hand."""
    why, involved, needed = path.reasons[0, 0], path.reasons[0, 1], path.scratch[0]
    words = path.options.shape[1]
    for word in range(len(why)):
        why[word] = involved[word] = 0
    for u in path.crowd[:stuck]:
        involved[u >> 6] |= 1 << (u & 63)
        for word in range(words):
            needed[word] = path.given[u, word] & ~path.union[0, word]
        # The choices that are blamed already come first.
        for may_add in range(2):
            t = path.last[u]
            while t >= 0:
                cause, is_needed = path.trail[t, CAUSE], 0
                for word in range(words * may_add):
                    is_needed |= path.trail[t, LOST + word] & needed[word]
                if cause >= 0:
                    v = network.adjacent[network.mirror[cause]]
                    if is_needed or why[v >> 6] >> (v & 63) & 1:
                        why[v >> 6] |= 1 << (v & 63)
                        for word in range(words):
                            needed[word] &= ~palette.clashes[network.needs[cause], path.chosen[v], word]
                elif is_needed:
                    for word in range(len(why)):
                        why[word] |= path.reasons[~cause, 0, word]
                        involved[word] |= path.reasons[~cause, 1, word]
                t = path.trail[t, EARLIER]
                path.counters[WORK] += 4


@helper
def _blamed(path: Path) -> int:
    """Put the nodes of the failure in hand first in `crowd`, latest choice first, and count them."""
    why, crowd, size = path.reasons[0, 0], path.crowd, 0
    for word in range(len(why)):
        nodes = why[word]
        while nodes:
            v, i = 64 * word + lowest_one(nodes), size
            nodes &= nodes - 1
            while i and path.depth[crowd[i - 1]] < path.depth[v]:
                crowd[i] = crowd[i - 1]
                i -= 1
            crowd[i], size = v, size + 1
    path.counters[WORK] += 50 + 10 * size + 4 * len(why)
    return size


@helper
def _jump_back(path: Path, palette: Palette, size: int, symmetry: bool) -> int:
    """Go back to the last blamed choice but one, and rule out the last. Return where the trail goes on."""
    v, count = path.crowd[0], first_cells(path.cells, symmetry)
    for u in path.crowd[1:size]:
        row = palette.vectors[path.chosen[u]]
        count = refine(path.cells, count, row, row)
    undo(path, path.depth[path.crowd[1]] + 1 if size > 1 else 0)
    start, reason = path.counters[TOP], path.reasons[path.counters[REASONS]]
    remove_images(path, palette, v, palette.vectors[path.chosen[v]], count)
    for word in range(reason.shape[1]):
        reason[0, word], reason[1, word] = path.reasons[0, 0, word], path.reasons[0, 1, word]
    reason[0, v >> 6] ^= 1 << (v & 63)
    path.counters[REASONS] += 1
    return start  # type: ignore[no-any-return]


@helper
def _most_urgent(path: Path, activity: Floats) -> int:
    """The open node with the most failures for its room, or -1."""
    v, score = -1, -1.0
    for u in range(len(activity)):
        if path.depth[u] == OPEN and activity[u] > score * (path.room[u] - 0.9):
            v, score = u, activity[u] / (path.room[u] - 0.9)
    path.counters[WORK] += len(activity) // 4
    return v


@helper
def _choose(path: Path, network: Network, palette: Palette, v: int) -> None:
    """v takes its last vector again, or else its first. Its neighbours lose what clashes."""
    counters, vector, word = path.counters, path.chosen[v], 0
    if not path.options[v, vector >> 6] >> (vector & 63) & 1:
        while not path.options[v, word]:
            word += 1
        vector = path.chosen[v] = 64 * word + lowest_one(path.options[v, word])
    step = path.steps[counters[DEPTH]]
    step[0], step[1], step[2], path.depth[v] = v, counters[TOP], counters[REASONS], counters[DEPTH]
    counters[DEPTH] += 1
    counters[WORK] += 10 + (network.starts[v + 1] - network.starts[v]) * path.options.shape[1]
    for e in range(network.starts[v], network.starts[v + 1]):
        if path.depth[network.adjacent[e]] == OPEN:
            remove(path, palette, network.adjacent[e], palette.clashes[network.needs[e], vector], e)


@kernel
def decide(
    network: Network,
    palette: Palette,
    path: Path,
    nogoods: Nogoods,
    activity: Floats,
    work: int,
    symmetry: bool,
) -> int:
    """1 if `chosen` now holds a vector for each node that is `given` some, 0 if there are none, else -1.

    `given` must hold whole weight classes. After a 0, `reasons[0, 1]` marks nodes that have no rows.
    `chosen` gives the vectors to try first; `activity` grows at the nodes that cause failures.
    """
    counters, bump = path.counters, 1.0
    counters[DEPTH], counters[TOP], counters[REASONS], counters[WORK] = 0, 0, 1, 0
    for v in range(len(activity)):
        for word in range(path.options.shape[1]):
            path.options[v, word] = path.given[v, word]
        path.room[v] = widest_level(path.options, v, palette.of_level)
        path.depth[v], path.last[v] = OPEN if path.room[v] else LEFT_OUT, -1
    watch_all(path, nogoods)
    start, answer = counters[TOP], -1
    while counters[WORK] < work and counters[REASONS] < len(path.reasons) and bump < 1e100:
        stuck = _stuck_nodes(path, network, palette, start)
        if stuck:
            _explain(path, network, palette, stuck)
            for v in path.crowd[:stuck]:
                activity[v] += bump / stuck
        else:
            v, start = _most_urgent(path, activity), counters[TOP]
            if v < 0:
                answer = 1
                break
            _choose(path, network, palette, v)
            if apply_nogoods(path, palette, nogoods, v, symmetry):
                continue
        size = _blamed(path)
        if not size:
            answer = 0
            break
        bump *= 1.01
        if stuck:
            learn(path, palette, nogoods, size)
        start = _jump_back(path, palette, size, symmetry)
    for v in range(len(activity)):
        activity[v] /= bump
    return answer
