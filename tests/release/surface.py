"""Print what programs can rely on, as JSON. `first.json` is its output at commit 851670b."""

import argparse
import dataclasses
import enum
import inspect
import json
from importlib import import_module

import sepopt
import sepopt.algorithms
import sepopt.graphs.generators
from sepopt.cli.main import COMMANDS


def parameters(function):
    """Each as [name, kind, default], with no default for one that is required."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
    ]


def described(value):
    if isinstance(value, enum.EnumType):
        return {"members": [f"{member.name}={member.value}" for member in value]}
    if not inspect.isclass(value):
        return {"parameters": parameters(value)}
    members = [name for name in dir(value) if not name.startswith("_")]
    if not dataclasses.is_dataclass(value):
        return {"members": [base.__name__ for base in value.__mro__]}
    return {
        "parameters": parameters(value),
        "members": sorted({*members, *(field.name for field in dataclasses.fields(value))}),
    }


def flags(command):
    parser = argparse.ArgumentParser()
    import_module(f"sepopt.cli.{command}").add_arguments(parser)
    positions = iter(range(100))
    return {
        flag: {"takes_value": action.nargs != 0, "required": action.required, "choices": action.choices}
        for action in parser._actions
        for flag in action.option_strings or [f"argument {next(positions) + 1}"]
    }


def surface():
    names = {name: getattr(sepopt, name) for name in sepopt.__all__}
    names |= {f"algorithms.{name}": getattr(sepopt.algorithms, name) for name in sepopt.algorithms.__all__}
    names["graphs.generators.generate"] = sepopt.graphs.generators.generate
    return {name: described(value) for name, value in names.items()} | {
        f"sepopt {command}": {"flags": flags(command)} for command in COMMANDS
    }


if __name__ == "__main__":
    entries = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in surface().items())
    print("{\n" + ",\n".join(entries) + "\n}")
