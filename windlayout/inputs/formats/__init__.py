"""Readers, from bytes to plain data. They know neither the options nor `Problem`."""
