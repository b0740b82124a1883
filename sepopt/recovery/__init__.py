"""From experiments to arrows."""

from sepopt.recovery.experiments import Evidence, Experiment
from sepopt.recovery.recovering import Recovery, count_recovered, recover
from sepopt.recovery.simulation import Simulation, simulate
from sepopt.recovery.truth import exact_test

__all__ = [
    "Evidence",
    "Experiment",
    "Recovery",
    "Simulation",
    "count_recovered",
    "exact_test",
    "recover",
    "simulate",
]
