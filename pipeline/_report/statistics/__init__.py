"""Significance tests, and the choice of which solvers are tested against which."""
