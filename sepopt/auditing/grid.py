"""The settings of an audit, and the runs that they span."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, product
from numbers import Real
from pathlib import Path
from typing import Any

import networkx as nx

from sepopt.api.solve import read_m, solve
from sepopt.auditing.instances import KINDS, SEPARATING, SETS, STRONG, Instance
from sepopt.auditing.methods import Method, built_in, resolve
from sepopt.auditing.tasks import Run
from sepopt.core.amounts import exact, whole_number
from sepopt.core.errors import InputError, did_you_mean, listing
from sepopt.core.terms import read_epsilon
from sepopt.core.vectors import fewest_interventions

MOST_RUNS = 1_000_000
OPTIONS = ("delta", "trials", "mode", "polish")
_M_RULE = re.compile(r"\d{1,100}|tight(?:\+(\d{1,4}))?|2logn|1/epsilon")


@dataclass(frozen=True)
class Grid:
    """Without `methods`, every one of ours but `exact`. docs/audit.md explains each setting."""

    kinds: tuple[str, ...] = (SEPARATING,)
    m: tuple[int | str, ...] = ("tight+1", "2logn")
    epsilon: tuple[Fraction | str, ...] = ("10%",)
    methods: tuple[Method, ...] | None = None
    seeds: tuple[int, ...] = (0,)
    time_limit: float = 30.0
    optimum_time_limit: float | None = None
    solver: str = "auto"
    matched: bool = True
    recover: bool = False
    certify: bool = False
    options: tuple[tuple[str, Any], ...] = ()

    def runs(self, instance: Instance) -> Iterator[Run]:
        """Each method meets only the kinds that it has, and ε only if it takes one."""
        methods = self.methods or [method for name, method in built_in().items() if name != "exact"]
        least = min(_epsilon_for(instance, value) for value in self.epsilon)
        for kind in self.kinds:
            if kind == SEPARATING and instance.has_circles:
                raise InputError(
                    f"{instance.name} has circles, which a separating design does not settle, and audited "
                    "methods cannot plan for them. Add --strong, or use --edges all."
                )
            sizes = [None if kind == SETS else _m_for(instance, kind, rule, least) for rule in self.m]
            for m, method in product(dict.fromkeys(sizes), methods):
                if kind not in method.kinds:
                    continue
                options = dict(self.options) if method.pickled is None else {}
                for given, seed in product(self.epsilon if method.needs_epsilon else [None], self.seeds):
                    epsilon = None if given is None else _epsilon_for(instance, given, method.name)
                    share = given if isinstance(given, str) else None
                    yield Run(instance, kind, m, self.time_limit, method, epsilon, seed, options, share)


def _m_for(instance: Instance, kind: str, rule: int | str, epsilon: Fraction) -> int:
    if isinstance(rule, int):
        return rule
    if rule == "1/epsilon":
        return math.ceil(1 / epsilon)
    # Integer labels, so that ties in the colouring do not depend on hashing.
    graph = nx.convert_node_labels_to_integers(instance.graph)
    colours = len(set(nx.greedy_color(graph, "DSATUR" if len(graph) <= 200 else "largest_first").values()))
    tight = fewest_interventions(colours, kind == STRONG)
    if rule == "2logn":
        return max(tight, 2 * max(0, len(graph) - 1).bit_length())
    return tight + int(rule.partition("+")[2] or 0)


def _epsilon_for(instance: Instance, value: Fraction | str, method: str | None = None) -> Fraction:
    """For "P%": the ε, to two digits, whose allowance is that share of the edges, and at least one."""
    if isinstance(value, Fraction):
        return value
    edges = max(Fraction(1), Fraction(exact(value[:-1], "epsilon") * instance.graph.number_of_edges(), 100))
    n = max(2, len(instance.graph))
    share = edges / (n * (max(1, instance.max_degree) if method == "hyperfinite" else n))
    step = Fraction(10) ** (math.floor(math.log10(share)) - 1)
    return math.ceil(share / step) * step


def as_list(value: Any) -> list[Any]:
    """One value, or several."""
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        return [value]
    values = list(islice(value, MOST_RUNS + 1))
    if len(values) > MOST_RUNS:
        raise InputError(f"A list has over {MOST_RUNS:,} values. Split the audit into several.")
    return values


def read_settings(given: Mapping[str, Any], folder: Path | None = None) -> dict[str, Any]:
    """Validate settings as fields of `Grid`, dropping those that are None. Files are sought in `folder`."""

    def several(read: Callable[[Any], Any]) -> Callable[[str, Any], tuple[Any, ...]]:
        def read_all(name: str, value: Any) -> tuple[Any, ...]:
            if not (values := as_list(value)):
                raise InputError(f"{name} is empty. Give at least one value, or leave it out.")
            return tuple(dict.fromkeys(map(read, values)))

        return read_all

    readers: dict[str, Callable[[str, Any], Any]] = {
        "kinds": several(_read_kind),
        "m": several(_read_m),
        "epsilon": several(_read_epsilon),
        "methods": lambda name, value: _named_apart(several(lambda one: resolve(one, folder))(name, value)),
        "seeds": several(lambda seed: whole_number(seed, "A seed")),
        "time_limit": read_seconds,
        "optimum_time_limit": read_seconds,
        "solver": _read_solver,
        "matched": _read_switch,
        "recover": _read_switch,
        "certify": _read_switch,
        "options": _read_options,
    }
    for name in given:
        if name not in readers:
            hint = did_you_mean(name, readers) or f" The settings are {listing(list(readers))}."
            raise InputError(f'"{name}" is not a setting.{hint}')
    return {name: readers[name](name, value) for name, value in given.items() if value is not None}


def _named_apart(methods: tuple[Method, ...]) -> tuple[Method, ...]:
    """Two lambdas, or a user's own `greedy`, must not share a line of the summary with another method."""
    named: list[Method] = []
    for method in methods:
        taken = {other.name for other in named} | set(built_in() if method.pickled else ())
        name, number = method.name, 1
        while name in taken:
            number += 1
            name = f"{method.name} ({number})"
        named.append(replace(method, name=name))
    return tuple(named)


def _read_kind(kind: object) -> str:
    if kind not in KINDS:
        raise InputError(f'"{kind}" is not a kind. Choose from {listing(KINDS)}.')
    return str(kind)


def _read_m(value: object) -> int | str:
    if not isinstance(value, str):
        return read_m(value)
    if not _M_RULE.fullmatch(value):
        raise InputError(f'm is "{value}". Give a whole number, or tight, tight+K, 2logn or 1/epsilon.')
    return read_m(int(value)) if value.isdecimal() else value


def _read_epsilon(value: Any) -> Fraction | str:
    if not isinstance(value, str) or not value.endswith("%"):
        return read_epsilon(value)
    if not 0 < exact(value[:-1], "The percentage for epsilon") <= 100:
        raise InputError(f"epsilon is {value}. Give a share of the edges above 0% and up to 100%.")
    return value


def read_seconds(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"{name} is {value!r}. Give a number of seconds, 0 or more.")
    return float(value)


def _read_switch(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} is {value!r}. Give true or false.")
    return value


def _read_solver(name: str, value: Any) -> str:
    """Tried on one edge, so that a solver which is missing stops the audit before it starts."""
    if not isinstance(value, str):
        raise InputError(f"{name} is {value!r}. Give a name, such as highs.")
    if value != "auto":
        solve([(0, 1)], 1, solver=value)
    return value


def _read_options(name: str, value: object) -> tuple[tuple[str, Any], ...]:
    if not isinstance(value, Mapping) or not set(value) <= set(OPTIONS):
        raise InputError(f"{name} is {value!r}. Give a table with any of {listing(OPTIONS)}.")
    if value:
        solve([(0, 1)], 4, method="near-mis", epsilon=0.25, **value)
    return tuple(sorted(value.items()))
