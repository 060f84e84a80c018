"""The layout algorithm alone: lattices, annealing, the reef and the polish."""
