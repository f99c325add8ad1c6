"""The forms in which a reader gets the report: the page, the terminal, DataFrames and exported traces."""
