"""The tables of the report, and their forms as text, Markdown, CSV and LaTeX."""
