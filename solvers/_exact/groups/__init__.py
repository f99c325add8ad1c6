"""The expanding core for groups of any size, of which at most one item is taken."""
