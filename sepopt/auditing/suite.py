"""Suites: TOML files that name graphs and the settings to audit them with."""

import math
import os
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from itertools import product
from pathlib import Path
from typing import Any

from sepopt.auditing.grid import Grid, as_list, read_settings
from sepopt.auditing.instances import Instance
from sepopt.core.amounts import whole_number
from sepopt.core.errors import InputError, did_you_mean
from sepopt.core.terms import Costs
from sepopt.graphs import generators
from sepopt.io import read_graph

MOST_INSTANCES = 100_000
_SETTINGS = frozenset(field.name for field in fields(Grid))
_CHOICES = ("header", "decimal", "encoding", "pick")
_FILE_KEYS = {
    **dict.fromkeys(("file", "costs", "format", "edges", "name", "decimal", "encoding"), "text in quotes"),
    "header": "true or false",
    "pick": "a name in quotes, or a number",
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
    path: str | os.PathLike[str],
    costs: str | os.PathLike[str] | None = None,
    format: str | None = None,
    edges: str = "all",
    name: str | None = None,
    cost: Costs = "cost",
    **choices: Any,
) -> tuple[Instance, list[str]]:
    """A graph file as an instance, and the reader's notices. `choices` are keywords of `read_graph`."""
    graph = read_graph(path, costs, format, edges, **choices)
    is_derived = edges in ("moral", "ancestral") and path != "-"
    dag = read_graph(path, costs, format, **choices) if is_derived else None
    name = name or Path(path).name + ("" if edges == "all" else f" {edges}")
    return Instance.of(name, graph, cost, dag=dag), graph.graph["notices"]


def _from_files(entry: Mapping[str, Any], folder: Path) -> Iterator[Instance]:
    for key, value in entry.items():
        if key not in _FILE_KEYS:
            raise InputError(
                f'"{key}" does not apply to a file.{did_you_mean(key, [*_FILE_KEYS, *_SETTINGS])}'
            )
        values = as_list(value) if key in ("file", "edges") else [value]
        types = (bool,) if key == "header" else (str, int) if key == "pick" else (str,)
        if not values or not all(type(one) in types for one in values):
            raise InputError(f"{key} is {value!r}. Give {_FILE_KEYS[key]}.")
    choices = {key: entry[key] for key in _CHOICES if key in entry}
    costs = folder / entry["costs"] if "costs" in entry else None
    for file, edges in product(as_list(entry["file"]), as_list(entry.get("edges", "all"))):
        yield read_instance(folder / file, costs, entry.get("format"), edges, entry.get("name"), **choices)[0]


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
