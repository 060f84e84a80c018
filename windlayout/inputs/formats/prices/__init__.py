"""Tables of electricity prices."""
