"""The driver's side: which job goes to a worker next, and what happens to its result."""
