"""From options and plain data to the parts of a `Problem`: units, coordinates and checks."""
