"""Where a solver comes from: built in, a plug-in, a function in memory or a program.

An origin is enough to rebuild the solver on any node, or years later.
"""
