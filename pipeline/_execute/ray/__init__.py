"""Starting or joining Ray, and running tasks on it. No other package imports Ray."""
