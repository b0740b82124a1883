"""A process that performs tasks, and can be ended when one hangs.

It is started as a program of its own, so callers need no `__main__` guard. It ends when its
standard input closes, so it does not outlive a parent that was killed.
"""

import contextlib
import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from typing import IO, Any

from sepopt.auditing.methods import import_folders
from sepopt.auditing.tasks import Record, Task

_START_SECONDS = 120
_LONGEST_WAIT = 1e6
_PROGRAM = "import sys; sys.path[:0] = sys.argv[1:]; from sepopt.auditing.worker import serve; serve()"
_READY = "ready"


class Closed(Exception):
    """The audit ended while the task ran, so there is nothing to record."""


class Worker:
    """Performs one task at a time. The process starts on first use, and again after a crash."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._closed = False
        self._lock = threading.Lock()

    def perform(self, task: Task) -> Record:
        import cloudpickle

        message = cloudpickle.dumps(task)
        started = time.perf_counter()
        try:
            self._send(message)
            reply = self._replies.get(timeout=_START_SECONDS)
            if reply == _READY:
                started = time.perf_counter()
                reply = self._replies.get(timeout=min(task.hard_limit, _LONGEST_WAIT))
        except queue.Empty:
            self._end()
            error = f"No answer within {task.time_limit:g} s."
            return task.record(time.perf_counter() - started, outcome="timeout", error=error)
        except OSError:
            reply = None
        if isinstance(reply, dict):
            return reply
        status = self._end()
        if self._closed:
            raise Closed
        error = reply or f"Its process died ({_cause(status)})."
        return task.record(time.perf_counter() - started, outcome="crashed", error=error)

    def close(self) -> None:
        self._closed = True
        self._end()

    def _send(self, message: bytes) -> None:
        with self._lock:
            if self._closed:
                raise Closed
            if self._process is None:
                self._process = _start()
                self._replies = queue.SimpleQueue()
                arguments = self._process.stdout, self._replies
                threading.Thread(target=_forward, args=arguments, daemon=True).start()
            pipe = self._process.stdin
        assert pipe is not None
        pickle.dump((import_folders, message), pipe)
        pipe.flush()

    def _end(self) -> int | None:
        with self._lock:
            process, self._process = self._process, None
        if process is None:
            return None
        with contextlib.suppress(OSError):
            if sys.platform == "win32":
                process.kill()
            else:  # The group holds whatever a user's method has started.
                os.killpg(process.pid, signal.SIGKILL)
        with contextlib.suppress(OSError, ValueError):
            assert process.stdin is not None
            process.stdin.close()
        return process.wait()


def _start() -> subprocess.Popen[bytes]:
    # A group of its own: Ctrl-C is for the parent, and must not be recorded as a method's crash.
    # -B, since cached bytecode can hide a quick edit to a user's module.
    return subprocess.Popen(
        [sys.executable, "-P", "-B", "-c", _PROGRAM, *map(os.path.abspath, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # A fixed hash seed makes a user's method repeatable even if it iterates over sets.
        env={**os.environ, "PYTHONHASHSEED": "0"},
        start_new_session=sys.platform != "win32",
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _forward(pipe: IO[bytes], messages: "queue.SimpleQueue[Any]") -> None:
    with pipe, contextlib.suppress(Exception):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(None)


def _cause(status: int | None) -> str:
    if status is not None and status < 0:
        return signal.strsignal(-status) or f"signal {-status}"
    return f"exit status {status}"


def serve() -> None:
    """The worker's side. The pipes move to private descriptors, so methods may print and read freely."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        _forward(requests, messages)
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(0)

    def reply(value: object) -> None:
        pickle.dump(value, replies)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    while message := messages.get():
        folders, pickled = message
        sys.path[:0] = [folder for folder in folders if folder not in sys.path]
        try:
            task: Task = pickle.loads(pickled)
            task.prepare()
        except Exception as error:
            reply(f"It cannot be loaded in a worker: {type(error).__name__}: {error}")
            continue
        reply(_READY)
        # Native code can keep `listen` from running; this timer needs no interpreter.
        faulthandler.dump_traceback_later(min(task.hard_limit, _LONGEST_WAIT) + 10, exit=True, file=nowhere)
        record = task.perform()
        faulthandler.cancel_dump_traceback_later()
        reply(record)
