"""`exact` for the multidimensional problem: a search by the number of items, in rounds with falling targets.

Each number of items is a hyperplane, or *plane*, with an LP of its own. Its duals give a reduced cost to every *move*,
which is a departure from the LP's solution. A solution that is worth a *target* can only make moves that cost, in all,
at most the LP's bound minus that target. That difference is the *allowance*. Two engines search those sets of moves:
branch and bound on LPs, and an enumeration of the dearer moves that looks the cheaper ones up in a table.

    solver        the order of the work                 model        the merged items, and a greedy solution
    basis         the LP's data and its inverse         simplex      the dual simplex method, and a safe bound
    tree          branch and bound on LPs               planes       the planes, their moves and the targets
    completions   the table of the cheapest moves       enumeration  the sets of the dearer moves
    pieces        counting and partitioning the sets    engines      one plane searched for one target
    race          finding the faster engine             schedule     the rest of the proof as units for workers
    tabu          tabu search near a plane's LP         simd         short vectors, for the table and tabu search

Totals are exact integers. The LP only suggests duals. Any duals give a bound, and ours allows for its own rounding.
"""
