import json
from fractions import Fraction

import pytest

import sepopt
from sepopt import InputError, audit, hunt
from sepopt.auditing.candidates import Candidate, simpler
from tests.brute import brute_force


def test_a_find_is_true_shrunk_and_saved(tmp_path):
    found = hunt("greedy", 2, 6, max_cost=5, steps=250, seed=1, output=tmp_path)
    assert found.optimum == brute_force(found.graph, 2)
    assert sepopt.check(found.graph, found.interventions).cost == found.cost
    assert sepopt.check(found.graph, found.optimal_interventions).cost == found.optimum
    assert found.ratio == found.cost / found.optimum > 1
    assert [row["ratio_low"] for row in audit(tmp_path / "worst.toml")] == [found.ratio]

    assert sum(row["cost"] * len(row["method"]) for row in found.table()) == found.cost
    assert [axes.get_title() for axes in found.figure().axes] == [
        f"greedy: {found.cost}",
        f"optimum: {found.optimum}",
    ]

    stored = json.loads((tmp_path / "hunt.json").read_text())
    for smaller in simpler(Candidate(tuple(stored["costs"]), frozenset(map(tuple, stored["edges"])))):
        cost = sepopt.solve(smaller.graph(), 2, method="greedy").cost
        assert not cost or Fraction(cost, brute_force(smaller.graph(), 2)) < Fraction(
            found.cost, found.optimum
        )


def test_steps_and_a_seed_fix_the_find():
    first, again = (hunt("near-mis", 4, 5, strong=True, max_cost=4, steps=15).to_json() for _ in range(2))
    assert first == again and first["kind"] == "strong"


def test_a_false_claim_is_found_out():
    def everything(graph, m, strong):
        return [[node] for node in graph]

    everything.ratio = 2
    found = hunt(everything, 4, 4, steps=20)
    assert found.promise == "broken" and found.ratio > 2


def test_ctrl_c_returns_the_find_so_far():
    def interrupt(steps, ratio):
        if steps == 5:
            raise KeyboardInterrupt

    found = hunt("greedy", 3, 5, progress=interrupt)
    assert (found.stop, found.steps) == ("interrupted", 5) and found.ratio >= 1


def test_a_method_that_never_answers_gives_no_find():
    found = hunt("log-n", 1, 8, steps=3)
    assert (found.graph, found.failures) == (None, 3) and "Try -m" in found.error


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        (("greedy", None, 5), {}, "needs m"),
        (("greedy", 2, 1), {}, "nodes is 1"),
        (("greedy", 2, 10**6), {}, "at most"),
        (("greedy", 2, 5), {"epsilon": 0.1}, "takes no epsilon"),
        (("greedy", 2, 5), {"kind": "independent-set"}, "only the kind"),
        (("greedy", 2, 5), {"max_cost": 10**400}, "max_cost"),
    ],
)
def test_bad_settings_are_refused(arguments, keywords, message):
    with pytest.raises(InputError, match=message):
        hunt(*arguments, **keywords)
