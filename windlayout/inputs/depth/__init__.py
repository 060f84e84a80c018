"""Depth files, and laying them on the site."""
