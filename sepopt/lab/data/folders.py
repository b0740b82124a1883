"""A folder with a table for each experiment, simulated or measured."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from sepopt.core.errors import InputError, counted, listing
from sepopt.core.result import json_name
from sepopt.core.terms import Node
from sepopt.io.atomic import write_atomically
from sepopt.lab.data.columns import Measured

SIMULATION_FORMAT = 1
_RECORD = "simulation.json"
_TABLE_NAME = re.compile(
    r"(?:experiment|expt?|e|intervention)?[ _.-]*([0-9]{1,9})\.(?:csv|tsv|txt|xlsx)", re.IGNORECASE
)
_CONTROL_NAME = re.compile(
    r"(?:controls?|ctrl|untreated|observational|reference|wt|wild[ _-]?type)"
    r"(?:[ _.\d-].*)?\.(?:csv|tsv|txt|xlsx)",
    re.IGNORECASE,
)
_CONTROL = -1


def read_folder(
    path: str | os.PathLike[str],
    interventions: Sequence[Sequence[Node]],
    wanted: Sequence[int],
    read: Callable[[Path], Measured],
    so_far: bool,
    notes: list[str],
) -> tuple[dict[int, Measured], dict[str, Measured]]:
    """The table of each `wanted` experiment, and those of the controls by their names."""
    folder = Path(path)
    files = _tables(folder)
    controls = files.pop(_CONTROL, [])
    missing = [number for number in wanted if number not in files]
    if missing and (not so_far or 0 in files):
        raise InputError(
            f"{folder}: there is no data for {'experiments' if missing[1:] else 'experiment'} "
            f"{listing(missing)}. Add experiment-{missing[0]}.csv, in which "
            f"{listing(interventions[missing[0] - 1], 5)} must be set"
            + (". Experiments count from 1, not 0." if 0 in files else ", or pass --so-far.")
        )
    recorded = _read_record(folder) or {}
    for number in (number for number in wanted if number in files):
        if len(files[number]) > 1:
            raise InputError(
                f"{folder}: {listing([file.name for file in files[number]])} all stand for experiment "
                f"{number}. Keep one."
            )
        file, members = files[number][0], interventions[number - 1]
        were_set = recorded[file.name]["members"] if _is_simulated(file, recorded) else members
        if set(map(str, were_set)) != set(map(str, members)):
            raise InputError(
                f"{file}: it was simulated with {listing(were_set, 5) or 'nothing'} set, but this design "
                f"sets {listing(members, 5)}. Simulate again, or give the design that was simulated."
            )
    if extra := [
        f.name for number in sorted(files) if not 0 < number <= len(interventions) for f in files[number]
    ]:
        notes.append(
            f"Left out {listing(extra, 5)}: the design has {counted(len(interventions), 'experiment')}."
            + " Name a table of untreated samples control.csv." * (0 in files)
        )
    return (
        {number: read(files[number][0]) for number in wanted if number in files},
        {file.name: read(file) for file in controls},
    )


def write_folder(
    path: str | os.PathLike[str], tables: Mapping[str, tuple[Sequence[Node], bytes]], model: dict[str, Any]
) -> None:
    """Replace an earlier simulation, and nothing else. `tables` has each file's members and content.

    Old tables go first and new ones last, so a run that is cut short leaves a gap and never a mixture.
    """
    folder = Path(path)
    old = [file for files in _tables(folder).values() for file in files] if folder.is_dir() else []
    recorded = _read_record(folder) or {}
    foreign = [file.name for file in old if not _is_simulated(file, recorded)]
    if (folder / _RECORD).exists() and _read_record(folder) is None:
        foreign.append(_RECORD)
    if foreign:
        raise InputError(
            f"{folder}: {listing(foreign, 3)} did not come from a simulation, or changed since. "
            "Choose another folder."
        )
    experiments = {
        name: {"members": list(map(json_name, members)), "sha256": hashlib.sha256(content).hexdigest()}
        for name, (members, content) in tables.items()
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in old:
            file.unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Choose another folder.") from None
    record = {"format": SIMULATION_FORMAT, "experiments": experiments, **model}
    write_atomically(folder / _RECORD, json.dumps(record) + "\n")
    for name, (_, content) in tables.items():
        write_atomically(folder / name, content)


def _tables(folder: Path) -> dict[int, list[Path]]:
    """The files whose names stand for an experiment, by its number, or for a control."""
    found: dict[int, list[Path]] = {}
    try:
        for file in sorted(folder.iterdir()):
            if match := _TABLE_NAME.fullmatch(file.name):
                found.setdefault(int(match[1]), []).append(file)
            elif _CONTROL_NAME.fullmatch(file.name):
                found.setdefault(_CONTROL, []).append(file)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be read ({error.strerror}). Give the folder that holds experiment-1.csv."
        ) from None
    return found


def _read_record(folder: Path) -> dict[str, Any] | None:
    """The members and checksum of each simulated table; None if there is no such record."""
    try:
        return {
            name: {"members": list(entry["members"]), "sha256": entry["sha256"]}
            for name, entry in json.loads((folder / _RECORD).read_bytes())["experiments"].items()
        }
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None


def _is_simulated(file: Path, recorded: dict[str, Any]) -> bool:
    try:
        return bool(recorded[file.name]["sha256"] == hashlib.sha256(file.read_bytes()).hexdigest())
    except (OSError, KeyError):
        return False
