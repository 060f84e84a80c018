"""The layout search. docs/search.md explains the method in the order of these folders."""
