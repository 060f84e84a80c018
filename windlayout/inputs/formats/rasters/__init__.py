"""Single values on a grid: depths, elevations and mean wind speeds."""
