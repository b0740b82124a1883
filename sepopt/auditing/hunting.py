"""`hunt`: search graphs and costs for a method's worst ratio, by simulated annealing."""

import json
import math
import os
import random
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from sepopt.api.solve import read_m
from sepopt.auditing.candidates import Candidate, changed, random_candidate, simpler
from sepopt.auditing.executors import Executor, open_executor
from sepopt.auditing.grid import Grid, read_seconds, read_settings
from sepopt.auditing.instances import SEPARATING, SETS, STRONG, Instance
from sepopt.auditing.methods import MethodSource
from sepopt.auditing.replay import save_for_replay
from sepopt.auditing.results import Audit
from sepopt.auditing.rows import BROKEN, Row
from sepopt.auditing.runner import Runner, describe
from sepopt.auditing.store import Store, make_folder
from sepopt.auditing.tasks import Run, optimum_key
from sepopt.core.amounts import Amount, Number, whole_number
from sepopt.core.errors import InputError, VerificationError, listing
from sepopt.core.result import Stop
from sepopt.core.shown import Shown, view
from sepopt.core.terms import Graph, read_epsilon
from sepopt.io.atomic import write_atomically

HUNT_FORMAT = 1
MOST_NODES = 200
DEFAULT_SECONDS = 60.0
_STEP_SECONDS = 10.0
# The share of a time limit that is kept for shrinking.
_SHRINK_SHARE = 0.15
_STEPS_PER_NODE = 120
# A step that lowers the ratio by this share is taken with probability 1/e, at the start and end of a round.
_HOT, _COLD = 0.02, 0.001
_ROW_BONUS = 0.03


@dataclass(frozen=True)
class Hunt(Shown):
    """The worst instance found. `table()` and `figure()` set the method's design beside the optimum.

    Attributes:
        method: The method's name.
        kind: "separating", "strong" or "independent-set".
        m: The number of interventions.
        epsilon: The method's ε, if it takes one.
        seed: The seed of the search and of the method.
        steps: The instances tried.
        failures: The steps that gave no ratio.
        stop: Why the search ended.
        error: What was wrong with the find, or without one, with the last failure.
        graph: The instance, with its costs. This and what follows are None if no step gave a ratio.
        ratio: The method's cost over the proved optimum that separates every edge.
        cost: The cost of the method's verified design.
        optimum: That optimum.
        unseparated: The number of edges that the method left.
        interventions: The method's design.
        optimal_interventions: An optimal design.
        promise: "kept", "broken" and so on, as in runs.csv.
        promised_ratio: The ratio that the method claims.
        route: The steps of the method that acted.
        traceback: That of the method's last crash, if it had one.

    Examples:
        >>> found = hunt("log-n", m=4, nodes=4, steps=5)
        >>> found.ratio == found.cost / found.optimum, found.promise
        (True, 'kept')
    """

    _VIEW = "hunt"

    method: str
    kind: str
    m: int | None
    epsilon: float | None
    seed: int
    steps: int
    failures: int
    stop: Stop
    error: str | None
    graph: Graph = None
    ratio: float | None = None
    cost: Number | None = None
    optimum: Number | None = None
    unseparated: int | None = None
    interventions: list[list[int]] | None = None
    optimal_interventions: list[list[int]] | None = None
    promise: str | None = None
    promised_ratio: float | None = None
    route: str | None = None
    traceback: str | None = None

    def __str__(self) -> str:
        return str(view(self._VIEW).headline(self))

    def to_json(self) -> dict[str, Any]:
        """The content of hunt.json. Node i has the cost `costs[i]`."""
        found = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "graph"}
        if self.graph is not None:
            found["costs"] = [cost for _, cost in self.graph.nodes(data="cost")]
            found["edges"] = [list(edge) for edge in self.graph.edges]
        return {"format": HUNT_FORMAT} | found


@dataclass(frozen=True)
class _Find:
    candidate: Candidate
    run: Run
    row: Row
    ratio: Fraction
    designs: tuple[Any, Any]

    @property
    def rank(self) -> tuple[bool, Fraction]:
        return self.row["promise"] == BROKEN, self.ratio

    @property
    def appeal(self) -> float:
        """What the annealing climbs: the ratio, and a little for each different row of the design.

        Most methods are optimal until the m + 1 lightest vectors run out, so the ratio alone is flat there.
        """
        held = self.designs[0] or []
        rows = {tuple(v in members for members in held) for v in range(len(self.candidate.costs))}
        return float(self.ratio) * (1 + _ROW_BONUS) ** min(len(rows), (self.run.m or 0) + 2)


def hunt(
    method: MethodSource,
    m: int | None,
    nodes: int,
    strong: bool = False,
    *,
    kind: str | None = None,
    epsilon: Amount | None = None,
    max_cost: int = 100,
    steps: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    output: str | os.PathLike[str] | None = None,
    progress: Callable[[int, float | None], object] | None = None,
) -> Hunt:
    """Search small graphs and costs for a method's largest ratio: a lower bound on its worst case.

    Each step is a small audit, so its design is verified and its optimum proved. The find is then
    shrunk for as long as its ratio does not fall. Ctrl-C returns the find so far.

    Args:
        method: A name or a function, as for `audit`.
        m: The number of interventions, or None for independent sets.
        nodes: The most nodes. From 6 to 14 works best.
        strong: Whether the designs are strong.
        kind: "separating", "strong" or "independent-set", in place of `strong`.
        epsilon: The method's ε. The default is about 1 / nodes², which allows one edge.
        max_cost: Costs are whole numbers from 1 to this.
        steps: The most instances to try. Without a time limit, it makes the find repeatable.
        time_limit: Seconds for the search: 60, unless `steps` is given.
        seed: The seed of the search and of the method.
        options: `delta`, `trials`, `mode` and `polish`, for the built-in methods.
        output: A folder for worst.graphml, a suite worst.toml that replays it, and hunt.json.
        progress: Called with the steps taken and the worst ratio.

    Returns:
        A `Hunt`.

    Examples:
        >>> hunt("log-n", m=4, nodes=4, strong=True, steps=5).ratio
        2.0
    """
    if whole_number(nodes, "nodes", 2) > MOST_NODES:
        raise InputError(f"nodes is {nodes}. Each step proves an optimum, so give at most {MOST_NODES}.")
    if whole_number(max_cost, "max_cost", 1) > 2**53:
        raise InputError(f"max_cost is {max_cost}. Give at most 2^53.")
    limit = math.inf if steps is not None else DEFAULT_SECONDS
    limit = limit if time_limit is None else read_seconds("The time limit", time_limit)
    most_steps = math.inf if steps is None else whole_number(steps, "steps", 1)
    grid = _grid(method, m, nodes, kind or (STRONG if strong else None), epsilon, seed, options)
    folder = None if output is None else Path(output)
    if folder is not None:
        make_folder(folder)

    with open_executor() as executor:
        search = _Search(grid, executor, folder, time.perf_counter() + limit, progress)
        stop = Stop.FINISHED
        try:
            reserve = _SHRINK_SHARE * limit if math.isfinite(limit) else 0
            for _ in search.anneal(nodes, max_cost, random.Random(seed)):
                if search.steps >= most_steps:
                    break
                if search.remaining() <= reserve:
                    stop = Stop.TIME_LIMIT
                    break
            search.shrink()
        except KeyboardInterrupt:
            stop = Stop.INTERRUPTED
    result = search.result(stop)
    if folder is not None and search.best is not None:
        save_for_replay(search.best.run, folder, "worst")
        lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in result.to_json().items())
        write_atomically(folder / "hunt.json", "{\n" + ",\n".join(lines) + "\n}\n")
    return result


def _grid(
    method: MethodSource, m: int | None, nodes: int, kind: str | None, epsilon: Any, seed: int, options: Any
) -> Grid:
    settings = read_settings({"methods": [method], "kinds": kind, "seeds": [seed], "options": options})
    (chosen,) = settings["methods"]
    (kind,) = settings.setdefault("kinds", (chosen.kinds[0] if chosen.kinds == (SETS,) else SEPARATING,))
    if kind not in chosen.kinds:
        raise InputError(f'"{chosen.name}" has only the kind {listing(chosen.kinds)}. Ask for that kind.')
    if kind != SETS and m is None:
        raise InputError("A hunt for designs needs m, the number of interventions.")
    if epsilon is not None and not chosen.needs_epsilon:
        raise InputError(f'"{chosen.name}" takes no epsilon. Leave it out.')
    share = read_epsilon(f"{1.05 / nodes**2:.2g}" if epsilon is None else epsilon)
    size = 0 if m is None else read_m(m)
    return Grid(**settings, m=(size,), epsilon=(share,), matched=False, time_limit=_STEP_SECONDS)


@dataclass
class _Search:
    grid: Grid
    executor: Executor
    folder: Path | None
    deadline: float
    progress: Callable[[int, float | None], object] | None
    best: _Find | None = None
    steps: int = 0
    failures: int = 0
    error: str | None = None
    traceback: str | None = None

    def remaining(self) -> float:
        return max(0.0, self.deadline - time.perf_counter())

    def anneal(self, nodes: int, max_cost: int, rng: random.Random) -> Iterator[None]:
        """Yields after each step. Rounds start from a random graph and from the best find in turn."""
        length = _STEPS_PER_NODE * nodes
        fresh = True
        while True:
            current = None if fresh else self.best
            for step in range(length):
                if current is None:
                    current = self.judge(random_candidate(nodes, max_cost, rng))
                elif found := self.judge(changed(current.candidate, max_cost, rng)):
                    temperature = _HOT * (_COLD / _HOT) ** (step / length)
                    if found.appeal >= current.appeal * (1 + temperature * math.log(1 - rng.random())):
                        current = found
                yield
            fresh = not fresh

    def shrink(self) -> None:
        """Until no single deletion or cheaper cost keeps the ratio."""
        while (start := self.best) is not None:
            for candidate in simpler(start.candidate):
                if not self.remaining():
                    return
                found = self.judge(candidate)
                if found and found.rank >= start.rank:
                    self.best = found
                    break
            else:
                return

    def judge(self, candidate: Candidate) -> _Find | None:
        """Audit one candidate, and keep it if it is the worst so far."""
        self.steps += 1
        grid = replace(self.grid, time_limit=min(_STEP_SECONDS, self.remaining()))
        (run,) = grid.runs(Instance("the instance found by a hunt", candidate.graph()))
        manifest = describe("", [(run, grid)])
        runner = Runner([(run, grid)], Store(None, manifest))
        try:
            runner.carry_out(self.executor)
        except VerificationError as error:
            if self.folder is None:
                raise
            saved = save_for_replay(run, self.folder, "contradiction")
            raise VerificationError(f"{error} The instance is saved as {saved}.") from None
        records = runner.store.records
        (row,) = Audit.of(manifest, records).rows
        found = None
        if row["outcome"] == "ok" and row["optimum"] == "proved" and not records[run.key].get("cut_short"):
            top, bottom = (row["optimum_low"], row["cost"])[:: 1 if run.kind == SETS else -1]
            optimal = records[optimum_key(run.instance.digest, run.kind, run.m, 0)].get("sets")
            if bottom:
                found = _Find(candidate, run, row, Fraction(top, bottom), (records[run.key]["sets"], optimal))
        elif row["promise"] == BROKEN:
            found = _Find(candidate, run, row, Fraction(0), (None, None))
        if found is None:
            self.failures += 1
            self.error = row["error"] or f"The optimum is {row['optimum']}."
            self.traceback = row["traceback"] or self.traceback
        elif self.best is None or found.rank > self.best.rank:
            self.best = found
        if self.progress:
            self.progress(self.steps, None if self.best is None else float(self.best.ratio))
        return found

    def result(self, stop: Stop) -> Hunt:
        grid, best = self.grid, self.best
        assert grid.methods is not None
        (method,), (kind,) = grid.methods, grid.kinds
        m = None if kind == SETS else int(grid.m[0])
        epsilon = float(grid.epsilon[0]) if method.needs_epsilon else None
        error = self.error if best is None else best.row["error"]
        head = method.name, kind, m, epsilon, grid.seeds[0], self.steps, self.failures, stop, error
        if best is None:
            return Hunt(*head, traceback=self.traceback)
        return Hunt(
            *head,
            graph=best.candidate.graph(),
            ratio=best.row["ratio_low"],
            cost=best.row["cost"],
            optimum=best.row["optimum_low"],
            unseparated=best.row["unseparated"],
            interventions=best.designs[0],
            optimal_interventions=best.designs[1],
            promise=best.row["promise"],
            promised_ratio=best.row["promised_ratio"],
            route=best.row["route"],
            traceback=self.traceback,
        )
