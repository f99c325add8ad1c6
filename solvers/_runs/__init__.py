"""One run of one solver: its budget, its `Search`, its parameters and its `Solution`."""
