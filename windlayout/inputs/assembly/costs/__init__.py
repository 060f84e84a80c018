"""Cost figures and cables, from their options."""
