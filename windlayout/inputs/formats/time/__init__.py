"""The one way to read time, for wind and for prices."""
