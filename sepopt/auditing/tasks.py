"""The units of work. Each has a key that covers all its inputs, and gives one record of plain data."""

import math
import pickle
import random
import tempfile
import time
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from sepopt.api.mis import max_weight_independent_set
from sepopt.api.solve import solve
from sepopt.auditing.instances import SETS, STRONG, Instance, Sets, digest
from sepopt.auditing.methods import Method, describe_error
from sepopt.checking.designs import intervention_sets
from sepopt.core.amounts import exact
from sepopt.core.errors import InputError, VerificationError, counted, listing
from sepopt.core.result import Promise, Stop
from sepopt.core.version import __version__

Record = dict[str, Any]

_LONGEST_ERROR, _MOST_FRAMES = 500, 20
# Our own code keeps its time limit, so its process is ended only well past it.
_GRACE_SECONDS = 60


@cache
def versions() -> dict[str, str]:
    """The software that does the work in this process."""
    import platform
    from importlib import metadata

    found = {"sepopt": __version__, "python": platform.python_version()}
    for package in ("networkx", "numpy", "highspy", "ortools", "python-sat"):
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return found


def optimum_key(instance_digest: str, kind: str, m: int | None, miss: int) -> str:
    return f"optimum/{instance_digest}/{kind}/{m}/{miss}"


@dataclass(frozen=True, eq=False)
class Task:
    instance: Instance
    kind: str
    m: int | None
    time_limit: float

    @property
    def key(self) -> str:
        raise NotImplementedError

    @property
    def is_foreign(self) -> bool:
        """Whether it runs a user's code, which may crash or hang and so needs a process of its own."""
        return False

    @property
    def hard_limit(self) -> float:
        return self.time_limit if self.is_foreign else self.time_limit + _GRACE_SECONDS

    def prepare(self) -> None:
        """Whatever should not count as the task's time."""
        versions()

    def perform(self) -> Record:
        """Do the work. A failure is a record too; only Ctrl-C is raised."""
        started = time.perf_counter()
        try:
            fields = self._work()
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            fields = self._failure(error)
        return self.record(time.perf_counter() - started, **fields)

    def record(self, seconds: float, **fields: Any) -> Record:
        if fields.get("error"):
            fields["error"] = " ".join(fields["error"].split())[:_LONGEST_ERROR]
        limit = self.time_limit if math.isfinite(self.time_limit) else None
        timing = {"seconds": round(seconds, 5), "time_limit": limit}
        return {"key": self.key} | fields | timing | {"versions": versions()}

    def _work(self) -> Record:
        raise NotImplementedError

    def _failure(self, error: BaseException) -> Record:
        if not self.is_foreign and isinstance(error, InputError | VerificationError):
            return {"outcome": "refused" if isinstance(error, InputError) else "invalid", "error": str(error)}
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
        lines = [*traceback.format_list(frames[-_MOST_FRAMES:]), *traceback.format_exception_only(error)]
        trace = "Traceback (most recent call last):\n" + "".join(text[:_LONGEST_ERROR] for text in lines)
        return {"outcome": "crashed", "error": describe_error(error), "traceback": trace.rstrip()}

    def _measured(self, sets: Sets) -> Record:
        cost, unseparated = self.instance.measure(self.kind, sets)
        return {"sets": sets, "cost": str(cost), "unseparated": unseparated}

    def _call(self, **keywords: Any) -> tuple[Any, Record]:
        """One of our solvers: its result, and the fields that describe its answer."""
        graph = self.instance.graph
        keywords["time_limit"] = self.time_limit if math.isfinite(self.time_limit) else None
        keywords["threads"] = 1
        result: Any
        if self.kind == SETS and "miss" not in keywords:
            result = max_weight_independent_set(graph, **keywords)
            groups = None if result.weight is None else [result.members]
        else:
            result = solve(graph, keywords.pop("m", self.m), self.kind == STRONG, **keywords)
            groups = result.design and result.design.interventions
            if self.kind == SETS and groups is not None:
                held = {node for members in groups for node in members}
                groups = [[node for node in graph if node not in held]]
        if result.stop == Stop.INTERRUPTED:
            raise KeyboardInterrupt
        return result, {} if groups is None else self._measured(self.instance.positions(groups))


@dataclass(frozen=True, eq=False)
class Optimum(Task):
    """The best answer that leaves at most `miss` edges. Its record has a proved `bound`."""

    miss: int = 0
    solver: str = "auto"
    certify: bool = False

    @property
    def key(self) -> str:
        return optimum_key(self.instance.digest, self.kind, self.m, self.miss)

    def _work(self) -> Record:
        if not self.certify:
            return self._solve()
        # The certificate travels in the record, as a worker may be on another machine.
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / "certificate.gz"
            fields = self._solve(certificate=file)
            return fields | ({"proof": file.read_bytes()} if fields["certified"] else {})

    def _solve(self, **keywords: Any) -> Record:
        if self.kind == SETS and self.miss:
            # With a column for each node, the zero rows of a design are a set with `miss` inner edges.
            keywords["m"] = len(self.instance.nodes)
        if self.miss:
            keywords["miss"] = self.miss
        result, fields = self._call(solver=self.solver, **keywords)
        if self.kind != SETS:
            bound = exact(result.lower_bound or 0, "The bound")
        elif self.miss:
            bound = sum(self.instance.terms.costs.values()) - exact(result.lower_bound or 0, "The bound")
        else:
            bound = exact(result.upper_bound, "The bound")
        if self.certify:
            fields["certified"] = bool(result.certified) and result.status in ("optimal", "infeasible")
        if result.status == "infeasible":
            return {"outcome": "infeasible", "error": result.reason} | fields
        if result.status == "optimal":
            return {"outcome": "optimal", "bound": fields["cost"]} | fields
        return {"outcome": "timeout", "bound": str(bound)} | fields


@dataclass(frozen=True, eq=False)
class Run(Task):
    """One call of one method. `options` are further keywords of `solve`. `share` is the "P%" behind ε."""

    method: Method
    epsilon: Fraction | None = None
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)
    share: str | None = None

    @cached_property
    def key(self) -> str:
        inputs = self.instance.digest, self.kind, self.m, self.epsilon, self.seed, dict(self.options)
        return f"run/{digest([*inputs, self.method.name, self.method.version])}"

    @property
    def is_foreign(self) -> bool:
        return self.method.pickled is not None

    def prepare(self) -> None:
        super().prepare()
        if self.method.pickled is not None:
            pickle.loads(self.method.pickled)

    def record(self, seconds: float, **fields: Any) -> Record:
        return super().record(seconds, **fields, method=self.method.name, seed=self.seed)

    def _work(self) -> Record:
        if self.method.pickled is not None:
            return self._call_users(pickle.loads(self.method.pickled))
        options = dict(self.options)
        if self.kind == SETS:
            options.pop("polish", None)
        result, fields = self._call(method=self.method.name, epsilon=self.epsilon, seed=self.seed, **options)
        fields["promise"] = _promise_fields(result.promise)
        if "sets" in fields:
            return {"outcome": "ok", "cut_short": result.stop == Stop.TIME_LIMIT} | fields
        if result.stop == Stop.TIME_LIMIT:
            return {"outcome": "timeout", "error": f"No answer within {self.time_limit:g} s."} | fields
        return {"outcome": "no design", "error": result.reason or "It found no design."} | fields

    def _call_users(self, function: Any) -> Record:
        random.seed(self.seed)
        np.random.seed(self.seed % 2**32)
        offered = {"seed": self.seed, "epsilon": self.epsilon and float(self.epsilon)}
        arguments = () if self.kind == SETS else (self.m, self.kind == STRONG)
        # A copy, so that a method which changes its graph is still judged on the real one.
        answer = function(
            self.instance.plain_graph(), *arguments, **{word: offered[word] for word in self.method.keywords}
        )
        told = answer if isinstance(answer, Mapping) and "answer" in answer else {"answer": answer}
        answer, route = told["answer"], told.get("route") or ()
        allowance = math.floor((self.epsilon or 0) * len(self.instance.nodes) ** 2)
        met = bool(told.get("conditions_met", True))
        steps = (route,) if isinstance(route, str) else tuple(map(str, route))
        promise = Promise("its own claim", self.method.ratio, allowance, "", met, route=steps)
        if answer is None or getattr(answer, "design", True) is None:
            return {"outcome": "no design", "error": "It returned no design."}
        try:
            groups = [getattr(answer, "members", answer)] if self.kind == SETS else answer
            fields = self._measured(self._valid_sets(groups))
            if fields["unseparated"] > allowance:
                where = "inside its set" if self.kind == SETS else "unseparated"
                left = counted(fields["unseparated"], "edge")
                raise InputError(f"It leaves {left} {where}; the allowance is {allowance}.")
        except InputError as error:
            return {"outcome": "invalid", "error": str(error), "promise": _promise_fields(promise)}
        return {"outcome": "ok", "promise": _promise_fields(promise)} | fields

    def _valid_sets(self, answer: object) -> Sets:
        groups = intervention_sets(self.instance.graph, answer)
        if self.m is not None:
            used = [members for members in groups if members]
            if len(used) > self.m:
                raise InputError(f"It uses {counted(len(used), 'intervention')}, and m is {self.m}.")
            groups = used
        if touched := sorted(set().union(*groups) & self.instance.terms.forbidden, key=str):
            raise InputError(f"It holds {listing(touched)}, of infinite cost.")
        return self.instance.positions(groups)


@dataclass(frozen=True, eq=False)
class Recovery(Task):
    """How many relations the exact independence test decides from a design."""

    sets: Sets
    run_key: str

    @property
    def key(self) -> str:
        return recovery_key(self.run_key, dag_digest(self.instance))

    def _work(self) -> Record:
        from sepopt.lab import count_recovered

        instance = self.instance
        count = count_recovered(instance.dag, instance.graph, instance.named(self.sets), self.kind == STRONG)
        return {"outcome": "ok", "decided": count.decided}


def dag_digest(instance: Instance) -> str | None:
    return None if instance.dag is None else digest(sorted(map(repr, instance.dag.edges())))


def recovery_key(run_key: str, dag: str | None) -> str:
    return f"recovery/{run_key.partition('/')[2]}/{dag}"


def _promise_fields(promise: Promise | None) -> Record | None:
    if promise is None:
        return None
    return {
        "ratio": promise.ratio,
        "allowance": promise.allowance,
        "conditions_met": promise.conditions_met,
        "leading_term": promise.ratio_is_leading_term,
        "departures": list(promise.departures),
        "route": list(promise.route),
    }
