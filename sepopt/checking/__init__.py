"""Checks of designs and proofs. They import no search."""
