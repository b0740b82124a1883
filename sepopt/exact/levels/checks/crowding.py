"""Whether nodes of a clique have too few vectors among them. For kernels alone."""

from sepopt.core.compiled import count_ones, helper, lowest_one
from sepopt.exact.levels.checks.network import Ints, Palette


@helper
def widest_level(options: Ints, v: int, of_level: Ints) -> int:
    widest = 0
    for k in range(len(of_level)):
        size = 0
        for word in range(of_level.shape[1]):
            size += count_ones(options[v, word] & of_level[k, word])
        widest = max(widest, size)
    return widest


@helper
def _largest_antichain(options: Ints, above: Ints, scratch: Ints) -> int:
    """By Dilworth's theorem: the number of vectors, less a largest matching of vectors to supersets."""
    lower_of, upper_of, came_from, queue, unseen = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for c in range(len(above)):
        lower_of[c] = upper_of[c] = -1
    width = 0
    for root in range(len(above)):
        if not options[root >> 6] >> (root & 63) & 1:
            continue
        for word in range(len(options)):
            unseen[word] = options[word]
        queue[0], head, tail, end = root, 0, 1, -1
        while head < tail and end < 0:
            for word in range(len(options)):
                reached = above[queue[head], word] & unseen[word]
                unseen[word] ^= reached
                while reached and end < 0:
                    upper = 64 * word + lowest_one(reached)
                    reached &= reached - 1
                    came_from[upper] = queue[head]
                    if lower_of[upper] < 0:
                        end = upper
                    else:
                        queue[tail] = lower_of[upper]
                        tail += 1
            head += 1
        width += end < 0
        while end >= 0:
            lower = came_from[end]
            lower_of[end], upper_of[lower], end = lower, end, upper_of[lower]
    return width


@helper
def crowded(
    crowd: Ints, count: int, options: Ints, room: Ints, palette: Palette, union: Ints, scratch: Ints
) -> int:
    """Sort nodes of a clique by room. Return how many of the first have too few vectors among them, or 0."""
    for i in range(1, count):
        v, j = crowd[i], i
        while j and room[crowd[j - 1]] > room[v]:
            crowd[j] = crowd[j - 1]
            j -= 1
        crowd[j] = v
    for word in range(union.shape[1]):
        union[0, word] = 0
    for i in range(count):
        for word in range(union.shape[1]):
            union[0, word] |= options[crowd[i], word]
        if room[crowd[i]] > i or widest_level(union, len(union) - 1, palette.of_level) > i:
            continue
        if _largest_antichain(union[0], palette.above, scratch) <= i:
            return i + 1
    return 0
