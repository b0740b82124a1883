"""The same samples in each form that a laboratory keeps them."""

import networkx as nx
import numpy as np
import pytest

import sepopt
from sepopt.lab.data.unlabelled import changes_midway, fixed_rows
from tests.lab.worlds import draw

pandas = pytest.importorskip("pandas")

CHAIN = nx.DiGraph([("Raf", "Mek"), ("Mek", "Erk")])
SKELETON, ARCS = CHAIN.to_undirected(), list(CHAIN.edges)


@pytest.fixture
def frame():
    table = draw(CHAIN, [[], ["Mek"]] * 200)
    return pandas.DataFrame(table | {"targets": [";".join(row) for row in table["targets"]]})


def test_a_column_of_targets(frame, tmp_path):
    frame.to_csv(tmp_path / "data.csv", sep=";", decimal=",")
    frame.to_excel(tmp_path / "data.xlsx")
    forms = [frame, frame.replace("", "control"), frame.replace("", np.nan), frame.to_dict("list")]
    for data in (*forms, tmp_path / "data.csv", tmp_path / "data.xlsx"):
        assert sepopt.recover(SKELETON, [["Mek"]], data).arcs == ARCS


def test_a_column_of_conditions(frame, tmp_path):
    frame = frame.assign(condition=frame.pop("targets").replace({"": "DMSO", "Mek": "U0126"}))
    (tmp_path / "design.csv").write_text("Inhibitors\ncondition,targets\nDMSO,\nU0126,Mek\n")
    mapping = {"DMSO": [], "U0126": ["Mek"]}
    for design in (tmp_path / "design.csv", mapping, pandas.read_csv(tmp_path / "design.csv", header=1)):
        found = sepopt.recover(SKELETON, design, frame)
        assert found.arcs == ARCS and found.support["Mek", "Erk"].experiment == "U0126"


def test_a_column_of_experiments(frame):
    frame = frame.assign(experiment=frame.pop("targets").map(bool).astype(int))
    assert sepopt.recover(SKELETON, [["Mek"]], frame).arcs == ARCS


def test_a_folder_with_controls(frame, tmp_path):
    treated = frame.pop("targets") == "Mek"
    frame[treated].to_csv(tmp_path / "experiment-1.csv")
    frame[~treated][:100].to_csv(tmp_path / "control.csv")
    frame[~treated][100:].to_csv(tmp_path / "Control 2.tsv", sep="\t")
    found = sepopt.recover(SKELETON, [["Mek"]], tmp_path)
    assert found.arcs == ARCS and all("unmoved" in note for note in found.notes)


@pytest.mark.parametrize(("knockouts", "noise"), [(50, 0), (50, 1e-9), (500, 0.05), (4000, 0), (4000, 0.05)])
def test_knockouts_beside_controls_in_one_unlabelled_table(knockouts, noise):
    table = draw(CHAIN, [["Mek"]] * knockouts + [[]] * 1000)
    table["Mek"] = table["Mek"] + noise * np.random.default_rng(1).standard_normal(knockouts + 1000)
    del table["targets"]
    found = sepopt.recover(SKELETON, [["Mek"]], [table])
    assert found.arcs == ARCS and "knockouts beside controls" in found.notes[0]


@pytest.mark.parametrize("count", [40, 500])
def test_shifts_with_controls_appended_are_not_taken_for_random_values(count):
    table = draw(CHAIN, [["Mek"]] * count + [[]] * 500, "shift")
    del table["targets"]
    found = sepopt.recover(SKELETON, [["Mek"]], [table])
    assert not found.arcs and "does not look set at random" in found.notes[0]


@pytest.mark.parametrize("size", [40, 400, 20_000])
def test_values_set_at_random_are_not_doubted(size):
    rng = np.random.default_rng(size)
    normal, uniform = rng.standard_normal(size), rng.random(size)
    columns = [normal, normal.round(1), np.sort(normal), np.exp(2 * normal), uniform, 1000**uniform]
    columns += [rng.integers(2, size=size) + normal / 50, rng.integers(8, size=size), rng.poisson(3, size)]
    for column in map(np.float64, columns):
        assert fixed_rows(column) is None and not changes_midway(column)


def test_unlabelled_tables_state_what_is_assumed():
    table = draw(CHAIN, [["Mek"]] * 2000, "random")
    del table["targets"]
    found = sepopt.recover(SKELETON, [["Mek"]], [table])
    assert found.arcs == ARCS and "set to a random value" in found.notes[0]


def test_a_target_outside_the_graph_is_no_control(frame):
    other = frame[frame.targets == ""].assign(targets="PKC", PKC=0, Raf=lambda rows: rows.Raf + 9)
    found = sepopt.recover(SKELETON, [["Mek"]], pandas.concat([frame, other]))
    assert found.arcs == ARCS and '"PKC"' in found.notes[0]


def test_samples_that_are_not_yet_measured(frame):
    plan = [["Mek"], ["Erk"]]
    waiting = pandas.concat([frame, pandas.DataFrame({"targets": ["Erk", ""]})])
    with pytest.raises(sepopt.InputError, match=r'no sample has "Erk" treated.*--so-far'):
        sepopt.recover(SKELETON, plan, waiting)
    found = sepopt.recover(SKELETON, plan, waiting, so_far=True)
    assert found.arcs == ARCS and "2 samples without measurements" in found.notes[0]


@pytest.mark.parametrize(
    ("change", "design", "message"),
    [
        (lambda f: f.drop(columns="targets"), [["Mek"]], "no column says what was done"),
        (lambda f: f.replace("Mek", "Mekk"), [["Mek"]], 'row 2: the target "Mekk".*Did you mean "Mek"'),
        (lambda f: f.assign(condition="ko").drop(columns="targets"), {"KO": "Mek"}, 'Did you mean "KO"'),
        (lambda f: f.assign(condition="").drop(columns="targets"), {"KO": "Mek"}, "has no condition"),
        (lambda f: f.replace("", "?"), [["Mek"]], 'row 1: the target "\\?" is not in the graph'),
        (lambda f: f.drop(columns="Erk"), [["Mek"]], 'no column for "Erk"'),
        (lambda f: f, pandas.DataFrame({"name": ["KO"]}), 'needs the columns "condition" and "targets"'),
    ],
)
def test_bad_input(frame, change, design, message):
    with pytest.raises(sepopt.InputError, match=message):
        sepopt.recover(SKELETON, design, change(frame))
