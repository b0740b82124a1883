"""From experiments to arrows. Start at `recovering.py`.

`question` says what the graph leaves open, `intake` reads the `data/`, `effects/` tests what moved,
`inference` finds what follows, and `conclusions` words the `result`.
"""

from sepopt.lab.experiments import Evidence, Experiment
from sepopt.lab.recovering import count_recovered, recover
from sepopt.lab.result import Recovery, Support
from sepopt.lab.sheet import SampleSheet, samples
from sepopt.lab.simulation import Simulation, simulate
from sepopt.lab.truth import exact_test

__all__ = [
    "Evidence",
    "Experiment",
    "Recovery",
    "SampleSheet",
    "Simulation",
    "Support",
    "count_recovered",
    "exact_test",
    "recover",
    "samples",
    "simulate",
]
