"""The integer programs, each written once as a solver-neutral `Model`."""
