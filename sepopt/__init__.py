"""Find the cheapest set of experiments that reveals a causal graph, and prove it."""

from importlib import import_module
from typing import TYPE_CHECKING

from sepopt.core.version import __version__ as __version__

if TYPE_CHECKING:
    from sepopt import algorithms as algorithms
    from sepopt.api.check import check as check
    from sepopt.api.export import export as export
    from sepopt.api.export import from_pyomo as from_pyomo
    from sepopt.api.export import to_pyomo as to_pyomo
    from sepopt.api.frontier import Frontier as Frontier
    from sepopt.api.frontier import frontier as frontier
    from sepopt.api.mis import max_weight_independent_set as max_weight_independent_set
    from sepopt.api.solve import solve as solve
    from sepopt.api.verify import CertificateVerdict as CertificateVerdict
    from sepopt.api.verify import verify_certificate as verify_certificate
    from sepopt.auditing.audits import audit as audit
    from sepopt.auditing.hunting import Hunt as Hunt
    from sepopt.auditing.hunting import hunt as hunt
    from sepopt.auditing.results import Audit as Audit
    from sepopt.auditing.results import read_audit as read_audit
    from sepopt.checking.designs import Verdict as Verdict
    from sepopt.core.design import Design as Design
    from sepopt.core.errors import InputError as InputError
    from sepopt.core.errors import VerificationError as VerificationError
    from sepopt.core.result import Promise as Promise
    from sepopt.core.result import Result as Result
    from sepopt.core.result import Status as Status
    from sepopt.core.result import Stop as Stop
    from sepopt.graphs.generators import generate as generate
    from sepopt.independent.result import IndependentSetResult as IndependentSetResult
    from sepopt.io import read_graph as read_graph
    from sepopt.io.plans import read_plan as read_plan
    from sepopt.lab import Evidence as Evidence
    from sepopt.lab import Experiment as Experiment
    from sepopt.lab import Recovery as Recovery
    from sepopt.lab import SampleSheet as SampleSheet
    from sepopt.lab import Simulation as Simulation
    from sepopt.lab import Support as Support
    from sepopt.lab import exact_test as exact_test
    from sepopt.lab import recover as recover
    from sepopt.lab import samples as samples
    from sepopt.lab import simulate as simulate
    from sepopt.lab.rounds import NextExperiment as NextExperiment
    from sepopt.lab.rounds import next_experiment as next_experiment
    from sepopt.views.plan import write_plan as write_plan

# Names load on first use, so that `import sepopt` and `sepopt --help` cost nothing.
_HOMES = {
    "Audit": "auditing.results",
    "CertificateVerdict": "api.verify",
    "Design": "core.design",
    "Evidence": "lab",
    "Experiment": "lab",
    "Frontier": "api.frontier",
    "Hunt": "auditing.hunting",
    "IndependentSetResult": "independent.result",
    "InputError": "core.errors",
    "NextExperiment": "lab.rounds",
    "Promise": "core.result",
    "Recovery": "lab",
    "Result": "core.result",
    "SampleSheet": "lab",
    "Simulation": "lab",
    "Status": "core.result",
    "Stop": "core.result",
    "Support": "lab",
    "Verdict": "checking.designs",
    "VerificationError": "core.errors",
    "audit": "auditing.audits",
    "check": "api.check",
    "exact_test": "lab",
    "export": "api.export",
    "from_pyomo": "api.export",
    "frontier": "api.frontier",
    "generate": "graphs.generators",
    "hunt": "auditing.hunting",
    "max_weight_independent_set": "api.mis",
    "next_experiment": "lab.rounds",
    "read_audit": "auditing.results",
    "read_graph": "io",
    "read_plan": "io.plans",
    "recover": "lab",
    "samples": "lab",
    "simulate": "lab",
    "solve": "api.solve",
    "to_pyomo": "api.export",
    "verify_certificate": "api.verify",
    "write_plan": "views.plan",
}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "algorithms":
            return import_module("sepopt.algorithms")
        if (
            name == "next"
        ):  # Named like its command, but kept from `import *`, where it would hide the builtin.
            return __getattr__("next_experiment")
        if name not in _HOMES:
            raise AttributeError(f"module 'sepopt' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"sepopt.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES, "algorithms"})
