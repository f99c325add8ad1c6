"""Compiled code that the algorithms share, and the code that compiles it.

Compiling and caching:   compile, cache, kernel_files, shortcuts, interpreter, notice
Basic operations:        arrays, heap, order, random, wide, decimals
Evaluating selections:   operators, evaluator, tally
Evolutionary algorithms: population, variation, real_vectors, swarm
Other algorithms:        dp_table, expectation, hull
"""
