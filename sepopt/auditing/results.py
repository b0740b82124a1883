"""What an audit returns, and how a stored one is opened."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from sepopt.auditing import summary
from sepopt.auditing.rows import BROKEN, Row, build_rows
from sepopt.auditing.store import Manifest, read_manifest, read_records
from sepopt.auditing.tasks import Record
from sepopt.core.errors import InputError, counted

_MOST_LISTED = 5


@dataclass(frozen=True, repr=False)
class Audit:
    """`rows` has a dict for each finished run, with the columns of runs.csv: `pandas.DataFrame(audit.rows)`.

    `planned` counts all runs, finished or not. `performed` counts the runs, optima and recoveries
    that this call computed, as opposed to reading them from the store.
    """

    title: str
    rows: list[Row]
    planned: int
    performed: int = 0
    contradictions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, manifest: Manifest, records: Mapping[str, Record], performed: int = 0) -> "Audit":
        rows, contradictions = build_rows(manifest, records)
        failures = _failed_tasks(manifest, records)
        return cls(manifest["title"], rows, len(manifest["runs"]), performed, contradictions, failures)

    @cached_property
    def summary(self) -> list[dict[str, Any]]:
        """A dict for each kind and method: counts, mean, confidence margin, worst ratio and bound."""
        return summary.summarise(self.rows)

    @property
    def broken(self) -> list[Row]:
        """The runs that broke their method's promise."""
        return [row for row in self.rows if row["promise"] == BROKEN]

    @property
    def passed(self) -> bool:
        return not self.broken and not self.contradictions

    def alarms(self) -> list[str]:
        contradictions = [f"CONTRADICTION: {message}" for message in self.contradictions]
        return contradictions + [f"BROKEN PROMISE: {summary.describe_breach(row)}" for row in self.broken]

    def sentences(self) -> list[str]:
        unfinished = self.planned - len(self.rows)
        rest = [f"Not finished: {counted(unfinished, 'more run')}."] if unfinished else []
        return summary.tally(self.rows) + rest + self.notes

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Audit {self.title!r}: {counted(len(self.rows), 'run')}>"

    def __str__(self) -> str:
        """The summary that the command prints."""
        kinds = summary.grouped(self.summary, lambda entry: entry["kind"])
        blocks = [f"{kind}\n{summary.ratio_table(entries)}" for kind, entries in kinds.items()]
        if (recovery := summary.recovery_table(self.rows)).lines:
            blocks.append(str(recovery))
        faults = [row for row in self.rows if row["outcome"] in ("crashed", "timeout", "invalid")]
        firsts = [
            rows[0] for rows in summary.grouped(faults, lambda row: (row["method"], row["outcome"])).values()
        ]
        errors = [f"{summary.describe_run(row)}: {row['error']}" for row in firsts]
        alarms = self.alarms()
        if len(alarms) > _MOST_LISTED:
            alarms[_MOST_LISTED:] = [f"And {len(alarms) - _MOST_LISTED} more."]
        return "\n\n".join([*blocks, "\n".join(self.sentences() + errors + alarms)])


def read_audit(folder: str | os.PathLike[str]) -> Audit:
    """Open an audit folder, finished or not. It runs nothing and needs no graph."""
    manifest = read_manifest(Path(folder))
    try:
        return Audit.of(manifest, read_records(Path(folder)))
    except (LookupError, TypeError, ValueError, OSError) as error:
        raise InputError(
            f"{folder}: the audit is damaged ({error!r}). Run it again in a new folder."
        ) from None


def _failed_tasks(manifest: Manifest, records: Mapping[str, Record]) -> list[str]:
    """Optima and recoveries have no row of their own, so their errors are told here."""
    names = {facts["digest"]: facts["name"] for facts in manifest["instances"]}
    runs = {run["key"].partition("/")[2]: run["instance"] for run in manifest["runs"]}
    names |= {key: manifest["instances"][number]["name"] for key, number in runs.items()}
    failed = []
    for key, record in records.items():
        what, subject, *_ = [*key.split("/"), ""]
        if what != "run" and subject in names and record["outcome"] in ("crashed", "refused"):
            failed.append(f"The {what} on {names[subject]} failed: {record['error']}")
    more = len(failed) - _MOST_LISTED
    return sorted(failed)[:_MOST_LISTED] + ([f"{more} more failed."] if more > 0 else [])
