"""A dynamic program over an expanding core (Pisinger 1995, 1997; Martello, Pisinger and Toth 1999).

The *base* is the integer part of the LP solution, also called the break solution. A *move* changes the choice of one
group, and so adds or removes weight. In a 0-1 problem each item is a group. Moves join the *core* in the order of their
ratio of profit to weight, nearest to the LP's critical ratio first. A *state* is the base with some core moves made.

The invariant of the search is this. If any solution is better than the best known one, then an optimal solution is a
listed state plus moves that are still outside the core, or its profit is at most the scalar `dropped`. So when no state
or no move is left, the larger of `best` and `dropped` is an upper bound.

    workspace    the data that the kernels share         ranking      selection and sorting by ratio
    base         the base and its moves                  candidates   the next move that is worth trying
    states       merging, with dominance and bounds      history      which moves a state has made
    expansion    the main loop                           bounds       bounds from divisors and from cardinality
    duplicates   merging equal items                     memory       growing the arrays, and dropping states
    opening      the first steps, in one kernel          attempt      the Python driver of one core
    strategy     when each of these is used

Ratios are floats, and every test on them errs toward keeping a state: see `workspace.ROUNDING`.
"""
