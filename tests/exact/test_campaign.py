from benchmarks.campaign import compare


def test_a_slice_of_the_differential_campaign():
    endings = [compare(seed) for seed in range(40)]
    assert "CONTRADICTION" not in endings
    assert endings.count("same optimum") > 20
