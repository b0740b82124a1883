"""The audit folder. docs/audit.md describes the format, which every later release must open.

audit.json lists the runs of the latest command. store.jsonl gains a line for each finished task,
and loses none; where a key occurs twice, the later line holds.
"""

import contextlib
import json
import os
from fractions import Fraction
from operator import index
from pathlib import Path
from typing import Any

from sepopt.auditing.instances import file_stem
from sepopt.auditing.tasks import Record
from sepopt.core.errors import InputError
from sepopt.io.atomic import refuse_input, write_atomically

AUDIT_FORMAT = 1
MANIFEST, RECORDS, CERTIFICATES = "audit.json", "store.jsonl", "certificates"

Manifest = dict[str, Any]


class Store:
    """Records by key. Without a folder they are kept in memory only."""

    def __init__(self, folder: Path | None, manifest: Manifest) -> None:
        self.folder = folder
        self.records: dict[str, Record] = {}
        if folder is None:
            return
        if (folder / MANIFEST).exists():
            read_manifest(folder)
        else:
            for name in (RECORDS, "runs.csv", "report.html"):
                if (folder / name).exists():
                    raise InputError(
                        f"{folder} holds a {name} but is no audit folder. Choose another folder."
                    )
        make_folder(folder)
        write_atomically(folder / MANIFEST, json.dumps({"format": AUDIT_FORMAT} | manifest) + "\n")
        with contextlib.suppress(OSError):  # It tells of an earlier command.
            (folder / "report.html").unlink()
        self.records = read_records(folder)

    def add(self, record: Record) -> None:
        """Once this returns, the record survives a kill."""
        proof = record.pop("proof", None)
        self.records[record["key"]] = record
        if self.folder is None:
            return
        if proof is not None:
            make_folder(self.folder / CERTIFICATES)
            record["certificate"] = f"{CERTIFICATES}/{file_stem(record['key'])}.txt.gz"
            write_atomically(self.folder / record["certificate"], proof)
        line = json.dumps(record, separators=(",", ":"), allow_nan=False).encode() + b"\n"
        try:
            with (self.folder / RECORDS).open("a+b") as file:
                if file.seek(0, os.SEEK_END):
                    file.seek(-1, os.SEEK_END)
                    if file.read(1) != b"\n":  # A kill cut the last line short.
                        line = b"\n" + line
                file.write(line)
        except OSError as error:
            raise InputError(
                f"{self.folder / RECORDS}: cannot be written ({error.strerror}). Fix that and run again."
            ) from None


def refuse_inputs_in(folder: Path) -> None:
    """Before any work: no input may lie where an audit writes."""
    for pattern in (MANIFEST, RECORDS, "runs.csv", "report.html", "worst/*", "findings/*"):
        for path in folder.glob(pattern):
            refuse_input(path)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder ({error.strerror}). Choose another.") from None


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name a folder that `sepopt audit` wrote.") from None
    except ValueError:
        manifest = None
    if not isinstance(manifest, dict) or type(manifest.get("format")) is not int:
        raise InputError(f"{path} was not written by `sepopt audit`. Choose another folder.")
    if manifest["format"] > AUDIT_FORMAT:
        raise InputError(f"{path} has format {manifest['format']}, from a later sepopt. Upgrade to open it.")
    return manifest


def read_records(folder: Path) -> dict[str, Record]:
    """A line that was cut short or damaged is passed over, so its task is done again."""
    records: dict[str, Record] = {}
    path = folder / RECORDS
    for line in path.read_bytes().splitlines() if path.is_file() else ():
        try:
            record = json.loads(line)
        except ValueError:
            continue
        if _is_whole(record):
            records[record["key"]] = record
    return records


def _is_whole(record: Any) -> bool:
    try:
        counts = [record["seconds"], record["time_limit"] or 0, Fraction(record.get("bound", 0))]
        if "cost" in record or "sets" in record:
            members = [index(i) for group in record["sets"] for i in group]
            counts += [Fraction(record["cost"]), index(record["unseparated"]), *members]
        return isinstance(record["key"], str) and isinstance(record["outcome"], str) and min(counts) >= 0
    except (LookupError, TypeError, ValueError, ArithmeticError):
        return False
