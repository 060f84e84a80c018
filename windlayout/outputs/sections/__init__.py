"""What a reader is told about a layout."""
