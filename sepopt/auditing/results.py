"""What an audit returns, and how a stored one is opened."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import cast

from sepopt.auditing import summary
from sepopt.auditing.rows import BROKEN, Row, build_rows
from sepopt.auditing.store import Manifest, read_manifest, read_records
from sepopt.auditing.summary import Entry
from sepopt.auditing.tasks import Record
from sepopt.core.errors import InputError, counted
from sepopt.core.shown import Shown, view

_MOST_LISTED = 5


@dataclass(frozen=True, repr=False)
class Audit(Shown):
    """The runs of an audit beside their optima. `print` gives the command's summary.

    `table()` has a row for each kind and method, less the trivial runs, and `figure()` draws it.
    Iterating gives the rows. Only ratios against a proved optimum enter a mean or a worst case.

    Attributes:
        title: The suite's title, or the names of the graphs.
        rows: A dict for each finished run, with the columns of runs.csv: `pandas.DataFrame(audit.rows)`.
        planned: All runs, finished or not.
        performed: The runs, optima and recoveries that this call computed, and did not find in the store.
        contradictions: Each design that beat a proved bound.
        notes: The optima and recoveries that failed.

    Examples:
        >>> import sepopt
        >>> result = sepopt.audit(sepopt.generate("complete", 6), ["greedy", "log-n"], m=6)
        >>> [(entry["method"], entry["matched_worst"]) for entry in result.summary]
        [('greedy', 1.0), ('log-n', 3.6)]
        >>> result.pairs[0]["better"], result.passed
        (1, True)
    """

    _VIEW = "audit_text"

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
    def summary(self) -> list[Entry]:
        """A dict for each kind and method, over all runs: counts, means, margins, worst ratios, bounds."""
        return summary.summarise(self.rows)

    @cached_property
    def headline(self) -> list[Entry]:
        """The same without the trivial runs."""
        return summary.summarise(summary.nontrivial(self.rows))

    @cached_property
    def routes(self) -> list[Entry]:
        """A dict for each step of each method: in how many runs it acted, and their matched ratios."""
        return summary.routes(summary.nontrivial(self.rows))

    @cached_property
    def pairs(self) -> list[Entry]:
        """A dict for each two methods: the difference of their matched ratios on the same runs."""
        return summary.pairs(summary.nontrivial(self.rows))

    @property
    def broken(self) -> list[Row]:
        """The runs that broke their method's promise."""
        return [row for row in self.rows if row["promise"] == BROKEN]

    @property
    def passed(self) -> bool:
        """Whether every promise was kept, and nothing contradicts a proved bound."""
        return not self.broken and not self.contradictions

    def alarms(self) -> list[str]:
        """A sentence for each contradiction and each broken promise."""
        return [line for _, lines in view(self._VIEW).alarms(self) for line in lines]

    def sentences(self) -> list[str]:
        """Sentences that account for every run."""
        return cast("list[str]", view(self._VIEW).sentences(self))

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Audit {self.title!r}: {counted(len(self.rows), 'run')}>"

    def __str__(self) -> str:
        return str(view(self._VIEW).as_text(self))


def read_audit(folder: str | os.PathLike[str]) -> Audit:
    """Open an audit folder of this or any earlier release, finished or not. It runs nothing.

    Args:
        folder: The `output` of `audit`. The graphs are not needed.

    Returns:
        The `Audit` of the latest command on that folder.

    Examples:
        >>> import sepopt, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = sepopt.audit([("a", "b")], "greedy", m=1, output=folder, report=False)
        ...     [row["cost"] for row in read_audit(folder)]
        [1]
    """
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
