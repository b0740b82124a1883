"""Measure methods against proved optima.

A `suite` is expanded into a plan. The `runner` turns the plan into `tasks`, and puts their records
in the `store`. `evidence` checks the records against each other. `rows` and `summary`
are functions of the plan and the records alone.
"""
