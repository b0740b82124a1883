"""Deadlines and Ctrl-C.

Work runs in a thread while the caller's thread watches the clock, so a call returns on time even
if the work is inside an import or a compilation. Work stops at its next `check`. A solver that
may never come back runs in a process, which `on_stop` ends.
"""

import atexit
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from numbers import Real

from sepopt.core.errors import InputError
from sepopt.core.result import Stop

_POLL_SECONDS = 0.1
_GRACE_POLLS = 4
_stragglers: list[threading.Thread] = []
_this_thread = threading.local()


class Stopped(Exception):
    """Time ran out, or the user interrupted. Whatever was recorded before it still holds."""


class Clock:
    """One deadline for a whole call. `stop` says whether it cut any work short.

    `effort` is the work done so far, in rough seconds that are counted and not timed. Searches take
    turns by it, so a run repeats exactly on any machine.
    """

    def __init__(self, time_limit: float | None = None) -> None:
        if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) >= 0):
            raise InputError(f"The time limit is {time_limit!r}. Give a number of seconds, 0 or more.")
        self.started = time.perf_counter()
        self.deadline = math.inf if time_limit is None else self.started + float(time_limit)
        self.stop = Stop.FINISHED
        self.effort = 0.0
        self._enders: list[Callable[[], object]] = []
        # `check` calls `pause` once the effort has passed `pause_at`.
        self.pause_at = math.inf
        self.pause: Callable[[], None] = lambda: None
        # Does a little useful work during `wait_a_moment`, or returns False.
        self.pastime: Callable[[], bool] = lambda: False

    def branch(self) -> "Clock":
        """A clock with the same deadline and its own effort. It halts with this one, or before."""
        other = Clock()
        self._enders.append(other.halt)
        other.deadline = self.deadline
        return other

    def drop(self, branch: "Clock") -> None:
        """Halt a branch, and forget it."""
        branch.halt()
        self._enders.remove(branch.halt)

    def halt(self) -> None:
        """Tell all work on this clock and its branches to stop."""
        self.deadline = -math.inf
        for end in list(self._enders):
            end()

    @contextmanager
    def in_this_thread(self) -> Iterator[None]:
        """While inside, `wait_a_moment` goes by this clock."""
        outer, _this_thread.clock = getattr(_this_thread, "clock", None), self
        try:
            yield
        finally:
            _this_thread.clock = outer

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, 0 once stopped."""
        return max(0.0, self.deadline - time.perf_counter())

    def check(self) -> None:
        """Raise `Stopped` if the work must end."""
        if self.effort > self.pause_at:
            self.pause()
        if time.perf_counter() >= self.deadline:
            raise Stopped

    @contextmanager
    def on_stop(self, end: Callable[[], object]) -> Iterator[None]:
        """While inside, the watching thread calls `end` when the work must stop."""
        self._enders.append(end)
        try:
            self.check()
            yield
        finally:
            self._enders.remove(end)

    def run(self, work: Callable[[], object], tick: Callable[[], object] | None = None) -> None:
        """Run `work` until it ends, the deadline passes or Ctrl-C is pressed. Its errors are raised here.

        `tick` is called about ten times a second in the caller's thread.
        """
        raised: list[BaseException] = []
        done = threading.Event()

        def guarded() -> None:
            try:
                with self.in_this_thread():
                    work()
            except BaseException as error:
                raised.append(error)
            done.set()

        thread = threading.Thread(target=guarded, name="sepopt", daemon=True)
        try:
            thread.start()
            while self.remaining() and not done.wait(min(_POLL_SECONDS, self.remaining())):
                if tick:
                    tick()
        except KeyboardInterrupt:
            self.stop = Stop.INTERRUPTED
        finally:
            if not done.is_set():
                self._halt(thread, done)
        if raised and not isinstance(raised[0], Stopped):
            raise raised[0]
        if self.stop == Stop.FINISHED and (raised or not done.is_set()):
            self.stop = Stop.TIME_LIMIT

    def _halt(self, thread: threading.Thread, done: threading.Event) -> None:
        # Asked more than once, since a solver that is only just starting misses the first request.
        for _ in range(_GRACE_POLLS):
            self.halt()
            if done.wait(_POLL_SECONDS):
                return
        _stragglers.append(thread)


def wait_a_moment() -> None:
    """For code that must wait and was given no clock, such as a kernel that is still being compiled."""
    clock = getattr(_this_thread, "clock", None) or Clock()
    clock.check()
    if not clock.pastime():
        time.sleep(_POLL_SECONDS / 2)


def work_is_pending() -> bool:
    """Whether some stopped work has yet to reach its next check."""
    _stragglers[:] = [thread for thread in _stragglers if thread.is_alive()]
    return bool(_stragglers)


@atexit.register
def _await_stragglers() -> None:
    # Shutting Python down under a thread that is inside native code can crash it.
    for thread in _stragglers:
        thread.join(30)
