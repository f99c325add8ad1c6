"""Short ways to solve small 0-1 problems."""
