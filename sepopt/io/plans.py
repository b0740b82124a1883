"""Plans as files."""

import json
from dataclasses import dataclass
from pathlib import Path

from sepopt.errors import InputError
from sepopt.io.atomic import write_atomically
from sepopt.io.source import FilePath
from sepopt.result import Result
from sepopt.terms import Graph, Node


@dataclass(frozen=True)
class Plan:
    interventions: list[list[Node]]
    kind: str | None = None


def check_plan_path(path: FilePath) -> None:
    if Path(path).suffix != ".json":
        raise InputError(f"{path}: a plan cannot be written in this form. End the name with .json.")


def write_plan(path: FilePath, result: Result, graph: Graph) -> None:
    write_atomically(path, json.dumps(result.to_json()) + "\n")


def read_plan(path: FilePath, graph: Graph) -> Plan:
    stored = json.loads(Path(path).read_text("utf-8"))
    nodes = {str(node): node for node in graph}
    return Plan([[nodes[str(v)] for v in members] for members in stored["interventions"]], stored.get("kind"))
