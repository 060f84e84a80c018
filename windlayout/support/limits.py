"""Input limits: far above real use, and low enough to refuse a runaway file at once."""

MAX_TURBINES = 5_000
MAX_NUMBER = 2**53
"""The highest number of a turbine, which JSON still holds exactly."""
MAX_TURBINE_TYPES = 200
MAX_MODES = 50
MAX_DWELLINGS = 20_000
MAX_DIRECTIONS = 3_600
MAX_SPEEDS = 1_000
MAX_ROSE_BINS = 500_000
MAX_CURVE_POINTS = 10_000
MAX_VERTICES = 200_000
MAX_FILE_VERTICES = 5_000_000
"""The limit for a file of exclusions, which counts toward `MAX_VERTICES` only near the site."""
MAX_FEATURES = 500_000
MAX_UNCUT_FEATURES = 20_000
"""If a GIS register has more, only the points near the site are read."""
MAX_LENGTH_M = 1e6
MAX_COORDINATE_M = 1e8
MAX_SPEED_MS = 150.0
MAX_RATED_MW = 30.0
MAX_FILE_BYTES = 200 * 2**20
MAX_GRID_BYTES = 4 * 2**30
MAX_RASTER_BYTES = 2**40
"""The limit for a file of which only a part is ever read."""
MAX_GRID_CLIMATES = 20_000_000
"""Nodes near the site, times sectors."""
MAX_SCATTERED_POINTS = 500
MAX_DOCUMENT_BYTES = 32 * 2**20
MAX_TABLE_CELLS = 20_000_000
MAX_DOCUMENT_VALUES = 5_000_000
MAX_NESTING = 64
MAX_INCLUDES = 200
MAX_WORKERS = 1_024
MAX_STUDY_RUNS = 10_000
