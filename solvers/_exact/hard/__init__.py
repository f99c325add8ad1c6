"""Searches that take turns with the core on hard 0-1 instances.

auxiliary_searches   gives the turns                     residual     the items that are not fixed yet
meet_in_the_middle   two lists of states                 subset_sum   a bit set, where all ratios are equal
sweeps               a search for clustered weights      envelopes    the relaxed lists that guide the sweeps
"""
