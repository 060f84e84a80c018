"""How a search is run: threads, budgets, checkpoints, studies and Dask."""
