import pytest

from sepopt import InputError, audit
from sepopt.approx.catalogue import METHODS
from sepopt.auditing.grid import Grid
from sepopt.auditing.suite import read_suite
from tests.conftest import ROOT

GRID = '[[graphs]]\nfamily = "grid"\nn = 4\n'


def test_a_suite_spans_its_lists_and_inner_settings_win(tmp_path):
    (tmp_path / "g.csv").write_text("from,to\na,c\nb,c\n")
    (tmp_path / "c.csv").write_text("node,cost\na,1\nb,2\nc,9\n")
    suite = tmp_path / "suite.toml"
    suite.write_text(
        'methods = ["greedy"]\nm = [2, 3]\n'
        '[[graphs]]\nfamily = "grid"\nn = [4, 6]\ncosts = "uniform"\nrepeats = 2\n'
        '[[graphs]]\nfile = "g.csv"\ncosts = "c.csv"\nedges = "moral"\nm = "tight"\nkinds = "strong"\n'
    )
    *grids, moral = audit(suite)
    assert [(row["n"], row["m"]) for row in grids] == [(4, 2), (4, 3)] * 2 + [(6, 2), (6, 3)] * 2
    assert len({row["instance"] for row in grids}) == 4
    assert (moral["edges"], moral["kind"], moral["m"], moral["optimum_low"]) == (3, "strong", 3, 12)
    assert {row["m"] for row in audit(suite, m=4)} == {4}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("m = [", "not valid TOML"),
        ("m = 3", "names no graphs"),
        (f"method = 'greedy'\n{GRID}", 'Did you mean "methods"'),
        (f"m = 2.5\n{GRID}", "m is 2.5"),
        (f"{GRID}{GRID}p = 1", "table 2: .* no setting"),
        (f"{GRID}file = 'x.csv'", "either"),
        (f"{GRID}repeats = 1000000", "span"),
        (f"{GRID}costs = {{ a = 1 }}", "not a cost family"),
        ("[[graphs]]\nfile = 'absent.csv'", "absent.csv"),
        ("[[graphs]]\nfamily = 'grid'", "needs `n`"),
    ],
)
def test_a_bad_suite_is_named_with_its_fault(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=f"bad.toml.*{message}"):
        audit(tmp_path / "bad.toml")


def test_the_quick_suite_covers_every_method_and_kind():
    groups = read_suite(ROOT / "instances" / "suites" / "quick.toml").groups
    runs = [run for group in groups for run in Grid(**group.settings).runs(group.instances[0])]
    wanted = {(kind, method.name) for method in METHODS.values() for kind in method.kinds}
    assert wanted <= {(run.kind, run.method.name) for run in runs}
