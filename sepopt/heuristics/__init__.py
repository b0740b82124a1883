"""Constructions and local search. They only offer designs, and prove nothing."""
