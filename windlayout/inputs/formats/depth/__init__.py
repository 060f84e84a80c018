"""Bathymetry files."""
