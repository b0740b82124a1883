"""The compiled check of row weights, and copies of its cores, against a plain SAT encoding."""

import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from pysat.solvers import Cadical153

from sepopt.core.clock import Clock
from sepopt.core.problem import Problem
from sepopt.core.terms import read_terms
from sepopt.exact.levels.checks import questions
from sepopt.exact.levels.checks.questions import Question, palette_of
from sepopt.exact.levels.checks.subgraphs import Subgraphs
from sepopt.exact.levels.copies import Copies
from sepopt.graphs.cliques import useful_cliques


def serves(a, b, need):
    u_alone, v_alone = bool(a & ~b), bool(b & ~a)
    return [u_alone or v_alone, u_alone, v_alone, u_alone and v_alone][need]


def has_rows(problem, limits):
    rows = {v: [a for a in range(2**problem.m) if a.bit_count() <= k] for v, k in limits.items()}
    clauses = [[1 + (v << problem.m) + a for a in options] for v, options in rows.items()]
    for (u, v), need in zip(problem.edges, problem.edge_needs, strict=True):
        if u in rows and v in rows:
            lost = [(a, b) for a in rows[u] for b in rows[v] if not serves(a, b, need)]
            clauses += [[-1 - (u << problem.m) - a, -1 - (v << problem.m) - b] for a, b in lost]
    with Cadical153(bootstrap_with=clauses) as solver:
        return solver.solve()


def strong_problem(graph, m):
    return Problem.from_graph(graph, read_terms(graph), m, True)


def question_about(problem):
    two_way = nx.Graph(e for e, need in zip(problem.edges, problem.edge_needs, strict=True) if need == 3)
    cliques = useful_cliques([set(two_way.adj.get(v, ())) for v in range(problem.n)])
    nodes, clock = np.arange(problem.n, dtype=np.int64), Clock()
    network = Subgraphs(problem, cliques, clock).network(nodes, ())
    return Question(nodes, network, palette_of(problem.m, 3), 0 * nodes, np.ones(problem.n), clock)


def assert_rows_fit(question, problem, limits):
    rows = question.palette.vectors[question.chosen].tolist()
    assert all(rows[v].bit_count() <= k for v, k in limits.items())
    for (u, v), need in zip(problem.edges, problem.edge_needs, strict=True):
        assert u not in limits or v not in limits or serves(rows[u], rows[v], need)


def ask_along_the_border(seed, most_nodes=22):
    """Tighten after a yes and loosen after a no, so that stale nogoods would show. Returns the answers."""
    rng, answers = random.Random(seed), []
    n, m = rng.randint(8, most_nodes), rng.choice((4, 4, 5))
    problem = strong_problem(nx.gnp_random_graph(n, rng.uniform(1.5, 2.2) * m / n, seed), m)
    if rng.random() < 0.4:
        problem = problem.with_needs([rng.choice((0, 1, 2, 3, 3, 3)) for _ in problem.edges])
    question, limits = question_about(problem), {v: rng.choice((1, 2)) for v in range(n)}
    for _ in range(20):
        answer = question.ask(limits, 10**9, symmetry=seed % 5 > 0)
        answers.append(answer is True)
        if answer is True:
            assert_rows_fit(question, problem, limits)
            limits |= dict.fromkeys(rng.sample(range(n), 3), 1)
        else:
            assert answer.items() <= limits.items() and not has_rows(problem, answer), seed
            v = rng.choice(sorted(answer))
            limits[v] += 1
            if limits[v] > rng.choice((1, 2, 3, 3)):
                del limits[v]
    return answers


@pytest.mark.parametrize("is_cramped", [False, True])
def test_every_answer_is_true_whatever_was_asked_before(is_cramped, monkeypatch):
    if is_cramped:
        for name, value in {"_MOST_NOGOODS": 8, "_LONGEST_NOGOOD": 4, "_FIRST_RUN": 300}.items():
            monkeypatch.setattr(questions, name, value)
    answers = [answer for seed in range(14) for answer in ask_along_the_border(seed)]
    assert 0.2 < np.mean(answers) < 0.8


def test_local_search_finds_planted_rows_and_claims_no_others():
    rng, vectors = random.Random(0), [a for a in range(1, 32) if a.bit_count() <= 2]
    planted = rng.choices(vectors, k=80)
    pairs = [(u, v) for u, v in combinations(range(80), 2) if rng.random() < 0.2]
    graph = nx.empty_graph(80)
    graph.add_edges_from((u, v) for u, v in pairs if planted[u] & ~planted[v])
    problem = strong_problem(graph, 5)
    problem = problem.with_needs([3 if planted[v] & ~planted[u] else 1 for u, v in problem.edges])
    question, limits = question_about(problem), {v: row.bit_count() for v, row in enumerate(planted)}
    assert question.ask(limits, 0, symmetry=True) is None and question.mend(10**8)
    assert_rows_fit(question, problem, limits)
    question = question_about(strong_problem(nx.complete_graph(6), 5))
    assert question.ask(dict.fromkeys(range(6), 1), 0, symmetry=True) is None and not question.mend(10**5)


def test_a_copy_is_a_core_that_the_point_breaks():
    """In the closure of a DAG, many nodes can stand in for each other."""
    new = 0
    for seed in range(12):
        rng = random.Random(seed)
        arcs = [(u, v) for u, v in combinations(range(24), 2) if u // 4 < v // 4 and rng.random() < 0.25]
        problem = strong_problem(nx.transitive_closure(nx.DiGraph(arcs)).to_undirected(), 4)
        question, copies, cores = question_about(problem), Copies(problem, 2, Clock()), []
        for _ in range(6):
            limits = {v: rng.choice((1, 1, 2)) for v in range(problem.n)}
            heavier = np.array([[1, k - 1 or rng.choice((0, 0, 0.2)), 0] for k in limits.values()], float)
            for copy in copies.broken(cores, heavier):
                assert not has_rows(problem, copy.limits), seed
                assert sum(heavier[v, k] for v, _, k in copy.nodes) < 1
                assert {v: k for v, _, k in copy.nodes} == {v: k for v, k in copy.limits.items() if k < 2}
                new += copy.limits not in cores
            if isinstance(core := question.ask(limits, 10**9, symmetry=True), dict):
                cores.append(core)
    assert new > 30
