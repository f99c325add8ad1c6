"""`exact` for the mixes of rules that none of the other engines takes. No proof here rests on floating point.

relaxation    takes prices from the LP, and works out from them a bound in exact integers
optimise      gives CP-SAT a core of the items, and widens it until the bound settles all the others
shortcuts     solves parts of a hard problem with the other engines
moves         lets the multidimensional engine enumerate a problem with few rows
solver        connects that to a run
conflict      finds a smallest set of rules that no selection meets
runners_up    lists the next best selections
"""
