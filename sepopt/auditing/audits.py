"""`audit`: graphs or suites in, rows and a report out."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import networkx as nx

from sepopt.auditing.executors import open_executor
from sepopt.auditing.grid import MOST_RUNS, Grid, as_list, read_settings
from sepopt.auditing.instances import SEPARATING, STRONG, Instance, file_stem
from sepopt.auditing.methods import MethodSource
from sepopt.auditing.replay import save_for_replay
from sepopt.auditing.results import Audit
from sepopt.auditing.rows import BROKEN, CONTRADICTION, to_csv
from sepopt.auditing.runner import Plan, Progress, Runner, describe
from sepopt.auditing.store import Store, refuse_inputs_in
from sepopt.auditing.suite import Group, Suite, is_suite, read_instance, read_suite
from sepopt.auditing.summary import worst_rows
from sepopt.auditing.tasks import Run
from sepopt.core.amounts import Amount, whole_number
from sepopt.core.errors import InputError, VerificationError, listing
from sepopt.core.shown import view
from sepopt.io.atomic import write_atomically
from sepopt.io.reading import ReadingKeywords

PLOT_FORMATS = ("svg", "pdf", "png")
_MOST_SAVED = 100


def audit(
    graphs: object,
    methods: Iterable[MethodSource] | MethodSource | None = None,
    m: Iterable[int | str] | int | None = None,
    *,
    strong: Iterable[bool] | bool | None = None,
    kinds: Iterable[str] | None = None,
    epsilon: Iterable[Amount] | Amount | None = None,
    seeds: Iterable[int] | int | None = None,
    costs: object = None,
    cost: object = "cost",
    time_limit: float | None = None,
    optimum_time_limit: float | None = None,
    solver: str | None = None,
    matched: bool | None = None,
    recover: bool | None = None,
    certify: bool | None = None,
    options: Mapping[str, Any] | None = None,
    output: str | os.PathLike[str] | None = None,
    report: bool = True,
    plots: Iterable[str] = ("svg",),
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **reading: Unpack[ReadingKeywords],
) -> Audit:
    """Run methods on graphs, and compare each verified answer with the proved optima.

    Every design is verified, and checked against every proved bound that applies to it. A broken promise
    makes `passed` false. A design that beats a proved bound raises `VerificationError`.
    Keywords override a suite's settings.

    Args:
        graphs: A graph as `solve` takes it, or a TOML suite; a list of them; or a mapping from name to graph.
        methods: Names from `sepopt methods`, "module:function", "file.py:function", or functions
            `design(graph, m, strong)`, which run in a process of their own. The default is all but "exact".
        m: Numbers of interventions, or the rules "tight", "tight+K", "2logn" and "1/epsilon".
            The default is "tight+1" and "2logn".
        strong: Whether the designs are strong; `[False, True]` for both kinds.
        kinds: Any of "separating" (the default), "strong" and "independent-set".
        epsilon: Values of ε, or "P%" for the ε that lets a method leave that share of the edges ("10%").
        seeds: The seeds of the methods (0).
        costs: The costs of the nodes, as for `read_graph`. A suite names its own.
        cost: Another name for `costs`. None is 1 each.
        time_limit: Seconds for each run (30).
        optimum_time_limit: Seconds for each optimum, if that should differ.
        solver: What proves the optima ("auto").
        matched: Whether to solve the optimum that leaves as many edges as each run did (true).
        recover: Whether to count the relations that each design recovers, where the true DAG is known.
        certify: Whether each optimum gets a checked certificate. They are kept in `output`.
        options: `delta`, `trials`, `mode` and `polish`, for the built-in methods.
        output: A folder. Each result is stored there at once, and is never computed again.
        report: Whether to write report.html into that folder.
        plots: The formats of its plots: "svg", "pdf" or "png".
        jobs: The number of local processes. Each has one thread.
        scheduler: The address of a Dask scheduler, in place of `jobs`.
        progress: Called with the runs done and the runs planned.
        **reading: Keywords of `read_graph`, such as `edges`.

    Returns:
        An `Audit`, with a row for each run.

    Examples:
        >>> net = ["ab", "bc", "ac", "ax", "by", "cz"]
        >>> costs = {"a": 3, "b": 3, "c": 3, "x": 4, "y": 4, "z": 4}
        >>> (row,) = audit([tuple(edge) for edge in net], "greedy", m=2, costs=costs)
        >>> row["cost"], row["matched_low"], row["route"]
        (12, 10, 'heavier vectors')
    """
    if strong is not None:
        kinds = [*(STRONG if flag else SEPARATING for flag in as_list(strong)), *as_list(kinds or [])]
    overrides = read_settings(
        {
            "kinds": kinds,
            "m": m,
            "epsilon": epsilon,
            "methods": methods,
            "seeds": seeds,
            "time_limit": time_limit,
            "optimum_time_limit": optimum_time_limit,
            "solver": solver,
            "matched": matched,
            "recover": recover,
            "certify": certify,
            "options": options,
        }
    )
    whole_number(jobs, "jobs", 1)
    if scheduler is not None and jobs != 1:
        raise InputError("Both jobs and a scheduler say where to run. Give one of them.")
    formats = as_list(plots)
    if not all(name in PLOT_FORMATS for name in formats):
        raise InputError(f"plots is {plots!r}. Choose from {listing(PLOT_FORMATS)}.")
    suite = _gather(graphs, costs, cost, reading)
    plan = _plan(suite.groups, overrides)
    manifest = describe(suite.title or "Audit", plan)
    folder = None if output is None else Path(output)
    if folder is not None:
        refuse_inputs_in(folder)

    stop: BaseException | None = None
    with open_executor(jobs, scheduler) as executor:
        runner = Runner(plan, Store(folder, manifest), progress)
        try:
            runner.carry_out(executor)
        except (VerificationError, KeyboardInterrupt) as error:
            stop = error
    result = Audit.of(manifest, runner.store.records, runner.performed)
    if isinstance(stop, VerificationError) and not result.contradictions:
        result = replace(result, contradictions=[str(stop)])
    if folder is not None:
        runs = {(run.instance.name, run.key): run for run, _ in plan}
        write_atomically(folder / "runs.csv", to_csv(result.rows))
        replays = _save_findings(result, runs, runner.suspect, folder / "findings")
        if report and not isinstance(stop, KeyboardInterrupt):
            _write_report(result, runs, folder, formats)
        if isinstance(stop, VerificationError):
            stop = VerificationError(f"{stop} The audit has stopped. The instance is saved as {replays[0]}.")
    if stop is not None:
        raise stop
    return result


def _gather(graphs: object, costs: object, cost: object, reading: ReadingKeywords) -> Suite:
    """Whatever the caller passed, as one suite."""
    named: list[tuple[str | None, object]]
    if isinstance(graphs, Mapping) and _names_graphs(graphs):
        named = [(str(name), source) for name, source in graphs.items()]
    elif isinstance(graphs, nx.Graph | Mapping) or hasattr(graphs, "shape"):
        named = [(None, graphs)]
    else:
        sources = as_list(graphs)
        is_edge_list = bool(sources) and all(_is_edge(source) for source in sources)
        named = [(None, source) for source in ([sources] if is_edge_list else sources)]
    if not named:
        raise InputError("There are no graphs to audit. Give at least one.")
    if (costs is not None or reading) and all(is_suite(source) for _, source in named):
        raise InputError(f"{next(iter(reading), 'costs')} applies to graphs. Set it in the suite instead.")
    titles, groups = [], []
    for number, (name, source) in enumerate(named, 1):
        if isinstance(source, str | os.PathLike) and is_suite(source):
            suite = read_suite(source)
            titles.append(suite.title or Path(source).name)
            groups += suite.groups
            continue
        if not isinstance(source, Instance):
            if not name and not isinstance(source, str | os.PathLike):
                name = str((isinstance(source, nx.Graph) and source.name) or f"graph {number}")
            source = read_instance(source, name or None, costs, cost, **reading)[0]
        titles.append(source.name)
        groups.append(Group([source], {}))
    return Suite(listing(titles, 3), groups)


def _names_graphs(mapping: Mapping[Any, Any]) -> bool:
    """Whether the values are graphs, as opposed to the neighbours of the keys."""

    def is_graph(value: object) -> bool:
        if isinstance(value, list | tuple | set):
            return bool(value) and all(
                _is_edge(item) and (isinstance(item, list) or item not in mapping) for item in value
            )
        return not isinstance(value, Mapping)

    return not mapping or any(map(is_graph, mapping.values()))


def _is_edge(item: object) -> bool:
    graph_like = (nx.Graph, list, dict)
    return (
        isinstance(item, tuple | list)
        and len(item) in (2, 3)
        and not (isinstance(item[0], graph_like) or (isinstance(item, list) and isinstance(item[0], tuple)))
    )


def _plan(groups: Sequence[Group], overrides: Mapping[str, Any]) -> Plan:
    plan: dict[tuple[str, str], tuple[Run, Grid]] = {}
    by_name: dict[str, Instance] = {}
    for group in groups:
        settings = group.settings | dict(overrides)
        grid = Grid(**settings)
        if grid.methods and "kinds" not in settings:
            # Unless told otherwise, a method that lacks the default kind gets the one that it has.
            grid = replace(grid, kinds=tuple(dict.fromkeys(method.kinds[0] for method in grid.methods)))
        for instance in group.instances:
            for run in grid.runs(_named_apart(instance, by_name)):
                plan.setdefault((run.instance.name, run.key), (run, grid))
                if len(plan) > MOST_RUNS:
                    raise InputError(f"This audit has over {MOST_RUNS:,} runs. Split it into several.")
    used = {run.method.name for run, _ in plan.values()}
    for method in overrides.get("methods") or [m for g in groups for m in g.settings.get("methods", ())]:
        if method.name not in used:
            raise InputError(
                f'"{method.name}" has only the kind {listing(method.kinds)}, which this audit leaves out. '
                "Add that kind, or drop the method."
            )
    return list(plan.values())


def _named_apart(instance: Instance, by_name: dict[str, Instance]) -> Instance:
    """One name for each graph, and one graph for each name."""
    name, number = instance.name, 1
    while name in by_name and by_name[name].digest != instance.digest:
        number += 1
        name = f"{instance.name} ({number})"
    return by_name.setdefault(name, instance if number == 1 else replace(instance, name=name))


def _save_findings(
    result: Audit, runs: Mapping[tuple[str, str], Run], suspect: Run | None, folder: Path
) -> list[Path]:
    flagged = [row for row in result.rows if row["promise"] in (BROKEN, CONTRADICTION)]
    flagged += [row for row in result.rows if row["outcome"] == "invalid"]
    found = [*([suspect] if suspect else []), *(runs[row["instance"], row["key"]] for row in flagged)]
    return [
        save_for_replay(run, folder, f"{file_stem(run.kind, run.method.name)}-{run.key[-8:]}")
        for run in list(dict.fromkeys(found))[:_MOST_SAVED]
    ]


def _write_report(
    result: Audit, runs: Mapping[tuple[str, str], Run], folder: Path, formats: list[str]
) -> None:
    worst = []
    for row in worst_rows(result.rows):
        run = runs[row["instance"], row["key"]]
        stem = file_stem(run.kind, run.method.name) + (f"-{run.key[-8:]}" if run.is_foreign else "")
        worst.append((row, run.instance, save_for_replay(run, folder / "worst", stem).relative_to(folder)))
    view("audit_page").write_report(result, worst, folder, formats)
