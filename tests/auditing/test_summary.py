"""The statistics, on runs whose figures are worked by hand."""

import math
from dataclasses import replace

import networkx as nx
import pytest

from sepopt import audit
from sepopt.auditing.rows import BROKEN, COLUMNS
from sepopt.auditing.summary import compare, mean_interval, summarise
from tests.auditing.support import net

# Student's t for two degrees of freedom.
T2 = 4.303


def run(instance, ratio, high=None, **fields):
    """A run with this matched ratio, or up to `high`. Without one it gave no design."""
    row = dict.fromkeys(COLUMNS) | {"instance": instance, "kind": "strong", "method": "a", "m": 3, "seed": 0}
    row |= {"outcome": "ok" if ratio else "no design", "optimum": "proved", "edges": 9, "seconds": 0}
    if ratio:
        row |= {"matched": "interval" if high else "proved", "unseparated": 0, "ratio_low": ratio}
        row |= {"matched_ratio_low": ratio, "matched_ratio_high": high or ratio}
    return row | fields


def test_each_instance_counts_once_in_the_mean():
    rows = [{"instance": name, "x": x} for name, x in zip("aaabc", (0, 1, 2, 2, 3), strict=True)]
    assert mean_interval(rows, "x") == pytest.approx((2, T2 / math.sqrt(3)), abs=1e-3)


def test_a_mean_stands_beside_what_it_leaves_out():
    rows = [run("a", 1), run("b", 2, 4), run("c", None), run("d", None, optimum="infeasible")]
    (entry,) = summarise(rows)
    assert (entry["matched_mean"], entry["matched_mean_low"], entry["matched_mean_high"]) == (1, 1.5, 2.5)
    assert entry["without_design"] == pytest.approx(1 / 3)


def test_pairs_see_through_a_mean_of_survivors():
    timid = [run("a", 2), run("b", 3), run("c", 4), run("hard", None)]
    bold = [run("a", 2), run("b", 2), run("c", 2), run("hard", 10)]
    assert summarise(timid)[0]["matched_mean"] < summarise(bold)[0]["matched_mean"]
    pair = compare(timid, bold)
    assert (pair["difference"], pair["margin"]) == pytest.approx((1, T2 / math.sqrt(3)), abs=1e-3)
    assert [pair[name] for name in ("better", "equal", "worse", "only_first", "only_second")] == [
        0,
        1,
        2,
        0,
        1,
    ]


def test_runs_pair_up_only_at_the_same_setting():
    ours = [run("a", 2, epsilon=0.01, share="10%"), run("a", 4, epsilon=0.02, share="20%")]
    assert compare(ours, [run("a", 1, epsilon=0.02, share="10%"), run("a", 9, m=4)])["difference"] == 1
    assert compare(ours, [run("a", 1)])["difference"] == 2


def test_trivial_runs_are_set_apart():
    result = audit(nx.complete_graph(6), ["greedy", "near-mis"], [5, 6], strong=True, epsilon=[0.25, 0.5])
    excused, ample = "every edge is excused", "m is above every degree"
    assert [row["trivial"] for row in result] == [None, None, excused, ample, ample, excused]
    assert [(entry["runs"], entry["trivial"]) for entry in result.summary] == [(2, 1), (4, 3)]
    assert [entry["runs"] for entry in result.table()] == [1, 1]
    assert "strong, trivial runs" in str(result)
    assert [label.get_text() for label in result.figure().axes[0].get_yticklabels()] == ["greedy", "near-mis"]


def test_routes_tell_the_three_ways_to_a_strong_design_apart():
    result = audit(nx.complete_graph(9), "greedy", [5, 8, 9], strong=True)
    assert [row["route"] for row in result] == ["exact fallback", "SSMatrix", "unit vectors"]
    assert {entry["step"]: entry["matched_worst"] > 1 for entry in result.routes} == {
        "exact fallback": False,
        "SSMatrix": True,
    }


def test_like_alarms_fold_into_one():
    result = audit(net(), "greedy", 2)
    rows = [result.rows[0] | {"promise": BROKEN, "seed": seed, "ratio_low": 3 + seed} for seed in range(12)]
    broken = replace(result, rows=rows)
    assert len(broken.alarms()) == 12
    (line,) = (line for line in str(broken).splitlines() if "BROKEN" in line)
    assert "12 times" in line and "ratio 14" in line
