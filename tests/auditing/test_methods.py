"""Users' methods. Each test starts a process, so each tries many things."""

import functools
import os
import sys
import time
from fractions import Fraction

import numpy as np
import pytest

from sepopt import InputError, audit
from sepopt.auditing.fingerprint import fingerprint
from tests.auditing.support import binary, net, path


def test_a_bad_method_gets_a_row_and_the_audit_goes_on(tmp_path, capfd):
    def raises(graph, m, strong):
        return Fraction(1, 0)

    def dies(graph, m, strong):
        os._exit(7)

    def hangs(graph, m, strong):
        time.sleep(600)

    def hides_the_edges(graph, m, strong):
        graph.clear_edges()
        return [[]]

    def hides_the_costs(graph, m, strong):
        print("noise")
        for node in graph:
            graph.nodes[node]["cost"] = 0
        return binary(graph, m, strong)

    expected = [
        (raises, "crashed", "ZeroDivisionError"),
        (dies, "crashed", "exit status 7"),
        (hangs, "timeout", "within 2 s"),
        (lambda graph, m, strong: sys.exit(3), "crashed", "SystemExit"),
        (hides_the_edges, "invalid", "leaves 6 edges unseparated"),
        (lambda graph, m, strong: [[node] for node in graph], "invalid", "uses 6 interventions"),
        (lambda graph, m, strong: [["stranger"]], "invalid", "not in the graph"),
        (lambda graph, m, strong: 5, "invalid", "list of interventions"),
        (lambda graph, m, strong: None, "no design", "no design"),
    ]
    methods = [*(method for method, _, _ in expected), hides_the_costs]
    result = audit(net(), methods, 3, time_limit=2, optimum_time_limit=60, output=tmp_path, report=False)
    *failed, last = result.rows
    for row, (_, outcome, error) in zip(failed, expected, strict=True):
        assert (row["outcome"], row["ratio_low"]) == (outcome, None)
        assert error in row["error"]
    # The error is raised in a library, but the place that helps is the user's own line.
    line = raises.__code__.co_firstlineno + 1
    assert failed[0]["error"].endswith(f"(test_methods.py, line {line})")
    assert "return Fraction(1, 0)" in failed[0]["traceback"] and failed[0]["traceback"] in str(result)
    assert (last["outcome"], last["cost"], last["optimum_low"]) == ("ok", 3 + 3 + 8 + 4 + 8, 9)
    assert len(result.summary) == len(methods)
    assert len(list((tmp_path / "findings").glob("*.toml"))) == 4
    assert capfd.readouterr() == ("", "")


def test_a_method_can_take_epsilon_and_seed_or_find_sets():
    def partial(graph, m, strong, epsilon, seed):
        return [["abc"[seed]]] if epsilon > 0.1 else []

    def ends(graph):
        return {"answer": ["a", "c"], "route": ["first", "last"], "conditions_met": False}

    result = audit(path(1, 5, 2), [partial, ends], 1, epsilon=[0.2, 0.01], seeds=[0, 1])
    found = [(row["outcome"], row["cost"], row["unseparated"], row["ratio_low"]) for row in result]
    assert found[:2] == [("ok", 1, 1, 1 / 3), ("ok", 5, 0, 5 / 3)]
    assert [outcome for outcome, *_ in found[2:4]] == ["invalid"] * 2
    assert found[4:] == [("ok", 3, 0, 5 / 3)] * 2
    assert (result.rows[-1]["route"], result.rows[-1]["conditions_met"]) == ("first; last", False)


def test_a_file_that_fails_to_load_is_named_with_its_line(tmp_path):
    (tmp_path / "mine.py").write_text("import json\n\njson.loads('')\n")
    with pytest.raises(InputError, match=r"JSONDecodeError.*\(mine.py, line 3\)"):
        audit(net(), f"{tmp_path / 'mine.py'}:design")


def compiled(text):
    names = {"__name__": "__main__", "np": np, "functools": functools}
    exec(text, names)
    return fingerprint(names["f"])


def test_any_change_of_behaviour_changes_the_fingerprint():
    templates = [
        "def f(): return {}",
        "def f(k={}): return k",
        "K = {}\ndef f(): return K",
        "def g(): return {}\ndef f(): return [g() for _ in 'x']",
        "f = (lambda k: lambda: k)({})",
        "f = functools.partial(max, {})",
        "T = np.array([0] * 5000 + [{}] + [0] * 5000)\ndef f(): return T",
        "class C:\n def __call__(self): return {}\nf = C()",
        "class C:\n def run(self): return self.k\nc = C()\nc.k = {}\nf = c.run",
        "@functools.cache\ndef g(): return {}\ndef f(): return g()",
        "T = dict.fromkeys([{0}, 3 - {0}])\ndef f(): return list(T)",
    ]
    for template in templates:
        first, again, other = (compiled(template.format(value)) for value in (1, 1, 2))
        assert first == again != other, template
