"""The farms and wake models of windIO plants."""
