"""The version of windlayout."""

__version__ = "0.1.0"
