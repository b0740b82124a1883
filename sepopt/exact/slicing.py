"""Cut a search into short steps, however long its own are."""

import math
import threading
from collections.abc import Generator
from queue import SimpleQueue

from sepopt.core.clock import Clock, Stopped
from sepopt.core.incumbent import Steps

_SLICE = 0.01


def in_slices(steps: Steps, clock: Clock) -> Generator[None, None, None]:
    """Pause the search at the first `clock.check` after each slice of effort.

    One hard question to a solver would otherwise keep every other search waiting. A thread holds the
    search's stack, and runs only while its caller waits.
    """
    may_go_on: SimpleQueue[bool] = SimpleQueue()
    has_ended: SimpleQueue[bool | BaseException] = SimpleQueue()

    def pause() -> None:
        clock.pause_at = math.inf
        has_ended.put(False)
        if not may_go_on.get():
            raise Stopped
        clock.pause_at = clock.effort + _SLICE

    def run() -> None:
        try:
            with clock.in_this_thread():
                for _ in steps:
                    clock.effort += 1e-4
                    clock.check()
            has_ended.put(True)
        except BaseException as error:
            has_ended.put(error)

    clock.pause, clock.pause_at = pause, clock.effort + _SLICE
    thread = threading.Thread(target=run, name="sepopt", daemon=True)
    thread.start()
    try:
        while (answer := has_ended.get()) is False:
            yield
            may_go_on.put(True)
        if isinstance(answer, BaseException):
            raise answer
    finally:
        clock.halt()
        may_go_on.put(False)
        thread.join()
