"""Save a run as a graph file and a suite, so that `sepopt audit NAME.toml` repeats it."""

import json
from pathlib import Path
from typing import Any

import networkx as nx

from sepopt.auditing.store import make_folder
from sepopt.auditing.tasks import Run
from sepopt.io import write_graph
from sepopt.io.atomic import write_atomically


def save_for_replay(run: Run, folder: Path, stem: str) -> Path:
    """Write STEM.graphml and STEM.toml, and return the path of the second."""
    make_folder(folder)
    graph = run.instance.plain_graph()
    names = [str(node) for node in graph]
    if len(set(names)) < len(names) or not all(
        name and name == name.strip() and name.isprintable() for name in names
    ):
        graph = nx.convert_node_labels_to_integers(graph)
    write_graph(folder / f"{stem}.graphml", graph)
    settings = {
        "title": f"{run.method.name} on {run.instance.name}",
        "kinds": [run.kind],
        "methods": [run.method.source],
        "m": None if run.m is None else [run.m],
        "epsilon": run.epsilon and [float(run.epsilon)],
        "seeds": [run.seed],
        "options": dict(run.options) or None,
    }
    lines = [f"{name} = {_toml(value)}" for name, value in settings.items() if value is not None]
    suite = folder / f"{stem}.toml"
    write_atomically(suite, "\n".join([*lines, "", "[[graphs]]", f'file = "{stem}.graphml"', ""]))
    return suite


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{name} = {_toml(item)}" for name, item in value.items() if item is not None)
        return f"{{ {', '.join(pairs)} }}"
    # JSON's strings, numbers and lists are TOML's too, but for two characters that TOML forbids.
    text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return text.encode("utf-8", "replace").decode()
