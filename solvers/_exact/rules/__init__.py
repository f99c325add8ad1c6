"""`exact` for a mix of rules that none of our cores takes, and for rules that cannot all be met.

model      the rules as rows in exact integers       highs      HiGHS, and when its word is a proof
bound      an LP's duals as an exact bound           tree       branch and bound on that bound
optimise   HiGHS first, then the tree                solver     the run, and what it reports
    demands    the rules one by one                      conflict   a smallest set of rules that conflict
    silence    keeping HiGHS quiet
"""
