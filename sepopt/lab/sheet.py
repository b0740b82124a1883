"""`samples`: which targets to treat in each sample."""

import codecs
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np

from sepopt.core.amounts import whole_number
from sepopt.core.errors import InputError
from sepopt.core.shown import Shown, view
from sepopt.core.terms import Node
from sepopt.io.atomic import check_writable, write_atomically
from sepopt.io.reading import ReadingKeywords, graph_from
from sepopt.io.source import FilePath, Source
from sepopt.io.tables import heading, is_number, read_table, width
from sepopt.lab.data.conditions import read_protocol
from sepopt.lab.experiments import Rows

SAMPLES = 200
FEWEST_SAMPLES = 4
_MOST_ROWS, _MOST_CELLS = 1_000_000, 20_000_000
# One sample in this many is untreated. With up to four targets, every mixture is as common as that.
_UNTREATED = 16
_DRAWS = 20
HEADER = ["sample", "experiment", "targets"]


@dataclass(frozen=True)
class SampleSheet(Shown):
    """A row for each sample, in the order in which to run them.

    Attributes:
        experiments: Each sample's experiment, from 1.
        targets: The nodes to treat in each sample. The list of an untreated one is empty.

    Examples:
        >>> samples([("a", "b")], [["a"]], 4).table()[0].keys()
        dict_keys(['sample', 'experiment', 'targets'])
    """

    _VIEW = "sample_sheet"

    experiments: list[int]
    targets: list[list[Node]]

    def write(self, path: FilePath) -> None:
        """Write .csv or .xlsx. A sheet to which measurements were added is never replaced."""
        render = getattr(view(self._VIEW), f"as_{check_sheet_path(path)[1:]}")
        write_atomically(path, render(self))


def samples(
    graph: object, design: object, samples: int = SAMPLES, seed: int = 0, **reading: Unpack[ReadingKeywords]
) -> SampleSheet:
    """The sample sheet: each target on or off at random, so that their effects can be told apart.

    In each experiment, each target is treated in half of the samples, and some samples are untreated. Add
    the measurements as columns, and give the table to `recover`.

    Args:
        graph: A file or an object, as for `read_graph`.
        design: A plan: a `Result`, a file, or lists of nodes.
        samples: The number of samples in each experiment that sets anything.
        seed: The same seed gives the same sheet.
        reading: The keywords of `read_graph`.

    Examples:
        >>> sorted(samples([("a", "b"), ("b", "c")], [["a", "c"]], 4).targets)
        [[], ['a'], ['a', 'c'], ['c']]
    """
    interventions = read_protocol(design, graph_from(graph, **reading)).interventions
    count, seed = whole_number(samples, "samples", FEWEST_SAMPLES), whole_number(seed, "seed")
    if (
        count * sum(map(bool, interventions)) > _MOST_ROWS
        or count * sum(map(len, interventions)) > _MOST_CELLS
    ):
        raise InputError(
            f"A sheet may have {_MOST_ROWS:,} rows and {_MOST_CELLS:,} choices of on or off. "
            "Ask for fewer samples."
        )
    sheet = SampleSheet([], [])
    for number, members in enumerate(interventions, 1):
        for row in assignment(len(members), count, seed, number) if members else ():
            sheet.experiments.append(number)
            sheet.targets.append([members[k] for k in np.flatnonzero(row)])
    return sheet


def assignment(targets: int, count: int, seed: int, number: int) -> Rows:
    """Which of an experiment's targets (columns) each sample (row) has treated."""
    rng = np.random.default_rng([seed, number, 1])
    if 2**targets <= min(count, _UNTREATED):
        # Every mixture equally often, each followed by its opposite, so that a remainder is balanced too.
        half = np.arange(count) // 2 % max(1, 2 ** (targets - 1))
        on = (half[:, None] >> np.arange(targets) & 1 == 1) ^ (np.arange(count) % 2 == 1)[:, None]
        return rng.permutation(on)
    untreated = max(1, count // _UNTREATED)
    columns = np.tile(np.arange(count - untreated)[:, None] < count // 2, targets)
    # Only in a small sheet may two targets keep step by chance.
    draws = [rng.permuted(columns, axis=0) for _ in range(_DRAWS if count < 100 and targets < 100 else 1)]
    on = min(draws, key=lambda d: abs(np.triu(np.corrcoef(d.T), 1)).max()) if draws[1:] else draws[0]
    return rng.permutation(np.vstack([on, np.zeros((untreated, targets), bool)]))


def check_sheet_path(path: FilePath) -> str:
    ending = check_writable(path, (".csv", ".xlsx"))
    refuse_measurements(path)
    return ending


def refuse_measurements(path: FilePath, own_starts: tuple[bytes, ...] = ()) -> None:
    """Keep a table that may hold measurements, unless it starts as the caller's own output does."""
    data = Path(path).read_bytes() if Path(path).is_file() else b""
    if not data.strip() or data.removeprefix(codecs.BOM_UTF8).startswith(own_starts):
        return
    rows = read_table(Source(str(path), data), lambda sheet: width(sheet.rows[0]) > len(HEADER)).rows
    if any(width(row) > len(HEADER) for row in rows):
        raise InputError(f"{path}: it has further columns, which may be measurements. Choose another path.")
    is_sheet = any(list(map(heading, row[: len(HEADER)])) == HEADER for row in rows[:1])
    if not is_sheet and any(is_number(text) for row in rows[1:] for text in row):
        raise InputError(f"{path}: it holds numbers, which may be measurements. Choose another path.")
