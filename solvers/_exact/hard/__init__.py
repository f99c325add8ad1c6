"""Searches that take turns with the core on hard 0-1 instances."""
