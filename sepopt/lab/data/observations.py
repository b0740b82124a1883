"""Samples that were treated or left alone, each with what was done to it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from sepopt.core.errors import InputError, counted, listing
from sepopt.core.terms import Node
from sepopt.lab.data.columns import Measured, present
from sepopt.lab.data.conditions import Outsider, Protocol, Targets
from sepopt.lab.experiments import Column, Rows

Codes = NDArray[np.intp]
Key = TypeVar("Key", bound=Hashable)


def numbered(keys: Iterable[Key]) -> tuple[list[Key], Codes]:
    """The different keys, and the place of each key among them."""
    places: dict[Key, int] = {}
    codes = np.array([places.setdefault(key, len(places)) for key in keys], np.intp)
    return list(places), codes


@dataclass(frozen=True)
class Group:
    """Samples that were handled alike. `condition` and `batch` are "" where the data names none."""

    targets: Targets
    condition: str = ""
    batch: str = ""


@dataclass(frozen=True)
class Observations:
    """`group` gives each row's place in `groups`."""

    columns: dict[Node, Column]
    groups: list[Group]
    group: Codes

    @cached_property
    def sizes(self) -> Codes:
        return np.bincount(self.group, minlength=len(self.groups))

    @cached_property
    def groups_of(self) -> dict[Node, list[int]]:
        """For each target, the groups in which it is treated."""
        found: dict[Node, list[int]] = {}
        for g, group in enumerate(self.groups):
            for node in sorted(group.targets, key=str):
                found.setdefault(node, []).append(g)
        return found

    @cached_property
    def controls(self) -> list[int]:
        return [g for g, group in enumerate(self.groups) if not group.targets]

    @cached_property
    def pooled(self) -> "Observations":
        """With one group for the conditions that have the same targets, as replicates often do."""
        groups, place = numbered(Group(group.targets, "", group.batch) for group in self.groups)
        return Observations(self.columns, groups, place[self.group])

    def rows_of(self, groups: Sequence[int]) -> Rows:
        chosen = np.zeros(len(self.groups), bool)
        chosen[list(groups)] = True
        return np.asarray(chosen[self.group])

    def treated(self, node: Node) -> Rows:
        return self.rows_of(self.groups_of.get(node, ()))

    def natural(self, node: Node) -> Rows:
        """The rows in which a node was measured, and was free to follow its causes."""
        return present(self.columns[node]) & ~self.treated(node)

    def label(self, groups: Sequence[int], cause: Node, protocol: Protocol) -> int | str:
        """The experiments or conditions that these groups, in which `cause` is treated, come from."""
        found = [self.groups[g] for g in groups]
        names: list[int | str] = [*dict.fromkeys(group.condition or group.batch for group in found)]
        if "" in names:
            names = [
                protocol.label(number)
                for number, members in enumerate(map(set, protocol.interventions), 1)
                if cause in members and any(group.targets <= members for group in found)
            ]
        if len(names) != 1:
            return listing(sorted(names, key=str), 3) or f"with {cause} treated"
        return int(names[0]) if str(names[0]).isdecimal() and not protocol.conditions else names[0]


def gather(parts: Sequence[tuple[Measured, Sequence[Group]]], notes: list[str]) -> Observations:
    """Stack tables, each with a group for each row. Rows without any measurement are yet to be run."""
    nodes = [node for node in parts[0][0].columns if all(node in table.columns for table, _ in parts)]
    columns = {node: _stacked(node, [table for table, _ in parts]) for node in nodes}
    rows = [group for _, groups in parts for group in groups]
    done = np.logical_or.reduce(
        [present(column) for column in columns.values()] or [np.ones(len(rows), bool)]
    )
    if not done.all():
        notes.append(f"Left out {counted(int((~done).sum()), 'sample')} without measurements.")
        columns = {node: column[done] for node, column in columns.items()}
        rows = [group for group, is_done in zip(rows, done, strict=True) if is_done]
    if not _batches_stand_alone(set(rows)):
        rows = [Group(group.targets, group.condition) for group in rows]
    found = Observations(columns, *numbered(rows))
    if outsiders := sorted(f'"{node}"' for node in found.groups_of if isinstance(node, Outsider)):
        notes.append(
            f"{counted(len(outsiders), 'target')} not in the graph: {listing(outsiders, 5)}. "
            "Samples with such a target are not used as controls."
        )
    return found


def _batches_stand_alone(groups: Iterable[Group]) -> bool:
    """Whether each batch has something to compare. If not, its samples are compared across batches."""
    kinds: dict[str, set[Targets]] = {}
    for group in groups:
        kinds.setdefault(group.batch, set()).add(group.targets)
    return all(len(found) > 1 for found in kinds.values())


def _stacked(node: Node, tables: Sequence[Measured]) -> Column:
    columns = [table.columns[node] for table in tables]
    text = [table for table in tables if table.columns[node].dtype.kind != "f"]
    if text:
        for table, column in zip(tables, columns, strict=True):
            if column.dtype.kind == "f" and present(column).any():
                raise InputError(
                    f'{text[0].source.name}: "{node}" holds text, but in {table.source.name} it holds '
                    "numbers. Write it alike in both."
                )
        columns = [np.full(len(column), "") if column.dtype.kind == "f" else column for column in columns]
    return np.concatenate(columns)
