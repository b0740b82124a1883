"""Back ends: the only modules that import a solver."""
