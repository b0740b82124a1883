"""Experiments in rounds, each chosen after the last one's answer (docs/rounds.md). Start at `choosing.py`."""

from sepopt.lab.rounds.choosing import NextExperiment, OpenPart, next_experiment

__all__ = ["NextExperiment", "OpenPart", "next_experiment"]
