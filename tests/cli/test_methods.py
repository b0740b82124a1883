import argparse
import inspect
import re

import sepopt
from sepopt.cli import mis, solve

NAMES = ["exact", "fast", "log-n", "partition", "near-mis", "hyperfinite", "greedy", "coloring", "ssmatrix"]


def test_every_method_is_listed_with_its_promise(cli):
    run = cli("methods")
    assert (run.status, run.err) == (0, "")
    assert all(f"\n{name} " in run.out for name in NAMES)
    assert run.out.count("  promise ") == run.out.count("  source ") == len(NAMES) + 3


def test_json_names_real_keywords(cli):
    listed = cli("methods", "--json").json
    methods = {method["name"]: method for method in listed["methods"]}
    assert list(methods) == NAMES
    assert methods["ssmatrix"]["kinds"] == ["strong"]
    assert [name for name in NAMES if methods[name]["required"]] == ["partition", "near-mis", "hyperfinite"]
    for key, function in (("methods", sepopt.solve), ("set_methods", sepopt.max_weight_independent_set)):
        keywords = set(inspect.signature(function).parameters)
        assert all(set(method["parameters"]) <= keywords for method in listed[key])


def test_every_listed_flag_exists(cli):
    designs, sets = cli("methods").out.split("Ratios are")[0].split("Sets: ")
    for listed, command in ((designs, solve), (sets, mis)):
        command.add_arguments(parser := argparse.ArgumentParser())
        flags = set(re.findall(r"--[a-z-]+", listed))
        assert "--epsilon" in flags
        assert flags <= set(re.findall(r"--[a-z-]+", parser.format_help()))
