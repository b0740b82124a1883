"""Turn-taking, with a search that is simple enough to trust: it tries every design."""

import itertools
import random
import threading
import time
from contextlib import suppress

import pytest

import sepopt
from sepopt.core.clock import Clock, Stopped, wait_a_moment
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.core.terms import read_terms
from sepopt.exact import portfolio
from sepopt.exact.portfolio import Search, take_turns
from tests.brute import brute_force, random_graph


class Enumeration:
    """It dawdles at random, so that threads end their turns in another order each time."""

    def __init__(self, best, settings, clock, designs=None):
        problem = best.problem
        every = itertools.product(range(2**problem.m), repeat=problem.n)
        self.best, self.clock, self.designs = best, clock, designs or sorted(every, reverse=True)

    def __next__(self):
        if not self.designs:
            raise StopIteration
        time.sleep(random.random() / 1000)
        self.clock.effort += 0.02
        for rows in self.designs[:30]:
            self.best.offer(list(rows))
        del self.designs[:30]
        if not self.designs and self.best.cost is None:
            self.best.prove_infeasible()
        elif not self.designs:
            self.best.raise_bound(self.best.cost)

    def split(self, best, clock):
        half = len(self.designs) // 2
        given, self.designs = self.designs[:half], self.designs[half:]
        return Enumeration(best, None, clock, given) if given else None


def idle(best, settings, clock):
    while True:
        clock.check()
        clock.effort += 0.01
        yield


def entered(steps, **how):
    return Search(steps.__name__, lambda best, settings: True, steps, **how)


def incumbent(graph, m=2):
    return Incumbent(Problem.from_graph(graph, read_terms(graph), m))


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_a_split_tree_gives_the_optimum_and_repeats(threads):
    for seed in range(6):
        graph, runs = random_graph(5, 1 if seed == 0 else 0.6, seed, costs=(0, 1)), set()
        for _ in range(2):
            best, clock = incumbent(graph), Clock()
            searches = [entered(idle), entered(Enumeration, compiled=True)]
            take_turns(searches, best, Settings(threads=threads), clock)
            assert best.is_proved
            assert best.cost == brute_force(graph, 2)
            runs.add((str(best.rows), clock.effort))
        assert len(runs) == 1


def test_an_easy_problem_starts_no_worker(monkeypatch):
    monkeypatch.setattr(portfolio, "ThreadPoolExecutor", None)
    assert sepopt.solve(random_graph(12, 0.4, 0), 3, threads=4).status == "optimal"


def test_effort_goes_to_the_search_with_the_best_bound():
    spent = {}

    def rising(rate):
        def steps(best, settings, clock):
            for _ in idle(best, settings, clock):
                spent[rate] = clock.effort
                best.raise_bound(min(best.cost, int(rate * clock.effort**0.5)))
                yield

        return steps

    graph = random_graph(4, 1, 0, costs=range(900, 1100))
    best = incumbent(graph)
    best.offer([0, 1, 2, 3])
    take_turns([entered(rising(300)), entered(rising(900))], best, Settings(threads=1), Clock())
    assert best.is_proved
    # Equal shares would give a ratio of about 1.
    assert spent[900] > 1.8 * spent[300]


def test_a_stop_keeps_what_a_stuck_turn_found():
    release, best = threading.Event(), incumbent(random_graph(4, 1, 0))

    def stuck(own, settings, clock):
        own.offer([0, 1, 2, 3])
        outer.deadline = 0
        release.wait()
        yield

    outer = Clock()
    searches = [entered(idle), entered(stuck, compiled=True)]
    outer.run(lambda: take_turns(searches, best, Settings(threads=2), outer))
    rows = best.rows
    release.set()
    assert (outer.stop, rows) == ("time_limit", [0, 1, 2, 3])


@pytest.mark.parametrize("threads", [1, 2])
def test_an_endless_step_keeps_no_other_search_waiting(threads):
    def endless(best, settings, clock):
        yield sum(1 for _ in idle(best, settings, clock))

    best, before = incumbent(random_graph(3, 1, 0)), set(threading.enumerate())
    searches = [entered(endless), entered(Enumeration, compiled=True)]
    take_turns(searches, best, Settings(threads=threads), Clock())
    assert best.is_proved
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("compiled", [False, True])
def test_an_error_in_another_thread_reaches_the_caller(compiled):
    def broken(best, settings, clock):
        yield 1 / 0

    searches = [entered(idle), entered(broken, compiled=compiled)]
    with pytest.raises(ZeroDivisionError):
        take_turns(searches, incumbent(random_graph(4, 1, 0)), Settings(threads=2), Clock())


@pytest.mark.parametrize("is_all_compiled", [False, True])
@pytest.mark.parametrize("is_stopped", [False, True])
def test_work_done_while_compiling_counts_only_after_a_stop(is_stopped, is_all_compiled):
    """Else a run with an empty cache could end with another design than the next run."""
    early, late, waiting = [0, 1, 2, 3], [0, 2, 1, 3], []

    def lucky_while_waiting(best, settings, clock):
        if waiting:
            best.offer(early)
        yield from idle(best, settings, clock)

    def compiling(best, settings, clock):
        if not settings.uses("backjumping"):
            return
        waiting.append(True)
        wait_a_moment()
        if is_stopped:
            raise Stopped
        best.offer(late)
        best.raise_bound(best.cost)
        yield

    best, searches = incumbent(random_graph(4, 1, 0, (1,))), [entered(lucky_while_waiting)]
    with suppress(Stopped):
        take_turns(
            [*searches, entered(compiling, compiled=is_all_compiled)], best, Settings(threads=1), Clock()
        )
    assert best.rows == (early if is_stopped else late)
