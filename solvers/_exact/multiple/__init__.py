"""`exact` for several knapsacks.

One knapsack of the total capacity is a relaxation, the *surrogate* problem, which the 0-1 core solves. If its selection
can be packed into the real knapsacks, that is optimal (Pisinger 1999). With three or more packed items to a knapsack,
it usually can. With fewer, an LP over the ways to fill a knapsack gives a much lower bound, and a tree searches the
selections. Deciding the selection first and the packing afterwards follows Dell'Amico, Delorme, Iori, Martello (2019).

    solver      the order of the work                    progress           the best assignment and the bound
    packing     local search that packs a selection      patterns           the LP, and the exact bound from its duals
    diving      assignments that follow the LP           tree               branch and price on the selection
    subproblems a few knapsacks solved again             assignment_model   CP-SAT, where a proof needs it

The LP is solved in floats, but it only suggests duals and assignments. Bounds and feasibility are in exact integers.
Turns go by counted work and never by the clock, so a run that ends with a proof is the same each time.
"""
