"""The published approximation algorithms, one to a file. docs/algorithms.md maps them to the paper.

"The paper" is Addanki, McGregor and Musco, Intervention Efficient Algorithms for Approximate
Learning of Causal Graphs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sepopt.approx.library import NodeSet as NodeSet
    from sepopt.approx.library import coloring_design as coloring_design
    from sepopt.approx.library import greedy_design as greedy_design
    from sepopt.approx.library import hyperfinite_design as hyperfinite_design
    from sepopt.approx.library import hyperfinite_set as hyperfinite_set
    from sepopt.approx.library import log_n_design as log_n_design
    from sepopt.approx.library import near_independent_set as near_independent_set
    from sepopt.approx.library import near_mis_design as near_mis_design
    from sepopt.approx.library import near_mis_set as near_mis_set
    from sepopt.approx.library import partition_design as partition_design
    from sepopt.approx.library import ssmatrix_design as ssmatrix_design

__all__ = [
    "NodeSet",
    "coloring_design",
    "greedy_design",
    "hyperfinite_design",
    "hyperfinite_set",
    "log_n_design",
    "near_independent_set",
    "near_mis_design",
    "near_mis_set",
    "partition_design",
    "ssmatrix_design",
]

# Names load on first use, so that listing the methods costs nothing.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'sepopt.approx' has no attribute {name!r}")
        return getattr(import_module("sepopt.approx.library"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
