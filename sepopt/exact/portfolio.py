"""The searches that one connected, reduced problem gets, and in what order (docs/exact.md).

Searches take turns by `Clock.effort`, which is counted and not timed, so a finished run repeats.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from sepopt.core.clock import Clock
from sepopt.core.incumbent import Incumbent, Steps
from sepopt.core.settings import Settings
from sepopt.core.vectors import capacity
from sepopt.formulations.limits import weight_ranges

# Easy problems end before this effort, and never wait for compiled code to load.
_EASY = 0.4
_ANNEALING_SHARE = 0.2
_FIRST_ANNEALING = 0.1
_DENSE = 0.3
_FINEST_IN_TREE = 10**10
_MOST_NODES_IN_TREE = 6000


def named_steps(best: Incumbent, settings: Settings, clock: Clock, effort: float | None = None) -> Steps:
    """The one program that the user asked for."""
    from sepopt.exact.levels.search import LevelSearch
    from sepopt.exact.programs import BUILDERS, fits_vector_model, solve_program

    name = settings.formulation or ("vector" if fits_vector_model(best.problem) else "bit")
    if settings.solver == "auto":
        settings = replace(settings, solver="cpsat" if name == "bit" else "highs")
    if name == "level":
        yield from LevelSearch(best, settings, clock).repeat()
    else:
        solve_program(best, name, BUILDERS[name](best.problem, clock), settings, clock, effort)


def heuristic_steps(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    """Local search for a bounded effort."""
    if not best.is_settled and settings.uses("annealing"):
        from sepopt.heuristics.local_search import LocalSearch

        LocalSearch(best, settings.seed, clock).polish()
    yield


def proof_steps(best: Incumbent, settings: Settings, clock: Clock, effort: float | None = None) -> Steps:
    """Levels, with help in finding designs; then, if need be, a full program for at most `effort`."""
    from sepopt.exact.levels.checks.choice import is_checkable

    problem = best.problem
    if best.is_settled:
        return
    if problem.n > _MOST_NODES_IN_TREE:
        yield from heuristic_steps(best, settings, clock)
    if settings.uses("levels") and is_checkable(problem, weight_ranges(problem)):
        helpers = (
            [(_annealing(best, settings, clock), _ANNEALING_SHARE)] if settings.uses("annealing") else []
        )
        if best.rows is None and not problem.allowance and settings.uses("colouring"):
            helpers.append((_colouring(best, settings, clock), 1))
        if _is_dense(best) and settings.uses("stable-sets"):
            helpers.append((_stable_sets(best, settings, clock), 8))
        yield from _taking_turns(best, _levels(best, settings, clock), helpers, clock)
    if not best.is_settled and problem.n > 20:
        yield from heuristic_steps(best, settings, clock)
    if not best.is_settled:
        yield from named_steps(
            best,
            replace(settings, solver="auto" if effort is None else "cpsat", formulation=None),
            clock,
            effort,
        )


def _taking_turns(best: Incumbent, main: Steps, helpers: list[tuple[Steps, float]], clock: Clock) -> Steps:
    """Run `main` to its end. Once the problem is not easy, each helper gets its share of main's effort."""
    spent = dict.fromkeys([main, *(steps for steps, _ in helpers)], 0.0)
    shares = dict(helpers)
    while not best.is_settled:
        due = (steps for steps, share in shares.items() if spent[steps] < share * (spent[main] - _EASY))
        steps, before = next(due, main), clock.effort
        if next(steps, StopIteration):
            if steps is main:
                return
            del shares[steps]
        spent[steps] += clock.effort - before + 1e-4
        yield


def _levels(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    from sepopt.exact.levels.search import LevelSearch

    search = LevelSearch(best, settings, clock)
    problem = best.problem
    # The check knows nothing of a size limit, so with one the tree could not close its branches.
    has_tree = problem.n <= _MOST_NODES_IN_TREE and problem.max_size is None and settings.uses("tree")
    # Nor can its floating-point bounds tell very fine costs apart, except by trying every branch.
    is_too_fine = sum(problem.weights) > _FINEST_IN_TREE and not problem.tolerance and best.target is None
    if is_too_fine or not has_tree:
        yield from search.repeat()
    if has_tree:
        yield from search.relax()
        yield from search.branch()


def _annealing(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    from sepopt.heuristics.local_search import LocalSearch

    search = LocalSearch(best, settings.seed, clock)
    for turn in count():
        search.anneal(_FIRST_ANNEALING * 1.4 ** min(turn, 15))
        yield


def _colouring(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    """Whether any design exists is a colouring question, and quicker to settle as one."""
    from sepopt.exact.levels.checks.by_colouring import Colouring
    from sepopt.heuristics.constructions import classes_of, rows_from_classes

    problem = best.problem
    colours = capacity(min(problem.m, problem.n), problem.strong)
    question = Colouring(dict(enumerate(problem.neighbours)), colours, clock, settings.uses("symmetry"))
    budgets: Iterator[int] = (2000 * turn for turn in count(1))
    while best.rows is None:
        answer = question.colour(list(range(problem.n)), next(budgets))
        if isinstance(answer, dict):
            best.offer(rows_from_classes(problem, classes_of(answer)))
            return
        if answer is not None:
            best.prove_infeasible()
        yield


def _is_dense(best: Incumbent) -> bool:
    from sepopt.formulations.stable_set import applies

    problem = best.problem
    return applies(problem) and 2 * len(problem.edges) >= _DENSE * problem.n * (problem.n - 1)


def _stable_sets(best: Incumbent, settings: Settings, clock: Clock) -> Steps:
    from sepopt.exact.levels.search import LevelSearch
    from sepopt.formulations.stable_set import maximal_independent_sets

    if sets := maximal_independent_sets(best.problem, clock):
        yield from LevelSearch(best, settings, clock, sets).branch()
