"""Sites from GIS files and vertex tables."""
