"""Carry out a plan: do each task that the store lacks, and check every record as it arrives."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from fractions import Fraction

from sepopt.auditing.evidence import Cell, Evidence
from sepopt.auditing.executors import Executor
from sepopt.auditing.grid import Grid
from sepopt.auditing.instances import SETS, Instance
from sepopt.auditing.store import Manifest, Store
from sepopt.auditing.tasks import Optimum, Record, Recovery, Run, Task, dag_digest
from sepopt.core.errors import VerificationError

Plan = Sequence[tuple[Run, Grid]]
Progress = Callable[[int, int], object]

_POLL_SECONDS = 0.2


def describe(title: str, plan: Plan) -> Manifest:
    """The plan as plain data: with the records, all that a report needs."""
    numbers = {instance: i for i, instance in enumerate(dict.fromkeys(run.instance for run, _ in plan))}
    runs = [
        {
            "key": run.key,
            "instance": numbers[run.instance],
            "kind": run.kind,
            "m": run.m,
            "method": run.method.name,
            "users": run.is_foreign,
            "epsilon": run.epsilon and float(run.epsilon),
            "share": run.share,
            "seed": run.seed,
            "matched": grid.matched,
            "recover": grid.recover,
        }
        for run, grid in plan
    ]
    instances = [instance.facts() | {"dag": dag_digest(instance)} for instance in numbers]
    return {"title": title, "instances": instances, "runs": runs}


@dataclass
class Runner:
    """`performed` counts the tasks done by this call. `suspect` is the run that met a contradiction."""

    plan: Plan
    store: Store
    progress: Progress | None = None
    performed: int = 0
    suspect: Run | None = None

    def __post_init__(self) -> None:
        # Each task travels with the run that asked for it.
        self._waiting: deque[tuple[Task, Run, Grid]] = deque((run, run, grid) for run, grid in self.plan)
        self._evidence: dict[Instance, Evidence] = {}
        self._asked: set[tuple[Instance, str]] = set()
        self._finished = 0

    def carry_out(self, executor: Executor) -> None:
        """Raises VerificationError at the first contradiction."""
        running: dict[Future[Record], Task] = {}
        # Two instances with the same content ask for the same task.
        askers: dict[str, list[tuple[Task, Run, Grid]]] = defaultdict(list)
        while self._waiting or running:
            while self._waiting and len(running) < executor.slots:
                task, run, grid = entry = self._waiting.popleft()
                if not askers.get(task.key) and self._is_stored(task):
                    self._accept(task, run, grid)
                    continue
                if not askers[task.key]:
                    running[executor.submit(task)] = task
                askers[task.key].append(entry)
            done = wait(running, _POLL_SECONDS, FIRST_COMPLETED).done if running else set()
            for future in done:
                self.store.add(future.result() | {"key": running[future].key})
                self.performed += 1
            for future in done:
                for entry in askers.pop(running.pop(future).key):
                    self._accept(*entry)

    def _is_stored(self, task: Task) -> bool:
        """Work that ran out of time is done again only if it now has more."""
        record = self.store.records.get(task.key)
        if record is None:
            return False
        if isinstance(task, Optimum) and record.get("versions", {}).get("sepopt") == "0.1.0":
            return False  # That release could take a floating-point solver's word for an optimum.
        lacks_certificate = isinstance(task, Optimum) and task.certify and not record.get("certified")
        if lacks_certificate and "certified" not in record:
            return False
        if record["outcome"] == "timeout" or record.get("cut_short") or lacks_certificate:
            limit = record["time_limit"]
            return bool(task.time_limit <= (math.inf if limit is None else limit))
        # Without its optimum a run has no ratio, so a failure there deserves another try.
        return not isinstance(task, Optimum) or record["outcome"] in ("optimal", "infeasible")

    def _accept(self, task: Task, run: Run, grid: Grid) -> None:
        record, instance = self.store.records[task.key], task.instance
        if instance not in self._evidence:
            self._evidence[instance] = Evidence(instance.facts()["whole_costs"])
        evidence = self._evidence[instance]
        if fault := _misstatement(task, record):
            self.store.add(record := task.record(record["seconds"], outcome="invalid", error=fault))
        if isinstance(task, Optimum):
            evidence.add_optimum(Cell(task.kind, task.m, task.miss), record)
        elif isinstance(task, Run):
            evidence.add_answer(task.kind, task.m, record)
            self._follow_up(task, grid, record)
            self._finished += 1
            if self.progress:
                self.progress(self._finished, len(self.plan))
        if fault := fault or next((found.message for found in evidence.contradictions), None):
            self.suspect = run
            raise VerificationError(f"Contradiction on {instance.name}: {fault}")

    def _follow_up(self, run: Run, grid: Grid, record: Record) -> None:
        limit = grid.time_limit if grid.optimum_time_limit is None else grid.optimum_time_limit
        where = run.instance, run.kind, run.m, limit
        tasks: list[Task] = [Optimum(*where, 0, grid.solver, grid.certify)]
        if "sets" in record and grid.matched:
            tasks.append(Optimum(*where, record["unseparated"], grid.solver, grid.certify))
        if "sets" in record and grid.recover and run.kind != SETS and run.instance.dag is not None:
            tasks.append(Recovery(*where, record["sets"], run.key))
        for task in reversed(tasks):
            if (run.instance, task.key) not in self._asked:
                self._asked.add((run.instance, task.key))
                self._waiting.appendleft((task, run, grid))


def _misstatement(task: Task, record: Record) -> str | None:
    """Verify a design on our own copy of the graph, whether it comes from a worker or from the store."""
    if "cost" not in record:
        return None
    sets, stated = record["sets"], (Fraction(record["cost"]), record["unseparated"])
    fits = len(sets) == 1 if task.m is None else len(sets) <= task.m
    if fits and all(0 <= i < len(task.instance.nodes) for members in sets for i in members):
        keeps_allowance = not isinstance(task, Optimum) or stated[1] <= task.miss
        if keeps_allowance and task.instance.measure(task.kind, sets) == stated:
            return None
    return f"The design of {record['key']} does not have the cost and edges that are claimed for it."
