"""Thin commands over the library: a module each, with `add_arguments` and `run`."""
