"""Files of points: layouts, neighbours, dwellings and substations."""
