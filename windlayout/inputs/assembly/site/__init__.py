"""The site: its boundary, setback and exclusion zones."""
