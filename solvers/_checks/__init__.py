"""Checks that share no code with the solvers: the recheck of a selection, and `check_solver`."""
