"""Boundaries, exclusion zones and other shapes, from GIS files and tables."""
