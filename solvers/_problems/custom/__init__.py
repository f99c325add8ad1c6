"""A problem of the user's own.

definition   the public base class                 data       the fields as plain data
adapter      the same as one of our problems       calls      guarded calls of the user's methods
compiled     methods that Numba compiles           layout, repair   how kernels call either kind of method
"""
