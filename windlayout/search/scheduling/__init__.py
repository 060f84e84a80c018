"""How a search divides its work: its budget, its jobs, and the threads that run them.

All parallel work is a batch of `Jobs` that advance in stages of a fraction of a second. A stage
depends only on its job's row and a seed derived from the job and stage, so neither the number of
workers nor a stop can change it. The main thread stays free to save the state between stages.
Budgets count work from a fixed cost model, and BLAS is held to one thread.
"""
