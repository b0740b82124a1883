import errno
import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core.caching import IndexDataCacheFile

from sepopt.core import compiler
from sepopt.core.clock import Clock, Stopped


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import a kernel afresh, as a new command would."""
    source = "from sepopt.core.compiled import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"
    (tmp_path / "doubling.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv("SEPOPT_COMPILE", raising=False)

    def load():
        monkeypatch.delitem(sys.modules, "doubling", raising=False)
        return importlib.import_module("doubling").double

    yield load
    sys.modules.pop("doubling", None)


def test_a_stop_does_not_waste_the_compilation(load):
    with pytest.raises(Stopped), Clock(0).in_this_thread():
        load()(1)
    assert compiler.is_busy()
    for job in compiler._jobs.values():
        job.join()
    double = load()
    with Clock(0).in_this_thread():
        assert double(21) == 42
    assert not double.stats.cache_misses


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_the_compiler_is_out_of_reach_of_ctrl_c_but_shares_the_session(monkeypatch):
    """Linux divides the cores among sessions, whatever the priorities."""
    run, ids = subprocess.run, []

    def report_ids(command, stdout, **keywords):
        command = [sys.executable, "-c", "import os; print(os.getsid(0), os.getpgid(0))"]
        ids.extend(map(int, run(command, stdout=subprocess.PIPE, **keywords).stdout.split()))

    monkeypatch.delenv("SEPOPT_COMPILE", raising=False)
    monkeypatch.setattr(subprocess, "run", report_ids)
    assert compiler.start(report_ids, (), "")
    compiler._jobs.pop((report_ids, ())).join()
    assert ids[0] == os.getsid(0) and ids[1] != os.getpgid(0)


def test_a_full_disk_or_a_damaged_cache_only_costs_time(load, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setenv("SEPOPT_COMPILE", "here")
    with monkeypatch.context() as full:
        full.setattr(IndexDataCacheFile, "_open_for_write", fail)
        assert load()(1) == 2
    double = load()
    assert double(2) == 4
    (index,) = Path(double.stats.cache_path).glob("*.nbi")
    index.write_bytes(b"junk")
    assert load()(3) == 6
    double = load()
    assert double(4) == 8
    assert double.stats.cache_hits


def test_a_changed_helper_in_another_file_is_compiled_again(load, tmp_path, monkeypatch):
    monkeypatch.setenv("SEPOPT_COMPILE", "here")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "doubling.py").write_text(
        "from sepopt.core.compiled import kernel\nfrom factor import two\n"
        "@kernel\ndef double(x):\n    return two() * x\n"
    )
    for two in (3, 2):
        source = f"from sepopt.core.compiled import helper\n@helper\ndef two():\n    return {two}\n"
        (tmp_path / "factor.py").write_text(source)
        importlib.invalidate_caches()
        assert load()(1) == two
        del sys.modules["factor"]
