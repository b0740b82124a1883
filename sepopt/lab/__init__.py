"""From experiments to arrows."""

from sepopt.lab.experiments import Evidence, Experiment
from sepopt.lab.recovering import Recovery, count_recovered, recover
from sepopt.lab.simulation import Simulation, simulate
from sepopt.lab.truth import exact_test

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
