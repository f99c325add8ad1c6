"""Small things that all of `solvers` shares: errors, exact numbers and the clock."""
