"""Files in and out: one reader per format, the run store, and exports."""
