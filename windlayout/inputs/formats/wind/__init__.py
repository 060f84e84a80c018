"""Wind climates from the files that engineers have."""
