"""How a search divides its work: its budget, its jobs, and the threads that run them."""
