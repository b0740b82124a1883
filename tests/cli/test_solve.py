import signal
import subprocess
import sys
import time
from contextlib import suppress

import networkx as nx
import psutil
import pytest

from sepopt.core import compiler
from sepopt.solvers import minimise
from tests.conftest import ROOT
from tests.support import NEEDS_CBC

SACHS = [ROOT / "instances" / "sachs.csv", "--costs", ROOT / "instances" / "sachs.costs.csv"]
SOLVERS = ["auto", "highs", "cpsat", pytest.param("pyomo:cbc", marks=NEEDS_CBC)]


@pytest.fixture
def too_hard(tmp_path):
    """Flags for a problem that nothing proves, with a model that is quick to build."""
    edges = nx.gnp_random_graph(100, 0.2, seed=0).edges
    (tmp_path / "hard.csv").write_text("from,to\n" + "".join(f"n{u},n{v}\n" for u, v in edges))
    return [str(tmp_path / "hard.csv"), "-m", "6", "--strong", "--json"]


def test_json(cli):
    plan = cli("solve", *SACHS, "-m", 4, "--json").json
    expected = {
        "format": 1,
        "kind": "separating",
        "m": 4,
        "method": "exact",
        "nodes": 11,
        "edges": 17,
        "seed": 0,
    }
    expected |= {"status": "optimal", "stop": "finished", "cost": 310, "lower_bound": 310, "unseparated": []}
    assert {key: plan[key] for key in expected} == expected
    assert len(plan["interventions"]) == 4


def test_infeasible(cli):
    run = cli("solve", *SACHS, "-m", 1, "--json")
    assert (run.status, run.json["cost"], run.json["interventions"]) == (3, None, None)
    assert "Try -m 2." in run.err


def test_the_plan_names_what_is_left_and_what_is_confirmed(cli):
    run = cli("solve", *SACHS, "-m", 3, "--miss", 1, "--confirm")
    assert "Left unseparated, 1 of 17 edges" in run.out
    assert "Confirmed by the vector formulation on cpsat." in run.out


@pytest.mark.parametrize(
    "flags", [["-m", "-1"], ["-m", "x"], ["--miss", "many"], ["--forbid", "Rafl"], ["--seed", "-1"]]
)
def test_bad_flags(flags, cli):
    run = cli("solve", *SACHS, *flags)
    assert (run.status, run.out, run.err.count("sepopt: ")) == (2, "", 1)


def test_no_time_at_all_is_no_design(cli, too_hard):
    run = cli("solve", *too_hard, "-m", 4, "--time-limit", 0)
    assert (run.status, run.json["status"], run.json["stop"]) == (4, "unknown", "time_limit")


def solver_processes(parent=None):
    """With an empty cache, the compiler is meant to go on until its work can be kept."""
    found = set()
    for child in psutil.Process(parent).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if compiler.__name__ not in child.cmdline():
                found.add(child)
    return found


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_time_limit_returns_a_design_and_leaves_no_process_but_the_compiler(
    solver, cli, too_hard, monkeypatch
):
    monkeypatch.setattr(minimise, "_NONZEROS_IN_PROCESS", 0)
    program = [] if solver == "auto" else ["--solver", solver, "--formulation", "bit"]
    before = solver_processes()
    plan = cli("solve", *too_hard, *program, "--time-limit", 1).json
    assert (plan["status"], plan["stop"]) == ("feasible", "time_limit")
    assert not psutil.wait_procs(solver_processes() - before, 5)[1]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_solvers_process_too(ending, too_hard):
    script = "from sepopt.solvers import minimise; minimise._NONZEROS_IN_PROCESS = 0\n"
    script += "from sepopt.cli.main import console; console()"
    command = [sys.executable, "-c", script, "solve", *too_hard, "--solver", "highs", "--formulation", "bit"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=restore) as process:
        while not (solvers := solver_processes(process.pid)):
            assert process.poll() is None
            time.sleep(0.05)
        time.sleep(0.5)
        process.send_signal(ending)
        out = process.communicate(timeout=60)[0]
    if ending == signal.SIGINT:
        assert process.returncode == 130
        assert '"status": "feasible", "stop": "interrupted"' in out
    left = psutil.wait_procs(solvers, 5)[1]
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in left)


@pytest.mark.parametrize(
    "code", ["main(['--help'])", "main(['solve', '--help'])", "import sepopt.checking.designs"]
)
def test_help_and_the_verifier_import_no_solver(code):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    script += f"from sepopt.cli.main import main\n{code}"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "sepopt.core.errors" in loaded.split()
    assert not {"highspy", "ortools", "pyomo", "pysat", "numba", "sepopt.exact"} & set(loaded.split())
