"""The store keeps the results folder. docs/results.md describes its files."""
