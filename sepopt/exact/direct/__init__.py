"""Branch and bound on the rows themselves, in whole numbers. docs/direct.md explains it."""
