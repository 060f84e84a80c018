"""A layout as it is run: in noise modes, with flicker stops, and under an export limit."""
