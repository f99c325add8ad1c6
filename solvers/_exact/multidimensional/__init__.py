"""`exact` for the multidimensional problem: a search by the number of items, in rounds with falling targets.

Each number of items is a *plane* with an LP of its own. Its duals give every departure from the LP's solution, a
*move*, a cost, and a solution that is worth a target can only afford moves that cost the LP's bound less that target.
Two engines search those: a tree of LPs, and a walk over the dearer moves that looks the cheaper ones up in a table.

    model      equal items as one, rows that can bind     one_row    problems for the 0-1 core
    basis      the LP's data and its inverse              simplex    the dual simplex method, and a safe bound
    tree       branch and bound on LPs                    planes     the planes and their moves
    table      all sets of the cheapest moves             walk       the sets of the dearer ones
    lanes      short vectors, for table and swaps         pieces     counting sets, and cutting them into pieces
    tabu       runs of tabu search near a plane's LP      swaps      their steps
    engines    one plane searched for one target          rounds     the targets
    race       which engine is faster here                schedule   the rest of the proof as units for workers
    greedy     a first solution                           solver     the order of the work

Totals are exact integers. The LP only suggests duals: any duals give a bound, and ours allows for its own rounding.
"""
