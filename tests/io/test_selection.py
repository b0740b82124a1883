import pytest

from sepopt import InputError, read_graph
from tests.io.support import GARDEN, marked, notices


def pairs(graph):
    return {"".join(sorted(name[:2] for name in edge)) for edge in graph.edges()}


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ("unoriented", ""),
        ("essential", "rase sesp"),
        ("moral", "rase sesp rawe spwe slwe rasp"),
        ("ancestral", "rase sesp rawe spwe slwe sewe sesl rasl slsp"),
    ],
)
def test_edges_of_a_dag(edges, expected):
    graph = read_graph(GARDEN, edges=edges)
    assert (pairs(graph), len(graph)) == (set(expected.split()), 5)


def test_a_partly_oriented_file_points_to_unoriented(read):
    content = "pag { a -> b <-> c @-> d -- e }"
    assert "--edges unoriented" in notices(read(content))
    assert marked(read(content, edges="unoriented")) == {"c o-> d", "d --- e"}
    assert "gives 2 edges to separate" in notices(read(content, edges="unoriented"))
    assert "--edges unoriented" not in notices(read_graph(GARDEN))


def test_opposite_arcs_are_open_in_an_arc_list_and_feedback_in_tetrad(read):
    assert pairs(read("from,to\na,b\nb,a\nb,c", edges="unoriented")) == {"ab"}
    assert pairs(read("Graph Nodes:\na;b\nGraph Edges:\n1. a --> b\n2. b --> a", edges="unoriented")) == set()


def test_doubtful_marks_stop_only_a_reading_that_needs_them(read):
    content = "0 2 0\n2 0 1\n0 1 0"
    assert pairs(read(content)) == {"01", "12"}
    with pytest.raises(InputError, match=r"circle to causal-learn .* --format"):
        read(content, edges="unoriented")
    assert pairs(read(content, edges="unoriented", format="causal-learn")) == {"01"}
    assert pairs(read(content, edges="unoriented", format="pcalg")) == {"12"}


def test_ancestry_runs_through_a_latent_node(read):
    assert pairs(read("dag { u [latent] a -> u -> b }", edges="ancestral")) == {"ab"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\nb,c\nc,a", 'cycle: "a" -> "b" -> "c" -> "a"'),
        ("graph { a -- b }", "---"),
        ("dag { a <-> b }", "<->"),
    ],
)
def test_only_a_dag_has_a_moral_graph(content, cause, read):
    with pytest.raises(InputError, match=f"needs a DAG, but .*{cause}"):
        read(content, edges="moral")


@pytest.mark.parametrize("keyword", ["edges", "format", "decimal"])
def test_an_unknown_choice_lists_the_known_ones(keyword):
    with pytest.raises(InputError, match=f'--{keyword} is "other". Give one of'):
        read_graph(GARDEN, **{keyword: "other"})
