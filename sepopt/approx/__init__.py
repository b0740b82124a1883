"""The published approximation algorithms, one to a file. docs/algorithms.md maps them to the paper.

"The paper" is Addanki, McGregor and Musco, Intervention Efficient Algorithms for Approximate
Learning of Causal Graphs. Their public functions are in `sepopt.algorithms`.
"""
