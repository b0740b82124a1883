"""Find the cheapest set of experiments that reveals a causal graph, and prove it."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sepopt.auditing.audits import audit as audit
    from sepopt.auditing.hunting import Hunt as Hunt
    from sepopt.auditing.hunting import hunt as hunt
    from sepopt.auditing.results import Audit as Audit
    from sepopt.auditing.results import read_audit as read_audit
    from sepopt.design import Design as Design
    from sepopt.errors import InputError as InputError
    from sepopt.errors import VerificationError as VerificationError
    from sepopt.exporting import from_pyomo as from_pyomo
    from sepopt.exporting import to_pyomo as to_pyomo
    from sepopt.frontiers import Frontier as Frontier
    from sepopt.frontiers import frontier as frontier
    from sepopt.graphs.generators import generate as generate
    from sepopt.io import read_graph as read_graph
    from sepopt.io.plans import read_plan as read_plan
    from sepopt.io.plans import write_plan as write_plan
    from sepopt.mis import max_weight_independent_set as max_weight_independent_set
    from sepopt.recovery import Evidence as Evidence
    from sepopt.recovery import Experiment as Experiment
    from sepopt.recovery import Recovery as Recovery
    from sepopt.recovery import Simulation as Simulation
    from sepopt.recovery import exact_test as exact_test
    from sepopt.recovery import recover as recover
    from sepopt.recovery import simulate as simulate
    from sepopt.result import IndependentSetResult as IndependentSetResult
    from sepopt.result import Promise as Promise
    from sepopt.result import Result as Result
    from sepopt.result import Status as Status
    from sepopt.result import Stop as Stop
    from sepopt.solving import solve as solve
    from sepopt.verify import Verdict as Verdict
    from sepopt.verify import check as check

__version__ = "0.1.0"

# Names load on first use, so that `import sepopt` and `sepopt --help` cost nothing.
_HOMES = {
    "Audit": "auditing.results",
    "Design": "design",
    "Evidence": "recovery",
    "Experiment": "recovery",
    "Frontier": "frontiers",
    "Hunt": "auditing.hunting",
    "IndependentSetResult": "result",
    "InputError": "errors",
    "Promise": "result",
    "Recovery": "recovery",
    "Result": "result",
    "Simulation": "recovery",
    "Status": "result",
    "Stop": "result",
    "Verdict": "verify",
    "VerificationError": "errors",
    "audit": "auditing.audits",
    "check": "verify",
    "exact_test": "recovery",
    "from_pyomo": "exporting",
    "frontier": "frontiers",
    "generate": "graphs.generators",
    "hunt": "auditing.hunting",
    "max_weight_independent_set": "mis",
    "read_audit": "auditing.results",
    "read_graph": "io",
    "read_plan": "io.plans",
    "recover": "recovery",
    "simulate": "recovery",
    "solve": "solving",
    "to_pyomo": "exporting",
    "write_plan": "io.plans",
}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'sepopt' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"sepopt.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})
