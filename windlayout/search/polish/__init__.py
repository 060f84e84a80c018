"""The polish: a last gradient ascent on the exact model."""
