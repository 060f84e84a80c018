"""The feasible region: where turbines may stand, and how to make a layout feasible."""
