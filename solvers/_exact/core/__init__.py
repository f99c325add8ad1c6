"""A dynamic program over an expanding core, for the 0-1 problem."""
