"""The direct route for chordal graphs."""
