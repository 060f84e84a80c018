"""Compiled loops over plain arrays. Each is tested against its definition in `domain`."""
