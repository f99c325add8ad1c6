"""Shortcuts for small problems, where the overhead of a run or of compiling would take longer than the search.

batch    many 0-1 problems in one kernel           batch_check   their recheck
copies   quantities under one capacity, for batch  uncompiled    a search in NumPy alone
"""
