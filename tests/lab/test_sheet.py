import networkx as nx
import numpy as np
import openpyxl
import pytest

import sepopt
from sepopt.views.protocol import samples_needed
from tests.lab.worlds import draw


@pytest.mark.parametrize("count", [4, 13, 40, 1000])
@pytest.mark.parametrize("size", [1, 2, 4, 5, 30])
def test_each_target_is_on_in_half_of_the_samples(size, count):
    sheet = sepopt.samples(nx.star_graph(size), [[], range(1, size + 1)], count)
    on = np.array([[v in row for v in range(1, size + 1)] for row in sheet.targets])
    assert sheet.experiments == [2] * count
    assert abs(on.sum(axis=0) - count / 2).max() <= 0.5 and sheet.targets.count([]) >= max(1, count // 16)
    if size > 1 and count >= 40:
        assert abs(np.triu(np.corrcoef(on.T), 1)).max() < 0.07 + 4 / count**0.5
    if count == 1000:
        assert abs(np.corrcoef(on[:, 0], np.arange(count))[0, 1]) < 0.12


def test_the_seed_fixes_the_sheet():
    first, again, other = (
        sepopt.samples(nx.Graph(["ab", "bc"]), [["a", "c"]], 20, seed) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_the_advised_number_of_samples_shows_the_effect():
    count, shown, rng = samples_needed(1.0, 10), 0, np.random.default_rng(0)
    for _ in range(10):
        on = np.arange(count) % 2
        table = {v: on + rng.standard_normal(count) for v in range(11)} | {
            "targets": [[], [0]] * (count // 2)
        }
        shown += len(sepopt.recover(nx.star_graph(10), None, table).arcs)
    assert shown >= 85


def test_a_workbook_with_awkward_names_comes_back_with_its_measurements(tmp_path):
    names, path = ["=1+1", "a;b", "SEPT2", "007", "µ 1"], tmp_path / "sheet.xlsx"
    dag = nx.path_graph(names, nx.DiGraph)
    sheet = sepopt.samples(dag, [names[1::2], names[:1]], 200)
    sheet.write(path)
    book, table = openpyxl.load_workbook(path), draw(dag, sheet.targets)
    assert {cell.data_type for cell in book.active["C"] if cell.value} == {"s"}
    for column, name in enumerate(names, 4):
        book.active.cell(1, column, name).data_type = "s"
        for row, value in enumerate(table[name], 2):
            book.active.cell(row, column, value)
    book.save(path)
    assert sepopt.recover(dag, [names[1::2], names[:1]], path).arcs == list(dag.edges)
    with pytest.raises(sepopt.InputError, match="may be measurements"):
        sheet.write(path)


@pytest.mark.parametrize(("count", "message"), [(3, "samples is 3"), (10**9, "fewer samples")])
def test_bad_input(count, message):
    with pytest.raises(sepopt.InputError, match=message):
        sepopt.samples([("a", "b")], [["a"]], count)
