"""Nogoods that stand for all their mirror images, in which columns are swapped. For kernels alone.

Two lists of rows are images of each other if they split the columns into cells of matching sizes.
"""

from typing import NamedTuple

from sepopt.core.compiled import count_ones, helper, lowest_one
from sepopt.exact.levels.checks.network import Floats, Ints, Palette
from sepopt.exact.levels.checks.path import REASONS, TOP, WORK, Path, remove


class Nogoods(NamedTuple):
    """Nogood i says that its first `sizes[i]` nodes cannot have these rows, up to swaps of columns.

    That holds while no node of `involved[i]` gets more vectors. `length[0]` of them are in use.
    """

    length: Ints
    sizes: Ints
    nodes: Ints
    rows: Ints
    involved: Ints
    uses: Floats


@helper
def first_cells(cells: Ints, symmetry: bool) -> int:
    count = 1 if symmetry else len(cells)
    for i in range(count):
        cells[i, 0] = cells[i, 1] = -1 if symmetry else 1 << i
    return count


@helper
def refine(cells: Ints, count: int, row: int, other: int) -> int:
    """`cells` pairs sets of columns. Split them by a row and its image, or return 0 if it is no image."""
    for i in range(count):
        ones, others = cells[i, 0] & row, cells[i, 1] & other
        if count_ones(ones) != count_ones(others):
            return 0
        if ones and ones != cells[i, 0]:
            cells[count, 0], cells[count, 1] = ones, others
            cells[i, 0] ^= ones
            cells[i, 1] ^= others
            count += 1
    return count


@helper
def remove_images(path: Path, palette: Palette, v: int, row: int, count: int) -> bool:
    """Take from v the images of a row under the cells. If any, the caller must fill in the next reason."""
    cells, images, top = path.cells, path.union[0], path.counters[TOP]
    for word in range(len(images)):
        vectors, images[word] = path.options[v, word], 0
        path.counters[WORK] += 2 * count_ones(vectors)
        while vectors:
            place, i = lowest_one(vectors), 0
            vectors &= vectors - 1
            other = palette.vectors[64 * word + place]
            while i < count and count_ones(row & cells[i, 0]) == count_ones(other & cells[i, 1]):
                i += 1
            images[word] |= (i == count) << place
    remove(path, palette, v, images, ~path.counters[REASONS])
    return path.counters[TOP] > top  # type: ignore[no-any-return]


@helper
def _cite(path: Path, nogoods: Nogoods, i: int, place: int) -> None:
    """Write nogood i as a reason."""
    reason = path.reasons[place]
    for word in range(reason.shape[1]):
        reason[0, word], reason[1, word] = 0, nogoods.involved[i, word]
    for v in nogoods.nodes[i, : nogoods.sizes[i]]:
        reason[0, v >> 6] |= (path.depth[v] >= 0) << (v & 63)
    nogoods.uses[i] += 1


@helper
def _watch(path: Path, watch: int, v: int) -> None:
    path.next_watch[watch], path.watch[v] = path.watch[v], watch


@helper
def apply_nogoods(path: Path, palette: Palette, nogoods: Nogoods, v: int, symmetry: bool) -> bool:
    """After a choice for v. False if the choices break a nogood, which is then the failure in hand."""
    following, holds, counters = path.watch[v], True, path.counters
    path.watch[v] = -1
    while following >= 0:
        watch, following = following, path.next_watch[following]
        i, mine = watch >> 1, watch & 1
        nodes, rows, size = nogoods.nodes[i], nogoods.rows[i], nogoods.sizes[i]
        counters[WORK] += 3 + size
        free = 2
        while free < size and path.depth[nodes[free]] >= 0:
            free += 1
        if free < size:
            nodes[mine], nodes[free], rows[mine], rows[free] = nodes[free], v, rows[free], rows[mine]
        _watch(path, watch, nodes[mine])
        if free < size or not holds:
            continue
        count, other = first_cells(path.cells, symmetry), nodes[min(1 - mine, size - 1)]
        for j in range(size):
            if count and path.depth[nodes[j]] >= 0:
                count = refine(path.cells, count, rows[j], palette.vectors[path.chosen[nodes[j]]])
        if count and path.depth[other] >= 0:
            _cite(path, nogoods, i, count - count)
            holds = False
        elif (
            count
            and 2 * counters[REASONS] < len(path.reasons)
            and remove_images(path, palette, other, rows[1 - mine], count)
        ):
            _cite(path, nogoods, i, counters[REASONS])
            counters[REASONS] += 1
    return holds


@helper
def learn(path: Path, palette: Palette, nogoods: Nogoods, size: int) -> None:
    """Keep the failure in hand, whose nodes are first in `crowd`, if there is room."""
    i = nogoods.length[0]
    if i < len(nogoods.sizes) and size <= nogoods.nodes.shape[1]:
        nogoods.length[0], nogoods.sizes[i], nogoods.uses[i] = i + 1, size, 1
        for j in range(size):
            v = nogoods.nodes[i, j] = path.crowd[j]
            nogoods.rows[i, j] = palette.vectors[path.chosen[v]]
            if j < 2:
                _watch(path, 2 * i + j, v)
        for word in range(nogoods.involved.shape[1]):
            nogoods.involved[i, word] = path.reasons[0, 1, word]


@helper
def watch_all(path: Path, nogoods: Nogoods) -> None:
    for v in range(len(path.watch)):
        path.watch[v] = -1
    for watch in range(2 * nogoods.length[0]):
        if watch & 1 < nogoods.sizes[watch >> 1]:
            _watch(path, watch, nogoods.nodes[watch >> 1, watch & 1])
