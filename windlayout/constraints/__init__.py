"""The constraints, their shared protocol, and the check that decides feasibility."""
