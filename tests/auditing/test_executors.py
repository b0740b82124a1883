import socket

import pytest

from sepopt import InputError, audit
from sepopt.auditing import executors
from tests.auditing.support import binary, net, untimed
from tests.brute import random_graph

LOOPBACK = "127.0.0.1"


def rows(**where):
    graphs = [net(), random_graph(7, 0.5, 1), net()]
    return untimed(audit(graphs, ["greedy", "near-mis", binary], 3, epsilon=0.2, seeds=[0, 1], **where))


@pytest.fixture(scope="module")
def expected():
    found = rows()
    assert {(row["outcome"], row["optimum"]) for row in found} == {("ok", "proved")}
    return found


def test_local_processes_give_the_same_rows(expected):
    assert rows(jobs=2) == expected


def test_a_cluster_gives_the_same_rows(expected):
    distributed = pytest.importorskip("distributed", reason="needs the extra `cluster`")
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host=LOOPBACK,
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0", "dashboard": False},
    ) as cluster:
        with pytest.raises(InputError, match="no workers"):
            rows(scheduler=cluster.scheduler_address)
        cluster.scale(1)
        cluster.wait_for_workers(1)
        try:
            assert rows(scheduler=cluster.scheduler_address) == expected
            assert cluster.scheduler.n_tasks >= 12
        finally:
            executors._cluster_workers.close()


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed", reason="needs the extra `cluster`")
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind((LOOPBACK, 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            rows(scheduler=f"tcp://{LOOPBACK}:{reserved.getsockname()[1]}")
