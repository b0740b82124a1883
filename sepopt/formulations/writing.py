"""A model as CPLEX LP or free MPS text."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from sepopt.formulations.model import Model

# Readers differ on constants in the objective and on empty rows, so a variable fixed at 1 stands in.
_ONE = "one"
_Row = tuple[list[tuple[str, float]], str, int]


def _rows(model: Model) -> Iterator[_Row]:
    yield [(_ONE, 1)], "=", 1
    if model.contradictory:
        yield [(_ONE, 1)], "<=", 0
    for variables, coefficients, low, high in model.rows():
        terms: list[tuple[str, float]] = [
            (model.names[x], c) for x, c in zip(variables, coefficients, strict=True)
        ]
        sides = [("=", low)] if low == high else [(">=", low), ("<=", high)]
        yield from ((terms, sense, side) for sense, side in sides if side is not None)


def _sum(terms: Iterable[tuple[str, float]]) -> str:
    words = [f"{'-' if c < 0 else '+'} {'' if abs(c) == 1 else f'{abs(c)} '}{name}" for name, c in terms]
    return "\n   ".join(" ".join(words[i : i + 8]) for i in range(0, len(words), 8))


def as_lp(model: Model, costs: Sequence[float], offset: float, comments: Sequence[str]) -> str:
    names = [_ONE, *model.names]
    lines = [f"\\ {comment}" for comment in comments]
    lines += ["Minimize", f" cost: {_sum(zip(names, [offset, *costs], strict=True))}", "Subject To"]
    lines += [f" r{i}: {_sum(terms)} {sense} {side}" for i, (terms, sense, side) in enumerate(_rows(model))]
    lines += ["Binary", *textwrap.wrap(" ".join(names), 100, initial_indent=" ", subsequent_indent=" ")]
    return "\n".join([*lines, "End", ""])


def as_mps(model: Model, costs: Sequence[float], offset: float, comments: Sequence[str]) -> str:
    columns = {
        name: [("cost", cost)] for name, cost in zip([_ONE, *model.names], [offset, *costs], strict=True)
    }
    senses, sides = [" N cost"], []
    for i, (terms, sense, side) in enumerate(_rows(model)):
        senses.append(f" {dict(zip(('=', '<=', '>='), 'ELG', strict=True))[sense]} r{i}")
        sides.append(f"    rhs r{i} {side}")
        for name, coefficient in terms:
            columns[name].append((f"r{i}", coefficient))
    entries = (f"    {name} {row} {value}" for name, column in columns.items() for row, value in column)
    lines = [
        *(f"* {comment}" for comment in comments),
        "NAME sepopt FREE",
        "ROWS",
        *senses,
        "COLUMNS",
        *entries,
    ]
    return "\n".join(
        [*lines, "RHS", *sides, "BOUNDS", *(f" BV bound {name}" for name in columns), "ENDATA", ""]
    )
