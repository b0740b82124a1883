"""Where tasks run: here, in local processes, or on a Dask cluster. The records are the same."""

import contextlib
import pickle
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from sepopt.auditing.tasks import Record, Task
from sepopt.auditing.worker import Worker
from sepopt.core.errors import InputError

_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Executor:
    """`slots` says how many tasks to keep submitted."""

    submit: Callable[[Task], "Future[Record]"]
    slots: int


class Workers:
    """Idle workers, and more of them when there is none."""

    def __init__(self) -> None:
        self._all: list[Worker] = []
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()

    def perform(self, task: Task) -> Record:
        try:
            worker = self._idle.get_nowait()
        except queue.Empty:
            worker = Worker()
            self._all.append(worker)
        record = worker.perform(task)
        self._idle.put(worker)
        return record

    def close(self) -> None:
        for worker in self._all:
            worker.close()


@contextlib.contextmanager
def open_executor(jobs: int = 1, scheduler: str | None = None) -> Iterator[Executor]:
    """On leaving, every local process is ended and every unfinished task is dropped."""
    if scheduler is not None:
        with _on_cluster(scheduler) as executor:
            yield executor
        return
    workers = Workers()

    def at_once(task: Task) -> "Future[Record]":
        future: Future[Record] = Future()
        if task.is_foreign:
            future.set_result(workers.perform(task))
        else:
            task.prepare()
            future.set_result(task.perform())
        return future

    threads = ThreadPoolExecutor(jobs)
    try:
        if jobs == 1:
            yield Executor(at_once, 1)
        else:
            yield Executor(lambda task: threads.submit(workers.perform, task), jobs)
    finally:
        workers.close()
        threads.shutdown(cancel_futures=True)


# On a Dask worker these live as long as it does.
_cluster_workers = Workers()


def _perform_on_cluster(pickled: bytes) -> Record:
    return _cluster_workers.perform(pickle.loads(pickled))


@contextlib.contextmanager
def _on_cluster(address: str) -> Iterator[Executor]:
    import cloudpickle

    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it with: pip install "sepopt[cluster]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). "
            "Start one with `dask scheduler`, or use --jobs."
        ) from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            raise InputError(f"The scheduler at {address} has no workers. Start one: dask worker {address}")
        pool = client.get_executor(pure=False)

        def submit(task: Task) -> "Future[Record]":
            future: Future[Record] = pool.submit(_perform_on_cluster, cloudpickle.dumps(task))
            return future

        # Twice the threads, so that none idles while a record travels.
        yield Executor(submit, 2 * threads)
