"""Turbines from manufacturers' and other tools' files."""
