import inspect

import sepopt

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
