"""Suites: TOML files that name graphs and the settings to audit them with."""

import math
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import product
from pathlib import Path
from typing import Any, Unpack

from sepopt.auditing.grid import Grid, as_list, read_settings
from sepopt.auditing.instances import Instance
from sepopt.core.amounts import whole_number
from sepopt.core.errors import InputError, did_you_mean
from sepopt.graphs import generators
from sepopt.io.atomic import note_input
from sepopt.io.reading import ReadingKeywords, graph_from, read_graph

MOST_INSTANCES = 100_000
_SETTINGS = frozenset(field.name for field in fields(Grid))
_TEXT, _SWITCH = ((str,), "text in quotes"), ((bool,), "true or false")
_FILE_KEYS = dict.fromkeys(("file", "costs", "name", *ReadingKeywords.__annotations__), _TEXT) | {
    "header": _SWITCH,
    "meek": _SWITCH,
    "pick": ((str, int), "a name in quotes, or a number"),
    "threshold": ((int, float), "a number"),
}


@dataclass(frozen=True)
class Group:
    """Instances, and the fields of `Grid` that are set for them."""

    instances: list[Instance]
    settings: dict[str, Any]


@dataclass(frozen=True)
class Suite:
    title: str | None
    groups: list[Group]


def is_suite(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(".toml")


def read_suite(path: str | os.PathLike[str]) -> Suite:
    """Files and modules are sought beside the suite."""
    note_input(path)
    try:
        table = tomllib.loads(Path(path).read_text("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    except ValueError as error:
        raise InputError(f"{path}: is not valid TOML. {error}.") from None
    folder, place = Path(path).parent, str(path)
    title, entries = table.pop("title", None), table.pop("graphs", None)
    groups = []
    try:
        if not entries or not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
            raise InputError("It names no graphs. Add a [[graphs]] table with a `family` or a `file`.")
        shared = read_settings(table, folder)
        for number, entry in enumerate(entries, 1):
            place = f"{path}, [[graphs]] table {number}"
            own = read_settings({key: entry.pop(key) for key in list(entry) if key in _SETTINGS}, folder)
            if ("family" in entry) == ("file" in entry):
                raise InputError("Give either `family` or `file`.")
            instances = _generated(entry) if "family" in entry else _from_files(entry, folder)
            groups.append(Group(list(instances), shared | own))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return Suite(None if title is None else str(title), groups)


def read_instance(
    source: object,
    name: str | None = None,
    costs: object = None,
    cost: object = "cost",
    **reading: Unpack[ReadingKeywords],
) -> tuple[Instance, list[str]]:
    """A graph as `solve` takes it, and the reader's notices. A file needs no `name`."""
    graph, edges, dag = graph_from(source, costs, cost, **reading), reading.get("edges", "all"), None
    if edges in ("moral", "ancestral") and not (isinstance(source, str) and source == "-"):
        whole = reading.copy()
        whole["edges"] = "all"
        dag = read_graph(source, **whole)
    if name is None:
        assert isinstance(source, str | os.PathLike)
        name = Path(source).name + ("" if edges == "all" else f" {edges}")
    return Instance.of(name, graph, dag=dag), [] if graph is source else graph.graph.get("notices", [])


def _from_files(entry: Mapping[str, Any], folder: Path) -> Iterator[Instance]:
    for key, value in entry.items():
        if key not in _FILE_KEYS:
            raise InputError(
                f'"{key}" does not apply to a file.{did_you_mean(key, [*_FILE_KEYS, *_SETTINGS])}'
            )
        values = as_list(value) if key in ("file", "edges") else [value]
        types, wanted = _FILE_KEYS[key]
        if not values or not all(type(one) in types for one in values):
            raise InputError(f"{key} is {value!r}. Give {wanted}.")
    given = {key: folder / value if key in ("costs", "knowledge") else value for key, value in entry.items()}
    for file, edges in product(as_list(given.pop("file")), as_list(given.pop("edges", "all"))):
        yield read_instance(folder / file, edges=edges, **given)[0]


def _generated(entry: dict[str, Any]) -> Iterator[Instance]:
    """One instance for each combination of the listed values, `repeats` times over.

    Seeds count up from `first_seed` through the whole table, so no two instances share random draws.
    """
    repeats = whole_number(entry.pop("repeats", 1), "repeats", 1)
    seed = whole_number(entry.pop("first_seed", 0), "first_seed")
    if "n" not in entry:
        raise InputError("A family needs `n`, the number of nodes.")
    if "seed" in entry:
        raise InputError('"seed" is not a setting. Use `first_seed` for graphs, or `seeds` for methods.')
    choices = {key: as_list(value) for key, value in entry.items()}
    if not 0 < repeats * math.prod(map(len, choices.values())) <= MOST_INSTANCES:
        raise InputError(f"Its lists must span from 1 to {MOST_INSTANCES:,} instances.")
    for *values, _ in product(*choices.values(), range(repeats)):
        chosen: dict[str, Any] = dict(zip(choices, values, strict=True))
        family = chosen.pop("family")
        graph = generators.generate(family, seed=seed, **chosen)
        dag = None
        if family in generators.DAG_FAMILIES:
            dag = generators.dag(seed=seed, **{key: chosen[key] for key in ("n", "degree") if key in chosen})
        name = " ".join([family, *(f"{key}={value}" for key, value in chosen.items()), f"seed={seed}"])
        yield Instance.of(name, graph, family=family, dag=dag)
        seed += 1
