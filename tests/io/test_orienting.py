"""--meek, --knowledge and --edges covered, against the enumerated DAGs."""

import random
from itertools import combinations, product

import networkx as nx
import pandas as pd
import pytest

from sepopt import InputError, read_graph, solve
from tests.io.support import marked, notices


def colliders(arcs, skeleton):
    return {
        (min(a, c), b, max(a, c))
        for (a, b), (c, d) in combinations(arcs, 2)
        if b == d and not skeleton.has_edge(a, c)
    }


def fitting_dags(arcs, lines):
    skeleton = nx.Graph([*arcs, *lines])
    for flips in product((1, -1), repeat=len(lines)):
        every = [*arcs, *(line[::flip] for line, flip in zip(lines, flips, strict=True))]
        if colliders(every, skeleton) == colliders(arcs, skeleton) and nx.is_directed_acyclic_graph(
            nx.DiGraph(every)
        ):
            yield frozenset(every)


def random_dag(seed):
    rng = random.Random(seed)
    order = rng.sample(range(6), 6)
    return rng, rng.sample(list(combinations(order, 2)), rng.randint(4, 9))


def as_links(arcs, lines):
    return [(*arc, "-->") for arc in arcs] + [(*line, "---") for line in lines]


def test_meek_orients_just_what_every_fitting_dag_shares():
    outcomes = set()
    for seed in range(250):
        rng, edges = random_dag(seed)
        split = rng.randint(1, 3)
        arcs, lines = [arc[:: rng.choice((1, 1, -1))] for arc in edges[:split]], edges[split:]
        dags = list(fitting_dags(arcs, lines))
        outcomes.add(bool(dags))
        if not dags:
            with pytest.raises(InputError, match="no DAG fits"):
                read_graph(as_links(arcs, lines), meek=True)
            continue
        graph = read_graph(as_links(arcs, lines), edges="unoriented", meek=True)
        shared = frozenset.intersection(*dags)
        assert {(u, v) for u, v, *_ in graph.graph["known"]} == shared, seed
        assert {(u, v) for u, v, _, origin in graph.graph["known"] if origin == "implied"} == shared - set(
            arcs
        )
        assert len(graph.edges) == len(edges) - len(shared)
    assert outcomes == {True, False}


def test_the_fourth_rule():
    links = as_links(["dc", "cb"], ["ab", "ac", "ad"])
    assert ("a", "b", "-->", "implied") in read_graph(links, edges="unoriented", meek=True).graph["known"]


def test_covered_edges_give_the_cheapest_plan_that_leaves_one_dag():
    for seed in range(25):
        rng, arcs = random_dag(seed)
        dag = nx.DiGraph(arcs)
        costs = {v: rng.randint(1, 9) for v in dag}
        rivals = [
            set(arcs) - set(other)
            for flips in product((1, -1), repeat=len(arcs))
            if colliders(other := [a[::f] for a, f in zip(arcs, flips, strict=True)], dag.to_undirected())
            == colliders(arcs, dag.to_undirected())
            and -1 in flips
            and nx.is_directed_acyclic_graph(nx.DiGraph(other))
        ]
        # Setting each chosen node alone separates every edge at it, which no grouping beats.
        cheapest = min(
            sum(costs[v] for v in chosen)
            for size in range(len(dag) + 1)
            for chosen in combinations(dag, size)
            if all(any(u in chosen or v in chosen for u, v in flipped) for flipped in rivals)
        )
        assert solve(dag, 6, costs=costs, edges="covered").cost == cheapest, seed


@pytest.mark.parametrize(
    ("links", "place"),
    [
        (as_links([], ["ab", "bc", "cd", "da"]), 'among "a", "b", "d" and "c"'),
        (as_links(["ab", "dc"], ["bc"]), "would need the collider"),
        (as_links(["ab", "bc", "ca"], ["cd"]), 'cycle: "a" -> "b" -> "c" -> "a"'),
        ([("a", "b", "o->")], 'no hidden causes, but "a" o-> "b"'),
        ([("a", "b", "<->"), ("b", "c", "---")], "no hidden causes"),
    ],
)
def test_meek_is_refused_with_the_place(links, place):
    with pytest.raises(InputError, match=place):
        read_graph(links, meek=True)


def test_meek_is_suggested_only_where_it_is_sound_and_saves():
    assert "--meek orients 2 more edges" in notices(read_graph(as_links(["ab"], ["bc", "cd"])))
    assert "--meek" not in notices(read_graph(as_links(["ba"], ["bc"])))
    assert "--meek" not in notices(read_graph([*as_links(["ab"], ["bc"]), ("c", "d", "<->")]))


LINES = as_links([], [("age", "diet"), ("diet", "blood sugar"), ("blood sugar", "mood"), ("mood", "sleep")])
ORIENTED = {"age --> diet", "blood sugar --> diet", "blood sugar --> mood", "mood --- sleep"}


@pytest.mark.parametrize(
    "content",
    [
        "knowledge\naddtemporal\n1* age // by birth\n2 di*\n\nforbiddirect\ndiet blood.sugar\n"
        "\nrequiredirect\nblood.sugar mood\n",
        "/knowledge\r\nforbiddengroup\r\ndiet mood\r\nage blood.sugar\r\n",
        "from;to;kind\nage;diet;Required\ndiet;blood sugar;forbidden\nmood;blood sugar;forbidden\n",
        "Tier,Variable\n1,age\n1,blood sugar\n2,diet\n2,mood\n",
    ],
)
def test_every_form_of_knowledge(content, tmp_path):
    (tmp_path / "known.txt").write_text(content)
    expected = marked(
        read_graph([(*link.split(f" {m} "), m) for link in ORIENTED for m in ("-->", "---") if m in link])
    )
    assert marked(read_graph(LINES, knowledge=tmp_path / "known.txt")) == expected


def test_knowledge_as_objects():
    tiers = {"tiers": [["age", "blood sugar"], ["diet", "mood"]]}
    frame = pd.DataFrame({"node": ["age", "blood sugar", "diet", "mood"], "tier": [1, 1, 2, 2]})
    for knowledge in (tiers, frame):
        assert list(read_graph(LINES, edges="unoriented", knowledge=knowledge).edges) == [("mood", "sleep")]


def test_a_tier_turns_a_circle_into_an_arrowhead():
    graph = read_graph([("a", "b", "o-o")], edges="unoriented", knowledge={"tiers": [["a"], ["b"]]})
    assert solve(graph).design.interventions == [["a"]]


def test_knowledge_also_narrows_an_essential_graph():
    chain, first = nx.path_graph("abcd", nx.DiGraph), {"required": [("a", "b")]}
    assert len(read_graph(chain, edges="essential", knowledge=first).edges) == 2
    assert not read_graph(chain, edges="essential", knowledge=first, meek=True).edges


@pytest.mark.parametrize(
    ("knowledge", "message"),
    [
        ({"required": [("b", "a")]}, 'requires "b" -> "a", but the graph has "b" <-- "a"'),
        ({"tiers": [["b"], ["a"]]}, 'the tiers forbid "a" -> "b"'),
        ({"required": [("a", "d")]}, "does not join them"),
        ({"forbidden": [("c", "d"), ("d", "c")]}, "both directions are forbidden"),
        ({"required": [("c", "d"), ("d", "c")]}, "requires the reverse"),
        ({"required": [("b", "c"), ("c", "a")]}, "make the cycle"),
        ({"tiers": [["a"], ["B"]]}, 'Did you mean "b"'),
        ({"tier": [["a"]]}, "unusable 'tier'"),
    ],
)
def test_contradictions_are_named(knowledge, message):
    with pytest.raises(InputError, match=message):
        read_graph(as_links(["ab"], ["bc", "ca", "cd"]), knowledge=knowledge)


def test_a_list_of_arrows_must_say_which_kind(tmp_path):
    (tmp_path / "list.csv").write_text("from,to\nage,diet\n")
    with pytest.raises(InputError, match="line 2: say in a column"):
        read_graph(LINES, knowledge=tmp_path / "list.csv")
