"""The version of windlayout."""

__version__ = "0.2.0"
