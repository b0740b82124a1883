import pytest

import sepopt


@pytest.fixture
def write(tmp_path):
    def to_file(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return to_file


@pytest.fixture
def chain(write):
    return write("chain.dot", "graph { a -- b -- c -- d -- e -- f -- g }")


def test_json_has_the_fixed_fields_and_is_a_plan(cli, chain, write):
    costs = write("costs.csv", "node,cost\na,9\nb,2\nc,9\nd,1.5\ne,9\nf,3\ng,inf\n")
    run = cli(
        "next", chain, "--costs", costs, "--time-limit", 60, "--json", "-o", plan := write("plan.json", "")
    )
    expected = {"intervene": ["d"], "worst_case": 4.5, "lower_bound": 4.5, "all_at_once": 6.5}
    assert (run.status, run.json["status"]) == (0, "optimal")
    assert {key: run.json[key] for key in expected} == expected
    assert plan.read_text() == run.out and sepopt.read_plan(plan, chain).interventions == [["d"]]


def test_the_text_gives_the_choice_both_costs_and_the_assumptions(cli, chain):
    run = cli("next", chain)
    assert run.out.startswith("Set now, at a cost of 1:\n  d ")
    assert "at most 2. All at once it costs 3.\nProved least" in run.out and "no collider" in run.err
    assert "Time ran out. Not proved least" in cli("next", chain, "--time-limit", 0).out


def test_a_list_without_marks_is_undirected_and_one_with_arrows_is_finished(cli, write):
    plain = write("plain.csv", "from,to\na,b\nb,c\n")
    run = cli("next", plain, "--json")
    assert run.json["intervene"] == ["b"] and "no marks" in run.err and "2 directed" not in run.err
    assert sepopt.next_experiment(sepopt.read_graph(plain)).intervene == ["b"]
    assert cli("next", plain, "--edges", "unoriented", "--json").json["intervene"] == []
    assert "nothing left" in cli("next", write("done.csv", "from,to,mark\na,b,-->\nb,c,-->\n")).out


def test_knowledge_orients_what_follows(cli, chain, write):
    tiers = write("known.txt", "/knowledge\nrequiredirect\nb c\n")
    for graph in (chain, write("plain.csv", "from,to\na,b\nc,b\nc,d\n")):
        run = cli("next", graph, "--knowledge", tiers, "--json")
        assert (run.json["edges"], run.json["worst_case"]) == (1, 1)


def test_forbidden_ends_are_infeasible_and_hidden_causes_are_refused(cli, chain, write):
    run = cli("next", chain, "--forbid", "a", "--forbid", "b", "--json")
    assert (run.status, run.json["status"], run.json["worst_case"]) == (3, "infeasible", None)
    run = cli("next", hidden := write("hidden.dagitty", "dag { h [latent] h -> a  h -> b  a -- c }"))
    assert (run.status, run.out) == (2, "") and "sepopt solve" in run.err
    with pytest.raises(sepopt.InputError, match="latent"):
        sepopt.next_experiment(sepopt.read_graph(hidden))


@pytest.mark.parametrize("ending", ["dot", "graphml", "json", "csv", "dagitty", "txt"])
def test_meeks_rules_need_leave_where_recovery_began_with_a_skeleton(cli, tmp_path, ending):
    skeleton, path = [("a", "b", "---"), ("b", "c", "---"), ("d", "e", "---")], tmp_path / f"found.{ending}"

    def test(cause, effect, experiment):
        return effect == "b" or None

    (found := sepopt.recover(skeleton[:2], [["a"]], test=test)).write(path)
    assert (run := cli("next", path)).status == 2 and "sepopt solve" in run.err
    with pytest.raises(sepopt.InputError, match="--meek"):
        sepopt.next_experiment(found)
    # Nor does a second round turn tested arrows into drawn ones.
    again = sepopt.recover(path, [], test=test, edges="unoriented")
    assert again.support["a", "b"].source == "tested"
    again.write(path)
    assert cli("next", path).status == 2
    run = cli("next", path, "--meek")
    assert '"b" -> "c"' in run.err and "nothing left" in run.out and "every collider" in run.out
    sepopt.recover(skeleton, [["a"]], test=test, meek=True).write(path)
    assert cli("next", path, "--json").json["edges"] == 1
    given = [*skeleton[:2], ("d", "e", "-->")]
    sepopt.recover(given, [["a"]], test=test, edges="unoriented").write(path)
    assert cli("next", path, "--json").json["implied"] == [["b", "c"]]
