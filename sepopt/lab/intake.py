"""From data in any of its forms to one of two: values set at random, or samples treated and untreated."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

from sepopt.core.errors import InputError, counted, did_you_mean, listing
from sepopt.core.terms import Graph, Node
from sepopt.io.source import quoted
from sepopt.io.tables import is_number
from sepopt.lab.data.columns import TREATMENT_WORDS, Measured, is_table, measured_in, present
from sepopt.lab.data.conditions import Protocol, TargetReader, Targets, check_outsiders, means_untreated
from sepopt.lab.data.files import read_measurements
from sepopt.lab.data.folders import read_folder
from sepopt.lab.data.observations import Group, Observations, gather, numbered
from sepopt.lab.data.unlabelled import changes_midway, fixed_rows
from sepopt.lab.experiments import Experiment
from sepopt.lab.simulation import Simulation

Part = tuple[Measured, list[Group]]

_SAY_SO = (
    'Say what was done to each sample in a column "targets", or put untreated samples in control.csv. '
    "If the values were set at random after all, pass --random-values."
)


@dataclass(frozen=True)
class Data:
    """`experiments` set their members to random values. `assumed` says that nothing but custom tells so."""

    experiments: list[Experiment] = field(default_factory=list)
    seen: Observations | None = None
    assumed: bool = False

    def target_sets(self) -> list[Targets]:
        """The sets of nodes that some sample had treated."""
        sets = [frozenset(experiment.members) for experiment in self.experiments]
        return list(
            dict.fromkeys(sets + [group.targets for group in (self.seen.groups if self.seen else ())])
        )


@dataclass
class Intake:
    """Nodes with an open edge are `needed`. The columns of other nodes are used if they are there."""

    graph: Graph
    protocol: Protocol
    needed: Sequence[Node]
    optional: Sequence[Node]
    so_far: bool
    random_values: bool
    notes: list[str]

    def __post_init__(self) -> None:
        needed = set(self.needed)
        # The other experiments can tell nothing, and need no data.
        self.useful = {
            number: members
            for number, members in enumerate(self.protocol.interventions, 1)
            if not needed.isdisjoint(members)
        }

    def read(self, data: object) -> Data:
        if data is None:
            return Data([Experiment(number, tuple(members)) for number, members in self.useful.items()])
        if isinstance(data, Simulation):
            if list(map(set, data.interventions)) != list(map(set, self.protocol.interventions)):
                raise InputError("The data was simulated for another design. Simulate it again for this one.")
            if data.treatment == "random" and not data.control:
                return Data(self._as_set(self._listed(data.data)))
            data = data.columns()
        if isinstance(data, str | os.PathLike):
            read = partial(read_measurements, needed=self.needed, optional=self.optional, notes=self.notes)
            if os.path.isfile(data) or data == "-" or (os.path.splitext(data)[1] and not os.path.isdir(data)):
                return self._from_table(read(data))
            interventions, wanted = self.protocol.interventions, list(self.useful)
            return self._from_tables(*read_folder(data, interventions, wanted, read, self.so_far, self.notes))
        if is_table(data):
            return self._from_table(measured_in(data, "The data", self.needed, self.optional))
        return self._from_tables(self._listed(data), {})

    def _listed(self, data: object) -> dict[int, Measured]:
        count = len(self.protocol.interventions)
        if not isinstance(data, Sequence):
            raise InputError(
                "The data must be a table, a folder, or a list with a table for each experiment."
            )
        if len(data) > count or (len(data) < count and not self.so_far):
            raise InputError(
                f"The design has {counted(count, 'experiment')} and the data has "
                f"{counted(len(data), 'table')}. Give a table for each experiment, in order."
            )
        return {
            number: measured_in(table, f"Experiment {number}", self.needed, self.optional)
            for number, table in enumerate(data, 1)
            if number in self.useful and not (table is None and self.so_far)
        }

    def _as_set(self, tables: Mapping[int, Measured]) -> list[Experiment]:
        return [Experiment(j, tuple(self.useful[j]), table.columns) for j, table in tables.items()]

    def _from_tables(self, tables: Mapping[int, Measured], controls: Mapping[str, Measured]) -> Data:
        if not tables:
            return Data()
        for number, table in tables.items():
            self._refuse_unread_targets(table, [frozenset(self.useful[number])] * len(table))
        if controls or any("targets" in table.labels for table in tables.values()):
            parts = [(table, [Group(frozenset(), name)] * len(table)) for name, table in controls.items()]
            for number, table in tables.items():
                targets = [frozenset(self.useful[number])] * len(table)
                if "targets" in table.labels:
                    targets = self._listed_targets(table)
                parts.append((table, [Group(each, "", "" if controls else str(number)) for each in targets]))
            return Data(seen=gather(parts, self.notes))
        if self.random_values:
            return Data(self._as_set(tables))
        return self._unlabelled(tables)

    def _unlabelled(self, tables: Mapping[int, Measured]) -> Data:
        """Such tables hold values set at random, unless a member's own column belies that."""
        trusted, parts = {}, []
        for number, table in tables.items():
            columns = {v: table.columns[v] for v in self.useful[number] if v in table.columns}
            varying = [v for v, column in columns.items() if len(set(column[present(column)].tolist())) > 1]
            fixed = {v: rows for v in varying if (rows := fixed_rows(columns[v])) is not None}
            names = listing([quoted(v) for v in fixed], 5)
            if fixed and len(fixed) == len(varying):
                self.notes.append(
                    f"Experiment {number}: {names} held one value in some rows and varied in the rest, "
                    f"which was read as knockouts beside controls. {_SAY_SO}"
                )
                always = frozenset(self.useful[number]).difference(fixed)
                targets = [always | {v for v in fixed if fixed[v][row]} for row in range(len(table))]
                parts.append((table, [Group(each, "", str(number)) for each in targets]))
            elif doubted := [*fixed] or [v for v in varying if changes_midway(columns[v])]:
                self.notes.append(
                    f"Warning: experiment {number} was not used, as {quoted(doubted[0])} does not look "
                    f"set at random: some of its rows seem treated and others not. {_SAY_SO}"
                )
            else:
                trusted[number] = table
        return Data(self._as_set(trusted), gather(parts, self.notes) if parts else None, bool(trusted))

    def _from_table(self, table: Measured) -> Data:
        labels, blank = table.labels, [""] * len(table)
        conditions, batches = labels.get("condition", blank), labels.get("experiment", blank)
        if "targets" in labels:
            targets = self._listed_targets(table)
        elif "condition" in labels and self.protocol.conditions:
            targets = self._looked_up(table, conditions, self.protocol.conditions)
        elif "condition" in labels or "experiment" in labels:
            plan = {str(j): frozenset(members) for j, members in enumerate(self.protocol.interventions, 1)}
            conditions, batches = labels.get("experiment", conditions), blank
            targets = self._looked_up(table, conditions, self.protocol.conditions or plan)
            self._refuse_unread_targets(table, targets)
        else:
            raise table.source.error(
                'no column says what was done to each sample. Add "targets", with the treated nodes '
                'separated by ";", or "condition", with a table of condition and targets as the design.'
            )
        seen = gather([(table, list(map(Group, targets, conditions, batches)))], self.notes)
        if not self.so_far:
            self._require_all(seen, table)
        return Data(seen=seen if len(seen.group) else None)

    def _refuse_unread_targets(self, table: Measured, assumed: Sequence[Targets]) -> None:
        """Every member of an experiment is about to count as treated. No column may say otherwise."""
        read, nodes = cache(TargetReader(table.source, self.graph)), set(map(str, self.graph))
        for name, cells in table.spare.items():
            if name in nodes or len(cells) != len(assumed):
                continue
            rows = {(text, members) for text, members in zip(cells, assumed, strict=True) if members}
            is_named = bool(TREATMENT_WORDS.search(name))
            # Numbers may be the names of nodes, but more often count batches.
            listed = [
                read(text) == members
                for text, members in rows
                if (is_named or not is_number(text)) and read(text) and read(text) <= members
            ]
            blank = sum(not read(text) or text.lower() in ("no", "false", "off") for text, _ in rows)
            lists_targets = 2 * len(listed) > len(rows) - blank and (blank or not all(listed))
            if lists_targets or (is_named and 0 < blank < len(rows) <= 4 * len(set(assumed))):
                raise table.source.error(
                    f"the column {quoted(name)} seems to say which samples were treated. Head it "
                    '"targets", with the treated nodes separated by ";", or remove it if every sample had '
                    "all the targets of its experiment."
                )

    def _listed_targets(self, table: Measured) -> list[Targets]:
        read, (cells, place) = TargetReader(table.source, self.graph), numbered(table.labels["targets"])
        found = list(map(read, cells))
        checked: set[Node] = set()
        for k, targets in enumerate(found):
            if fresh := targets - checked:
                check_outsiders(
                    fresh, self.graph, table.headings, partial(table.error, int((place == k).argmax()))
                )
                checked |= fresh
        return [found[k] for k in place]

    def _looked_up(self, table: Measured, names: list[str], known: Mapping[str, Targets]) -> list[Targets]:
        for name in dict.fromkeys(names):
            row = names.index(name)
            if name in known:
                check_outsiders(known[name], self.graph, table.headings, partial(table.error, row))
            elif not name or not means_untreated(name):
                hint = did_you_mean(name, known) or " Give a table of condition and targets that lists it."
                cause = f"the condition {quoted(name)} is not in the design.{hint}"
                raise table.error(row, cause if name else "this sample has no condition. Name it.")
        return [known.get(name, frozenset()) for name in names]

    def _require_all(self, seen: Observations, table: Measured) -> None:
        for number, members in self.useful.items():
            if never := [v for v in members if v not in seen.groups_of and v in self.needed]:
                raise table.source.error(
                    f"no sample has {listing(list(map(quoted, never)), 5)} treated, as experiment "
                    f"{self.protocol.label(number)} asks. Add its samples, or pass --so-far."
                )
