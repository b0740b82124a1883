"""A second proof, with another formulation on another solver."""

from dataclasses import replace

from sepopt.core.clock import Clock
from sepopt.core.errors import VerificationError
from sepopt.core.incumbent import Incumbent
from sepopt.core.problem import Problem
from sepopt.core.settings import Settings
from sepopt.exact.programs import fits_vector_model
from sepopt.exact.search import improve


def prove_again(problem: Problem, settings: Settings, clock: Clock, first: Incumbent) -> str | None:
    """Say how the first answer was proved again; None if either proof is incomplete. Raises on conflict."""
    if not first.is_proved:
        return None
    used_formulation = first.prover[0] if first.prover else settings.formulation
    solver = "highs" if "cpsat" in (settings.solver, *first.rests_on) else "cpsat"
    if used_formulation != "vector" and fits_vector_model(problem):
        formulation = "vector"
    else:
        formulation = "level" if used_formulation != "level" and problem.max_size is None else "bit"
    if formulation == used_formulation:
        formulation = "vector"
    # It gets the first design to beat, and none of the first search's reasoning.
    second = Incumbent(problem)
    second.offer(first.rows)
    other = replace(settings, solver=solver, formulation=formulation, disable=frozenset(["obstacles"]))
    improve(second, other, clock)
    how = f"the {formulation} formulation on {solver}"
    if second.rests_on - {solver}:
        how += ", closed in integers by cpsat"
    if second.rows is not None and (
        first.infeasible
        or problem.cost(second.rows) < first.bound
        or problem.missed(second.rows) < first.missed_bound
    ):
        raise VerificationError(
            f"The first proof is wrong: {how} found a design that it had ruled out. Please report this input."
        )
    return how if second.is_proved else None
