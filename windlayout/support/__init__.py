"""What every layer needs: errors, limits, arrays, cores, files and shipped data."""
