"""Run a back end in a process that can be ended, for solvers that may ignore their time limit.

The child is `python -m` of this module, so the caller needs no `__main__` guard.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from importlib import import_module

from sepopt.core.clock import Clock, Stopped
from sepopt.core.errors import InputError
from sepopt.solvers.job import Job, Listener, Report


def run_here(job: Job, clock: Clock, listen: Listener) -> Report:
    report: Report = import_module(f"sepopt.solvers.{job.solver.partition(':')[0]}").run(job, clock, listen)
    return report


def run_apart(job: Job, clock: Clock, listen: Listener) -> Report:
    with tempfile.TemporaryDirectory(prefix="sepopt-", ignore_cleanup_errors=True) as scratch:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ
            | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "TMPDIR": scratch},
            start_new_session=True,
        )
        assert child.stdin and child.stdout
        try:
            with clock.on_stop(lambda: _end_tree(child.pid)):
                pickle.dump(job, child.stdin)
                child.stdin.flush()
                while True:
                    is_last, message = pickle.load(child.stdout)
                    if isinstance(message, Exception):
                        raise message
                    assert isinstance(message, Report)
                    if is_last:
                        return message
                    listen(message)
        except (EOFError, OSError, pickle.UnpicklingError):
            clock.check()
            raise InputError(
                f"The solver {job.solver} died, perhaps for lack of memory. Try another one."
            ) from None
        finally:
            _end_tree(child.pid)
            child.wait()
            child.stdout.close()
            with suppress(OSError):
                child.stdin.close()


def _end_tree(pid: int) -> None:
    """End a process and the solver programs that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)


def _serve() -> None:
    # Solvers print, so the reports get a descriptor of their own.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    job = pickle.load(sys.stdin.buffer)
    clock = Clock(job.seconds)
    sending = threading.Lock()

    def send(message: object, is_last: bool = False) -> None:
        with sending:
            pickle.dump((is_last, message), channel)
            channel.flush()

    def work() -> None:
        try:
            send(run_here(job, clock, send), is_last=True)
        except Stopped:
            send(Report(), is_last=True)
        except Exception as error:
            send(error)
        except BaseException:
            _end_tree(os.getpid())

    # Importing numpy on Windows blocks while another thread reads standard input.
    import_module(f"sepopt.solvers.{job.solver.partition(':')[0]}")
    threading.Thread(target=work, daemon=True).start()
    os.read(0, 1)  # Returns when the parent is gone, however it went.
    _end_tree(os.getpid())


if __name__ == "__main__":
    _serve()
