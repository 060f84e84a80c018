"""How a search is run: progress, checkpoints, studies and Dask."""
