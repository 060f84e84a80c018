"""Whole windIO plants, of version 1 and 2."""
