"""The paper's experiments: its benchmark functions, its rivals and its tables."""
