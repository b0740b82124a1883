"""Compile a kernel into numba's cache in a process that outlives its caller, so no time limit wastes it.

With SEPOPT_COMPILE=here, kernels are compiled by their caller and no process is started.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

_LONGEST_WAIT_SECONDS = 120
# A thread for each process that was started. It only waits for it.
_jobs: dict[tuple[Callable[..., Any], Any], threading.Thread] = {}


def start(function: Callable[..., Any], signature: Any, folder: str) -> bool:
    """See that the kernel is being compiled into the cache in `folder`. False if that cannot be done."""
    if (function, signature) in _jobs:
        return True
    is_python = sys.executable and not getattr(sys, "frozen", False)
    if os.environ.get("SEPOPT_COMPILE") == "here" or not is_python:
        return False

    def run() -> None:
        with suppress(OSError):
            subprocess.run(
                [sys.executable, "-P", "-m", __name__, function.__module__, function.__name__, folder],
                input=pickled,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ
                | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "SEPOPT_COMPILE": "here"},
                # Ctrl-C must not reach it. In a session of its own, Linux would ignore its low priority.
                process_group=0 if os.name == "posix" else None,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                check=False,
            )

    pickled = pickle.dumps(signature)
    job = threading.Thread(target=run, name="sepopt-compiler", daemon=True)
    job.start()
    _jobs[function, signature] = job
    return True


def has_ended(function: Callable[..., Any], signature: Any) -> bool:
    return (function, signature) in _jobs and not _jobs[function, signature].is_alive()


def is_busy() -> bool:
    return any(job.is_alive() for job in list(_jobs.values()))


def _compile(module: str, name: str, folder: str) -> None:
    import sqlite3

    pickled = sys.stdin.buffer.read()
    if hasattr(os, "nice"):  # The search that goes on meanwhile comes first.
        os.nice(6)
    # An earlier command may be compiling the same kernel. SQLite's lock works on every system, and ends
    # with its process.
    with suppress(sqlite3.Error):
        lock = sqlite3.connect(os.path.join(folder, f"{module}.{name}.lock"), _LONGEST_WAIT_SECONDS)
        lock.execute("BEGIN EXCLUSIVE")
    getattr(import_module(module), name).compile(pickle.loads(pickled))


if __name__ == "__main__":
    _compile(*sys.argv[1:])
