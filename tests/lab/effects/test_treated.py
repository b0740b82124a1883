"""Samples that were treated or left alone, drawn from equations that share no code with sepopt."""

import csv
import random

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import sepopt
from sepopt.lab.effects.contrasts import Contrast
from sepopt.lab.effects.shifts import shift_of
from sepopt.lab.experiments import benjamini_yekutieli
from tests.lab.worlds import draw, full_design, judged, random_dag

EDGE = nx.DiGraph(["ab"])
FORK = nx.DiGraph(["ab", "bc", "dc", "de", "fd"])


def recover(dag, table, design=None, **keywords):
    return sepopt.recover(dag.to_undirected(), design, table, **keywords)


def warnings_of(found):
    return " ".join(note for note in found.notes if note.startswith("Warning"))


@pytest.mark.parametrize("how", ["knockout", "shift", "mean"])
@pytest.mark.parametrize("target", "ab")
def test_either_end_of_an_edge_shows_its_direction(target, how):
    found = recover(EDGE, draw(EDGE, [[], [target]] * 600, how))
    assert found.arcs == [("a", "b")]
    assert found.support["a", "b"].moved == (target == "a")


def test_an_arrow_carries_its_experiment_effect_and_p_value():
    table = draw(EDGE, [[], ["a"]] * 60)
    support = recover(EDGE, table, [[], ["a"]]).support["a", "b"]
    untreated, treated = table["b"][::2], table["b"][1::2]
    assert (support.source, support.experiment) == ("tested", 2)
    assert support.effect == pytest.approx((treated.mean() - untreated.mean()) / untreated.std())
    assert 0 < support.p_value < 1e-12


def test_one_stratum_gets_students_test():
    values, on = np.random.default_rng(0).standard_normal(60), np.arange(60) < 30
    contrast = Contrast(np.arange(60), on, np.zeros(60, int), on.astype(int))
    expected = stats.ttest_ind(values[on], values[~on]).pvalue
    assert shift_of(contrast, values, 0).p_value == pytest.approx(expected)


def test_the_share_of_false_discoveries_is_limited_as_scipy_does():
    p_values = np.random.default_rng(0).random(200) ** 6
    expected = np.flatnonzero(stats.false_discovery_control(p_values, method="by") <= 0.01)
    assert sorted(benjamini_yekutieli(p_values, 0.01)) == expected.tolist() != []


@pytest.mark.parametrize("rows", [3, 12, 100])
@pytest.mark.parametrize("noise", ["standard_normal", "sparse"])
def test_false_arrows_are_as_rare_as_alpha_says(rows, noise):
    star, rng = nx.star_graph(25), np.random.default_rng(1)
    with_any = 0
    for _ in range(6):
        size = (26, rows + 150)
        values = rng.poisson(0.3, size) if noise == "sparse" and rows > 8 else rng.standard_normal(size)
        table = dict(enumerate(values)) | {"targets": [[0]] * rows + [[]] * 150}
        with_any += bool(sepopt.recover(star, None, table).arcs)
    assert with_any <= 1


def test_silence_reverses_no_edge_whose_effect_would_not_have_shown():
    weak = nx.DiGraph([("a", "b", {"weight": 0.01})])
    assert recover(weak, draw(weak, [[], ["a"]] * 2000)).why_unknown == {("a", "b"): "data"}


def test_a_treatment_that_failed_is_named_and_decides_nothing():
    table = draw(EDGE, [[]] * 1000) | {"targets": [[], ["a"]] * 500}
    found = recover(EDGE, table)
    assert not found.arcs and "Treating a changed nothing" in found.notes[0]


def test_known_parents_uncover_an_effect_that_another_path_cancels():
    dag = nx.DiGraph([("a", "b"), ("b", "c"), ("a", "c", {"weight": -(0.5**0.5)})])
    found = recover(dag, draw(dag, [[], ["a"], ["b"]] * 300))
    assert judged(found, dag) == (3, 0) and found.support["a", "c"].source == "tested"


@pytest.mark.parametrize(("protocol", "least", "most"), [("sheet", 0.9, 0), ("at once", 0.6, 0.02)])
def test_plans_that_treat_many_targets(protocol, least, most):
    counts, edges = np.zeros(2), 0
    for seed in range(3):
        rng = random.Random(seed)
        dag = random_dag(20, 0.15, rng)
        nx.set_edge_attributes(dag, {arc: rng.uniform(0.6, 1.4) for arc in dag.edges}, "weight")
        plan, hidden = full_design(dag, False), [tuple(rng.sample(range(20), 2)) for _ in range(5)]
        rows = sepopt.samples(dag, plan, 1000, seed).targets if protocol == "sheet" else [[], *plan] * 1000
        counts += judged(recover(dag, draw(dag, rows, "knockout", seed, hidden=hidden), plan), dag)
        edges += dag.size()
    assert counts[0] >= least * edges and counts[1] <= most * edges


def test_targets_that_cannot_be_told_apart_leave_their_edges_unknown():
    dag = nx.DiGraph(["ab", "bc"])
    found = recover(dag, draw(dag, [[], ["a", "c"]] * 4))
    assert set(found.why_unknown.values()) == {"together"} and not found.arcs
    assert "always treated together" in found.notes[0]


def test_an_interaction_of_two_targets_is_not_blamed_on_a_third():
    dag = nx.DiGraph(["av", "bv", "vu"])
    table = draw(dag, [[], ["a"], ["b"], ["a", "b", "u"]] * 300)
    table["v"] = table["v"] + 3 * np.array([len(row) == 3 for row in table["targets"]])
    assert ("u", "v") not in recover(dag, table).arcs


def test_curved_effects_of_targets_treated_together_give_no_wrong_arrow():
    for seed in range(4):
        dag = random_dag(14, 0.2, random.Random(seed))
        found = recover(dag, draw(dag, [[], *full_design(dag, False)] * 400, "shift", seed, np.square))
        assert judged(found, dag)[1] == 0 and "linear model does not fit" in warnings_of(found)


def test_a_screen_with_one_sample_for_each_knockout():
    dag = nx.DiGraph([(2 * k, 2 * k + 1, {"weight": 3}) for k in range(20)])
    table = draw(dag, [[v] for v in dag])
    for source in range(0, 40, 2):  # As in expression data, the sources vary little by themselves.
        table[source + 1] -= 2 * table[source] * (table[source] != -3)
    right, wrong = judged(recover(dag, table), dag)
    assert right >= 16 and wrong == 0


def test_replicates_that_are_named_apart_are_pooled():
    dag = nx.DiGraph([("a", "b", {"weight": 6})])
    table = draw(dag, [[], ["a"], ["b"]] * 5) | {"condition": list(map(str, range(15)))}
    assert recover(dag, table).arcs == [("a", "b")]


def drifted(table, conditions, size, seed=0):
    rng = np.random.default_rng(seed)
    names, place = np.unique(conditions, return_inverse=True)
    moved = {v: table[v] + size * rng.standard_normal(len(names))[place] for v in table if v != "targets"}
    return table | moved | {"condition": conditions}


def test_controls_that_differ_set_a_floor():
    rows = [[], [], *([v] for v in FORK)] * 400
    table = drifted(draw(FORK, rows), list("XYabcdef") * 400, 0.25)
    found = recover(FORK, table)
    assert "controls X and Y differ" in warnings_of(found)
    assert judged(found, FORK)[0] >= 3 and judged(found, FORK)[1] == 0 and not found.contradictions


def test_targets_that_move_each_other_set_a_floor_without_a_second_control():
    table = drifted(draw(FORK, [[], *([v] for v in FORK)] * 1000), list("Xabcdef") * 1000, 0.25)
    found = recover(FORK, table)
    assert "nearly everything moves" in warnings_of(found) and judged(found, FORK)[1] == 0


def test_one_condition_in_which_everything_moves_is_warned_of():
    chain = nx.path_graph(12, nx.DiGraph)
    table = draw(chain, [[], [11]] * 200)
    shifted = {v: table[v] + np.arange(400) % 2 for v in chain}
    assert "nearly everything moves" in warnings_of(recover(chain, table | shifted))


def test_experiments_in_batches_of_their_own_are_compared_within_them():
    sheet = sepopt.samples(FORK, [["b", "d"], ["c"]], 500)
    table = drifted(draw(FORK, sheet.targets, seed=1), sheet.experiments, 3)
    table["experiment"] = table.pop("condition")
    assert judged(recover(FORK, table, [["b", "d"], ["c"]]), FORK) == (5, 0)


def test_correlations_that_come_from_hidden_causes_reverse_nothing():
    dag = nx.DiGraph([(u, v, {"weight": 0}) for u, v in ("ab", "cd", "ef")])
    found = recover(dag, draw(dag, [[], *([v] for v in "abcde")] * 300, hidden=["ab", "cd", "ef"]))
    assert not found.arcs and "Hidden causes outweigh" in warnings_of(found)


def test_columns_of_text():
    table = draw(FORK, [[], ["b"], ["d"]] * 800)
    levels = {v: np.array(["low", "mid", "high"])[np.digitize(table[v], [-0.5, 0.5])] for v in FORK}
    assert judged(recover(FORK, table | levels), FORK) == (5, 0)


@pytest.mark.parametrize("rows", [[[], ["b", "d"]], [[], ["b"], ["d"]], [[], ["b"], ["d"], ["b", "d"]]])
def test_random_values_are_used_once_they_are_seen_to_cut_edges(rows):
    assert judged(recover(FORK, draw(FORK, rows * 1000, "random", seed=2)), FORK) == (5, 0)


def test_without_controls_only_the_user_can_say_that_values_were_random():
    rows = [["b", "d"]] * 2000
    assert not recover(FORK, draw(FORK, rows, "shift")).arcs
    assert judged(recover(FORK, draw(FORK, rows, "random"), random_values=True), FORK) == (5, 0)


def test_a_test_of_your_own_is_told_which_samples_were_treated():
    def compare(cause, effect, experiment):
        treated, values = experiment.treated[cause], experiment.data[effect]
        return stats.ttest_ind(values[treated], values[~treated]).pvalue

    table = draw(FORK, sepopt.samples(FORK, [["b", "d"]], 200).targets)
    assert judged(recover(FORK, table, [["b", "d"]], test=compare), FORK) == (5, 0)


@pytest.mark.parametrize(
    ("names", "least", "most"),
    [
        (["light-tunnel"], 42, 0),
        (["light-tunnel-20"], 27, 0),
        (["dream4-100-1", "dream4-100-2", "dream4-100-3"], 260, 6),
        (["sachs"], 5, 3),
    ],
)
def test_public_data(shared_data, names, least, most):
    right = wrong = 0
    for folder in (shared_data / "lab" / name for name in names):
        truth = set(map(tuple, list(csv.reader((folder / "truth.csv").read_text().splitlines()))[1:]))
        found = sepopt.recover(nx.Graph(sorted(truth)), folder / "targets.csv", folder / "data.csv")
        right += sum(arc[::-1] not in truth for arc in found.arcs)
        wrong += sum(arc not in truth for arc in found.arcs)
        assert bool(warnings_of(found)) == (folder.name == "sachs")
    assert right >= least and wrong <= most


@pytest.mark.parametrize(
    ("treat", "link"),
    [
        (lambda x: x + 2, lambda x: -0.5 * (x - 1) ** 2),
        (lambda x: x - 2, lambda x: 2 * np.maximum(x - 1, 0)),
        (lambda x: 0 * x - 2, lambda x: 2 * np.maximum(x - 1, 0)),
        (lambda x: 0 * x - 4, lambda x: -((x / 2 + 0.9) ** 2)),
    ],
)
def test_a_curved_edge_is_not_reversed(treat, link):
    for seed in range(15):
        a, noise = np.random.default_rng(seed).standard_normal((2, 400))
        a[1::2] = treat(a[1::2])
        table = {"a": a, "b": link(a) + noise, "targets": [[], ["a"]] * 200}
        assert ("b", "a") not in recover(EDGE, table).arcs


@pytest.mark.parametrize(("shift", "arcs"), [(0, [("b", "a")]), (0.32, [])])
def test_a_node_that_may_have_moved_is_not_called_unmoved(shift, arcs):
    hidden, a, b = np.random.default_rng(0).standard_normal((3, 200))
    untreated, treated = hidden + b, hidden + b - shift
    assert not shift or 0.01 < stats.ttest_ind(untreated, treated).pvalue < 0.05
    table = {"a": np.r_[hidden + a, [-2] * 200], "b": np.r_[untreated, treated]}
    found = recover(EDGE, table | {"targets": [[]] * 200 + [["a"]] * 200})
    assert found.arcs == arcs and sum("unmoved" in note for note in found.notes) == len(arcs)


@pytest.mark.parametrize(
    ("name", "cells"),
    [("treated", ["", "a"]), ("what", ["control", "a"]), ("is_treated", [0, 1]), ("condition", ["wt", "a"])],
)
def test_targets_under_another_heading_are_refused(name, cells, tmp_path):
    table = draw(EDGE, [[], ["a"]] * 20) | {"experiment": [1] * 40}
    del table["targets"]
    rows = zip(*table.values(), cells * 20, strict=True)
    (file := tmp_path / "data.csv").write_text(
        "\n".join(",".join(map(str, r)) for r in [[*table, name], *rows])
    )
    for data in (file, table | {name: cells * 20}, [table | {name: cells * 20}]):
        with pytest.raises(sepopt.InputError, match=f'column "{name}"'):
            recover(EDGE, data, [["a"]], random_values=True)
    harmless = {"treated": ["a"] * 40, "remark": ["", "cloudy"] * 20, "batch": [0, 1] * 20}
    assert recover(EDGE, table | harmless, [["a"]]).total == 1
