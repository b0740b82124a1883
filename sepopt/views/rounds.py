"""The answer of `next`, as a person reads it."""

from typing import TYPE_CHECKING

from sepopt.core.errors import counted
from sepopt.io.source import printable
from sepopt.lab.rounds import NextExperiment
from sepopt.lab.rounds.open_edges import ASSUMPTION
from sepopt.views.common import kept_context, why_stopped
from sepopt.views.plan_contents import PlanContents

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def text(step: NextExperiment) -> str:
    if not step.parts:
        return _claims(step)[0]
    lines = [f"Set now, at a cost of {step.cost}:"]
    lines += [
        f"  {printable(str(part.intervene))}  (cost {part.cost}; its open part has {len(part.nodes)} nodes "
        f"and costs at most {part.worst_case})"
        for part in step.parts
    ]
    return "\n".join([*lines, *_claims(step)])


def headline(step: NextExperiment) -> str:
    return "\n".join([*_claims(step), *step.notes])


def _claims(step: NextExperiment) -> list[str]:
    if not step.parts:
        after = " after Meek's rules" * bool(step.implied)
        done = f"No edge is open{after}, so there is nothing left to set."
        return [step.reason or (f"{done} {ASSUMPTION}" if after else done)]
    if step.status == "optimal":
        proof = f"Proved least in {step.seconds:.2f} s."
    else:
        proof = " ".join(
            [*why_stopped(step.stop), f"Not proved least: no worst case is below {step.lower_bound}."]
        )
    return [
        f"In rounds, finishing {counted(step.edges, 'open edge')} costs at most {step.worst_case}. "
        f"All at once it costs {step.all_at_once}.",
        f"{proof} {ASSUMPTION}",
    ]


def table(step: NextExperiment) -> list[dict[str, object]]:
    return [vars(part) | {"nodes": len(part.nodes)} for part in step.parts]


def figure(step: NextExperiment) -> "Figure":
    from sepopt.views.plan_picture import draw

    graph = kept_context(step, "Call next_experiment again.")
    return draw(PlanContents(graph, [step.intervene], "separating", [], " ".join(_claims(step))))
