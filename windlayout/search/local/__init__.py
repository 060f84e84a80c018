"""The local search: simulated annealing with Cauchy steps, on a fast surrogate model."""
