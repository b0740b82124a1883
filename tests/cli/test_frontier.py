import csv
import json
from dataclasses import replace
from itertools import combinations

import networkx as nx
import pytest

import sepopt


@pytest.fixture
def k4(tmp_path):
    path = tmp_path / "k4.csv"
    path.write_text("from,to\n" + "".join(f"{u},{v}\n" for u, v in combinations("abcd", 2)))
    return path


def test_the_table_says_what_is_proved(cli, k4):
    run = cli("frontier", k4)
    assert run.status == 0
    assert [line.split() for line in run.out.splitlines()[1:3]] == [
        ["2", "4", "4", "0", "yes"],
        ["3", "3", "3", "0", "yes"],
    ]
    assert (
        "Fewer than 2 experiments cannot do" in run.out and "More than 3 experiments cannot help" in run.out
    )
    assert "More than 2 experiments may still help" in cli("frontier", k4, "-m", 2).out


def test_each_json_point_is_a_solve_object(cli, k4):
    points = cli("frontier", k4, "--over", "miss", "--json").json["points"]
    assert [point["cost"] for point in points] == [4, 2, 2, 1, 1, 1, 0]
    alone = cli("solve", k4, "-m", 2, "--miss", 1, "--json").json
    fixed = [
        "format",
        "kind",
        "m",
        "method",
        "nodes",
        "edges",
        "status",
        "stop",
        "cost",
        "lower_bound",
        "seed",
    ]
    assert [points[1][key] for key in fixed] == [alone[key] for key in fixed]
    assert sepopt.check(sepopt.read_graph(k4), points[1]["interventions"], miss=1).valid


def test_files_hold_the_same_points(cli, k4, tmp_path):
    table, whole, plot = (tmp_path / f"out.{ending}" for ending in ("csv", "json", "svg"))
    assert cli("frontier", k4, "-o", table, "-o", whole, "-o", plot).status == 0
    assert [row["cost"] for row in csv.DictReader(table.read_text().splitlines())] == ["4", "3"]
    assert [point["cost"] for point in json.loads(whole.read_text())["points"]] == [4, 3]
    assert "proved optimal" in plot.read_text(encoding="utf-8")


def test_the_plot_tells_an_open_point_from_a_proved_one():
    found = sepopt.frontier(nx.complete_graph(4))
    unproved = replace(found.points[0], status=sepopt.Status.FEASIBLE, lower_bound=3)
    axes = replace(found, points=[unproved, found.points[1]]).figure().axes[0]
    drawn = {dots.get_label(): dots.get_offsets().tolist() for dots in axes.collections}
    assert drawn["proved optimal"] == [[3, 3]] and drawn["best found, with its bound"] == [[2, 4]]


def test_without_a_design_nothing_is_written(cli, k4, tmp_path):
    run = cli("frontier", k4, "--forbid", "a", "--forbid", "b", "-o", tmp_path / "out.csv")
    assert run.status == 3 and "--miss 1" in run.out
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize("name", ["out.docx", "nowhere/out.png"])
def test_a_bad_path_is_refused_before_the_work(cli, k4, tmp_path, name):
    run = cli("frontier", k4, "-o", tmp_path / name)
    assert (run.status, run.out) == (2, "") and "cannot be written" in run.err
