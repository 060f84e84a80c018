"""The run file and its migrations."""
