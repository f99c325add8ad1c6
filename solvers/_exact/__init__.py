"""The `exact` solver. `choose` picks one of these engines by the type of the reduced problem.

    core/               a dynamic program over an expanding core, for the 0-1 and the discounted problem
    groups              the same program for groups of any size, of which at most one item is taken
    hard/               three searches that take turns with the core on hard 0-1 instances
    small/              shortcuts for small problems: many in one kernel, or one without compiling
    multidimensional/   a search by the number of items, for several capacities
    multiple/           the core, packing heuristics, and branch and price, for several knapsacks
    rules/              any mix of rules that no other engine takes

The engines share `cpsat`, which runs CP-SAT, and `inner_search`, with which one engine calls another.

Profits and weights are exact integers in every engine. Floats only order the search or give bounds, and each such
bound includes a margin for its own rounding errors. So rounding can cost time, but it cannot lose a solution.
"""
