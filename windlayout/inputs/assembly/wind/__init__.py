"""The wind at hub height, on the axes of the site."""
