from collections import Counter

import pytest

from benchmarks.campaign import compare, compare_near_tie
from sepopt.solvers import minimise


@pytest.mark.parametrize(("check", "count"), [(compare, 20), (compare_near_tie, 80)])
def test_a_slice_of_the_campaign(check, count, monkeypatch):
    monkeypatch.setattr(minimise, "run_apart", minimise.run_here)
    endings = Counter(check(seed)[0] for seed in range(count))
    assert not endings["CONTRADICTION"] and not endings["not proved"]
    assert endings["same optimum"] > count / 2
