"""Rasters on the site: the cells of their files, and a coarser copy where those are too many."""
