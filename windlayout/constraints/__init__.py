"""The rules that a layout must meet, one to a file, and the check that decides feasibility."""
