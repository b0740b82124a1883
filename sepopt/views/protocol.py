"""How to run a plan so that `recover` can read its data, in plain words."""

import math
from statistics import NormalDist

from sepopt.core.errors import counted, listing

_ALPHA, _POWER = 0.01, 0.9
_EFFECTS = {"2 standard deviations": 2.0, "1": 1.0, "half of one": 0.5}


def samples_needed(effect: float, edges: int) -> int:
    """The samples, half of them treated, that show a shift of `effect` standard deviations 9 times in 10."""
    # Each edge has a two-sided test of its level, and another of its spread.
    threshold = -NormalDist().inv_cdf(_ALPHA / (4 * max(edges, 1)))
    # The last term allows for a variance that is estimated.
    exact = 4 * ((threshold + NormalDist().inv_cdf(_POWER)) / effect) ** 2 + threshold**2
    return 10 * math.ceil(exact / 10)


def sample_sizes(edges: int) -> str:
    sizes = listing([f"{samples_needed(size, edges)} for {name}" for name, size in _EFFECTS.items()])
    return (
        "An experiment's samples depend on how far a treatment moves a neighbour, and a little on how many "
        f"edges are tested. With {counted(edges, 'edge')}, it needs about {sizes}. "
        "Ruling such an effect out, which shows that the arrow points the other way, takes about four times "
        "as many."
    )


def protocol(edges: int) -> list[tuple[str, str]]:
    """A heading and a paragraph for each part. `edges` is the number that the plan separates."""
    return [
        (
            "Treat each target on or off at random",
            "Do not treat all of an experiment's nodes in every sample: their effects could not be told "
            "apart. `sepopt samples GRAPH PLAN --samples N -o samples.xlsx` lists, for each sample, which to "
            "treat (knock out, inhibit or stimulate), and leaves some samples untreated. Work in that order, "
            "measure every node in every sample, add a column for each node, and give the file to "
            "`sepopt recover GRAPH PLAN samples.xlsx`. Give both commands the `--edges` and `--costs` that "
            "the plan was made with.",
        ),
        (
            "Or set each target to a random value",
            "If you can hold a node at a value of your choice, set all of an experiment's nodes in every "
            "sample, each to a random value of its own. Save the values that you set and measured as "
            "experiment-1.csv and so on, and give their folder to `sepopt recover`, with the same flags.",
        ),
        (
            "If you cannot randomise",
            "Plan again with `--max-size 1`, so that each experiment treats one node. Run untreated controls "
            "beside the treated samples, in at least two batches, which shows how much batches differ.",
        ),
        ("How many samples", sample_sizes(edges)),
    ]
